"""The Python function."""

import numbers
import os
from dataclasses import replace
from pathlib import Path, PurePath
from typing import Any

from numpy.typing import ArrayLike

from curvseg_cli.errors import InputError, ParameterError
from curvseg_cli.parameters import STARTS, Parameters, resolve
from curvseg_cli.pipeline import trace
from curvseg_cli.read.images import picture_from_array, read_picture
from curvseg_cli.read.partners import find_partner
from curvseg_cli.result import Result
from curvseg_cli.stopwatch import Stopwatch


def segment(
    image: ArrayLike | str | os.PathLike[str], /, *, page: int | None = None, **options: Any
) -> Result:
    """Find the outlines in an image file or array.

    The options are those of `curvseg segment` that steer the method, by their flag names:
    `preset`, `points`, `epsilon`, `omega`, `f_min`, `f_max`, `lambda_`, `t_end`, `start`, `object`,
    `levels`, `channel`, `kind`, `classes`, `ignore`, `crop`, `drop_border`, `fill_holes`, `separate`,
    `min_area`, `fit`, `tolerance`, `pixel_edges`, `curves`, `arcs`, `page`, `max_pixels` and `max_outline`.
    Warnings are in `result.report["warnings"]`. Raises `CurvsegError` for an option or an image that
    will not do.
    """
    if options.get("snapshots") is not None:
        raise ParameterError("snapshots are a file that only the command writes")
    if page is not None and (not isinstance(page, numbers.Integral) or page < 1):
        raise ParameterError(f"page must be a whole number from 1, not {page!r}")
    parameters = resolve(**options)
    stopwatch = Stopwatch()
    if isinstance(image, str | os.PathLike):
        return _segment_file(Path(image), page, parameters, stopwatch)
    if page not in (None, 1):
        raise ParameterError("an array has one page: pass the page itself")
    with stopwatch.stage("read"):
        picture = picture_from_array(image, **parameters.reading)
    regions, report, _ = trace(picture, parameters, stopwatch)
    return Result(list(regions.polygons), report.as_dict(with_files=False), regions)


def _segment_file(path: Path, page: int | None, parameters: Parameters, stopwatch: Stopwatch) -> Result:
    try:
        if parameters.start not in STARTS and Path(parameters.start).is_dir():
            partner = find_partner(Path(parameters.start), PurePath(path.name))
            parameters = replace(parameters, start=str(partner))
        with stopwatch.stage("read"):
            picture = read_picture(path, page=page or 1, **parameters.reading)
        regions, report, _ = trace(picture, parameters, stopwatch)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    if page is None and picture.pages > 1:
        report = report.warned(f"only the first of {picture.pages} pages was read: page=N takes another")
    return Result(list(regions.polygons), report.as_dict(with_files=False) | {"input": str(path)}, regions)
