"""The stages in order: read, force, start, evolve, fit, polygons."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import shapely
from numpy.typing import ArrayLike

from curvseg_cli.curve.evolve import evolve, start_rings
from curvseg_cli.curve.finish import fitted_outline, flow_outline
from curvseg_cli.curve.polygons import to_polygons
from curvseg_cli.curve.scheme import Scheme
from curvseg_cli.errors import CurvsegError, InputError
from curvseg_cli.image.force import build_field
from curvseg_cli.image.picture import Picture
from curvseg_cli.image.read import picture_from_array, read_picture
from curvseg_cli.kernels.jit import load_kernels
from curvseg_cli.parameters import Parameters, resolve
from curvseg_cli.result import Result, Snapshot, blank_report, measurements
from curvseg_cli.stopwatch import Stopwatch


def segment(image: ArrayLike | str | os.PathLike[str], /, *, page: int = 1, **options: Any) -> Result:
    """Find the outlines in an image file or array.

    The options are those of `curvseg segment` that steer the method, by their flag names:
    `preset`, `points`, `epsilon`, `omega`, `f_min`, `f_max`, `lambda_`, `t_end`, `start`, `object`,
    `levels`, `channel`, `min_area`, `fit`, `tolerance` and `max_pixels`. Warnings are in
    `result.report["warnings"]`. Raises `CurvsegError` for an option or an image that will not do.
    """
    parameters = resolve(**options)
    warm_up(lambda: None)
    stopwatch = Stopwatch()
    path = Path(image) if isinstance(image, str | os.PathLike) else None
    with stopwatch.stage("read"):
        if path is None:
            picture = picture_from_array(image, channel=parameters.channel, max_pixels=parameters.max_pixels)
        else:
            try:
                picture = read_picture(
                    path, channel=parameters.channel, page=page, max_pixels=parameters.max_pixels
                )
            except InputError as error:
                raise InputError(f"{path}: {error}") from error
    result, _ = trace(picture, parameters, stopwatch)
    result.report["input"] = path and str(path)
    return result


def warm_up(announce: Callable[[], None]) -> None:
    """Load all kernels, so that no image pays for that. `announce` is called if they have to be compiled."""
    load_kernels(announce)


def trace(picture: Picture, parameters: Parameters, stopwatch: Stopwatch) -> tuple[Result, list[Snapshot]]:
    """The result for one picture, and the snapshots that were asked for."""
    with stopwatch.stage("force"):
        field = build_field(picture, parameters)
        scheme = Scheme.chosen(field, parameters)
    warnings = [*picture.warnings, *field.warnings]
    with stopwatch.stage("start"):
        rings = start_rings(scheme, field, parameters, warnings)
    with stopwatch.stage("evolve"):
        rings, flow = evolve(rings, scheme, field, parameters, warnings)
    if parameters.fit:
        with stopwatch.stage("fit"):
            rings = fitted_outline(rings, field, parameters, warnings)
    with stopwatch.stage("polygons"):
        if not parameters.fit:
            rings = flow_outline(rings, field, parameters, warnings)
        polygons = to_polygons(rings)
        if not shapely.is_valid(polygons).all():
            raise CurvsegError(
                "the outline is not a valid polygon, which is a fault in curvseg; try --no-fit"
            )
    if not polygons:
        warnings.append("no objects found")

    report = blank_report(parameters) | measurements(polygons) | stopwatch.readings()
    report |= {"status": "ok", "warnings": warnings, "width": picture.width, "height": picture.height}
    report |= {
        "steps": flow.steps,
        "t": flow.t,
        "stopped": flow.stopped,
        "noise": field.noise,
        "smoothing": field.smoothing,
    }
    report["parameters"] |= {"f_min": field.f_min, "f_max": field.f_max, "min_area": field.min_area}
    report["parameters"] |= {"object": field.object, "levels": list(field.levels), "channel": picture.channel}
    return Result(polygons, report), flow.snapshots
