"""The stages in order, for one picture: force, start, evolve, fit, polygons."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from curvseg_cli.errors import CurvsegError
from curvseg_cli.field.field import Field
from curvseg_cli.field.force import build_field
from curvseg_cli.fit.finish import fitted_outline, flow_outline
from curvseg_cli.flow.evolve import evolve, start_rings
from curvseg_cli.flow.guide import Guide
from curvseg_cli.flow.scheme import Scheme
from curvseg_cli.flow.snapshot import Snapshot
from curvseg_cli.geometry.polygons import to_polygons
from curvseg_cli.jit.decorators import load_kernels
from curvseg_cli.parameters import STARTS, Parameters
from curvseg_cli.read.picture import Picture
from curvseg_cli.regions.missing import without_missing
from curvseg_cli.result import Result, blank_report, measurements
from curvseg_cli.stopwatch import Stopwatch

OPPOSITE = {"bright": "dark", "dark": "bright"}
# Bytes. Once it has freed a block so large, glibc keeps smaller ones for reuse. Otherwise it hands every
# image's arrays back to the system, and faulting them in again takes a tenth of a small image's time.
KEPT_HEAP = 1 << 24


def warm_up(announce: Callable[[], None]) -> None:
    """Load all kernels, so that no image pays for that. `announce` is called if they have to be compiled."""
    load_kernels(announce)
    np.empty(KEPT_HEAP, np.uint8)


def trace(picture: Picture, parameters: Parameters, stopwatch: Stopwatch) -> tuple[Result, list[Snapshot]]:
    """The result for one picture, and the snapshots that were asked for."""
    with stopwatch.stage("start"):
        start, size = parameters.start, (picture.width, picture.height)
        guide = None if start in STARTS else Guide(Path(start), *size, parameters.max_pixels)
    with stopwatch.stage("force"):
        field = build_field(picture, parameters)
        if guide and parameters.object == "auto" and guide.contradicts(field):
            field = build_field(picture, replace(parameters, object=OPPOSITE[field.object]))
        scheme = Scheme.chosen(field, parameters)
    warnings = [*picture.warnings, *field.warnings, *(guide.warnings if guide else ())]
    with stopwatch.stage("start"):
        rings = guide.rings if guide else start_rings(scheme, field, parameters, warnings)
    with stopwatch.stage("evolve"):
        rings, flow = evolve(rings, scheme, field, parameters, warnings)
        rings = guide.claimed(rings, warnings) if guide else rings
    if parameters.fit:
        with stopwatch.stage("fit"):
            rings = fitted_outline(rings, field, parameters, warnings)
    with stopwatch.stage("polygons"):
        if not parameters.fit:
            rings = flow_outline(rings, field, parameters, warnings)
        if picture.missing is not None:
            rings = without_missing(rings, picture.missing, parameters, warnings)
        polygons = to_polygons(rings)
        if not shapely.is_valid(polygons).all():
            raise CurvsegError("the outline is not a valid polygon, which is a fault in curvseg")
    if not polygons:
        warnings.append("no objects found")

    report = _chosen(picture, field, parameters) | measurements(polygons) | stopwatch.readings()
    report.update(status="ok", warnings=warnings, steps=flow.steps, t=flow.t, stopped=flow.stopped)
    return Result(polygons, report), flow.snapshots


def _chosen(picture: Picture, field: Field, parameters: Parameters) -> dict[str, Any]:
    """A report with all that was taken from the image."""
    report: dict[str, Any] = blank_report(parameters) | {"width": picture.width, "height": picture.height}
    report |= {"noise": field.noise, "smoothing": field.smoothing}
    report["parameters"] |= {"f_min": field.f_min, "f_max": field.f_max, "min_area": field.min_area}
    report["parameters"] |= {"object": field.object, "levels": list(field.levels), "channel": picture.channel}
    return report
