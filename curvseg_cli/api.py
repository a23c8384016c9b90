"""The Python function."""

import io
import json
import numbers
import os
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePath
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from curvseg_cli.errors import InputError, ParameterError
from curvseg_cli.parameters import STARTS, InMemory, Parameters, resolve
from curvseg_cli.pipeline import trace
from curvseg_cli.read.images import picture_from_array, read_picture
from curvseg_cli.read.partners import find_partner
from curvseg_cli.result import Result
from curvseg_cli.stopwatch import Stopwatch
from curvseg_cli.tiles.whole import trace_large


def segment(
    image: ArrayLike | str | os.PathLike[str], /, *, page: int | None = None, **options: Any
) -> Result:
    """Find the outlines in an image file or array.

    The options are those of `curvseg segment` that steer the method, by their flag names:
    `preset`, `points`, `epsilon`, `omega`, `f_min`, `f_max`, `lambda_`, `t_end`, `start`, `object`,
    `levels`, `channel`, `kind`, `classes`, `ignore`, `crop`, `drop_border`, `fill_holes`, `separate`,
    `min_area`, `max_area`, `colours`, `background`, `fit`, `tolerance`, `pixel_edges`, `curves`, `arcs`,
    `like`, `page`, `max_pixels` and `max_outline`.
    `classes` may also be a dict, and `start` an array or shapely polygons.
    Warnings are in `result.report["warnings"]`. Raises `CurvsegError` for an option or an image that
    will not do.
    """
    if options.get("snapshots") is not None:
        raise ParameterError("snapshots are a file that only the command writes")
    if page is not None and (not isinstance(page, numbers.Integral) or page < 1):
        raise ParameterError(f"page must be a whole number from 1, not {page!r}")
    if not isinstance(options.get("start"), str | os.PathLike | None):
        options["start"] = _as_file(options["start"])
    parameters = resolve(**options)
    if parameters.like:
        from curvseg_cli.find.learning import with_lesson

        parameters, _ = with_lesson(parameters)
    stopwatch = Stopwatch()
    if isinstance(image, str | os.PathLike):
        return _segment_file(Path(image), page, parameters, stopwatch)
    if page not in (None, 1):
        raise ParameterError("an array has one page: pass the page itself")
    read = partial(picture_from_array, image, **parameters.reading)
    with stopwatch.stage("read"):
        picture = read()
    regions, report, _ = trace(picture, parameters, stopwatch)
    return Result(list(regions.polygons), report.as_dict(with_files=False), regions, None, read)


def _as_file(start: Any) -> InMemory:
    """Start outlines as the file that would hold them, so that they are checked and mended alike."""
    if hasattr(start, "__geo_interface__"):
        return InMemory.of("polygons", json.dumps(start.__geo_interface__).encode())
    shapes: list[Any] = list(start) if isinstance(start, Iterable) else [None]
    if all(hasattr(shape, "__geo_interface__") for shape in shapes):
        features = [{"type": "Feature", "geometry": shape.__geo_interface__} for shape in shapes]
        return InMemory.of(
            "polygons", json.dumps({"type": "FeatureCollection", "features": features}).encode()
        )
    try:
        array, file = np.asarray(start), io.BytesIO()
        np.save(file, array.reshape(array.shape[0], array.shape[1]), allow_pickle=False)
    except (ValueError, IndexError):
        raise ParameterError(
            f"--start must be {', '.join(STARTS)}, a path, an array of (height, width) or shapely polygons"
        ) from None
    return InMemory.of("array", file.getvalue())


def _segment_file(path: Path, page: int | None, parameters: Parameters, stopwatch: Stopwatch) -> Result:
    read = partial(read_picture, path.absolute(), page=page or 1, may_tile=True, **parameters.reading)
    try:
        is_path = parameters.start not in STARTS and not isinstance(parameters.start, InMemory)
        if is_path and Path(parameters.start).is_dir():
            partner = find_partner(Path(parameters.start), PurePath(path.name))
            parameters = replace(parameters, start=str(partner))
        with stopwatch.stage("read"):
            picture = read()
        regions, report, *_ = (trace_large if picture.tiled else trace)(picture, parameters, stopwatch)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    if page is None and picture.pages > 1:
        report = report.warned(f"only the first of {picture.pages} pages was read: page=N takes another")
    return Result(
        list(regions.polygons),
        report.as_dict(with_files=False) | {"input": str(path)},
        regions,
        path.absolute(),
        read,
    )
