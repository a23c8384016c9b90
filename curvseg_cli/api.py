"""The Python function."""

import numbers
import os
from dataclasses import replace
from pathlib import Path, PurePath
from typing import Any

from numpy.typing import ArrayLike

from curvseg_cli.errors import InputError, ParameterError
from curvseg_cli.parameters import STARTS, resolve
from curvseg_cli.pipeline import trace, warm_up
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
    `levels`, `channel`, `min_area`, `fit`, `tolerance`, `page` and `max_pixels`. Warnings are in
    `result.report["warnings"]`. Raises `CurvsegError` for an option or an image that will not do.
    """
    if options.get("snapshots") is not None:
        raise ParameterError("snapshots are a file that only the command writes")
    if page is not None and (not isinstance(page, numbers.Integral) or page < 1):
        raise ParameterError(f"page must be a whole number from 1, not {page!r}")
    parameters, stopwatch = resolve(**options), _warm_stopwatch()
    channel, max_pixels = parameters.channel, parameters.max_pixels
    if not isinstance(image, str | os.PathLike):
        if page not in (None, 1):
            raise ParameterError("an array has one page: pass the page itself")
        with stopwatch.stage("read"):
            picture = picture_from_array(image, channel=channel, max_pixels=max_pixels)
        return trace(picture, parameters, stopwatch)[0]

    path = Path(image)
    try:
        if parameters.start not in STARTS and Path(parameters.start).is_dir():
            parameters = replace(
                parameters, start=str(find_partner(Path(parameters.start), PurePath(path.name)))
            )
        with stopwatch.stage("read"):
            picture = read_picture(path, channel=channel, page=page or 1, max_pixels=max_pixels)
        result = trace(picture, parameters, stopwatch)[0]
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    result.report["input"] = str(path)
    if page is None and picture.pages > 1:
        result.report["warnings"].append(
            f"only the first of {picture.pages} pages was read: page=N takes another"
        )
    return result


def _warm_stopwatch() -> Stopwatch:
    """A stopwatch that starts once the kernels are loaded."""
    warm_up(lambda: None)
    return Stopwatch()
