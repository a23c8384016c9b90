"""The stages in order, for one picture. Each stage's decisions lie in its own folder."""

from dataclasses import replace

from curvseg_cli.field.field import Field
from curvseg_cli.fit.finish import find_target
from curvseg_cli.fit.fit import fitted
from curvseg_cli.fit.labels import decided_pixels, label_target
from curvseg_cli.flow.evolve import evolve, start_rings
from curvseg_cli.flow.flow import Flow
from curvseg_cli.flow.scheme import Scheme
from curvseg_cli.flow.snapshot import Snapshot
from curvseg_cli.flow.start_outlines import StartOutlines, field_for, read_start
from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.splines import Splines
from curvseg_cli.geometry.target import Target
from curvseg_cli.jit.arrays import Flags
from curvseg_cli.parameters import Parameters
from curvseg_cli.read.picture import Picture
from curvseg_cli.regions.crop import Box
from curvseg_cli.regions.labels import Labels, find_labels
from curvseg_cli.regions.polygons import described, final_regions
from curvseg_cli.regions.regions import Regions
from curvseg_cli.report import Report
from curvseg_cli.result import report_on
from curvseg_cli.stopwatch import Stopwatch, loading


def trace(
    picture: Picture, parameters: Parameters, stopwatch: Stopwatch
) -> tuple[Regions, Report, list[Snapshot]]:
    """The outlines in one picture, the report on them, and the snapshots that were asked for."""
    warnings = list(picture.warnings)
    with stopwatch.stage("start"):
        box = Box.within(picture, parameters.crop)
        seen, labels = box.cropped(picture), find_labels(picture, parameters, warnings)
        given = read_start(picture, box, parameters)
    if labels:
        with stopwatch.stage("fit"):
            target = label_target(labels.image[box.window], labels.values, parameters)
        field, flow = None, None
    else:
        target, field, flow = _by_flow(seen, given, parameters, stopwatch, warnings)
    if parameters.arranges or (given and given.stay_apart):
        with stopwatch.stage("arrange"):
            target = _arranged(target, seen, labels, field, given, parameters, warnings)
    missing = None if labels or parameters.fill_holes else seen.missing  # that are still to be cut out
    with stopwatch.stage("fit"):
        outlines = _spent(target, missing, parameters, warnings)
    with stopwatch.stage("polygons"):
        regions = final_regions(outlines, target, missing, parameters, warnings)
        regions = described(regions, given.file if given else labels, parameters)
        regions = replace(
            regions, polygons=box.placed(regions.polygons), curves=box.placed_curves(regions.curves)
        )
    report = report_on(regions, picture, field, flow, parameters, warnings, stopwatch)
    return regions, report, [snapshot.moved(box.x, box.y) for snapshot in (flow.snapshots if flow else ())]


def _arranged(
    target: Target,
    seen: Picture,
    labels: Labels | None,
    field: Field | None,
    given: StartOutlines | None,
    parameters: Parameters,
    warnings: list[str],
) -> Target:
    """The target with its objects cut, dropped and filled."""
    with loading():
        from curvseg_cli.regions.arrange import arranged
    start = given.objects if given and given.stay_apart else None
    coverage, instances = field.coverage if field else None, labels is not None and labels.kind == "instances"
    return arranged(target, seen, parameters, warnings, coverage=coverage, start=start, instances=instances)


def _spent(
    target: Target, missing: Flags | None, parameters: Parameters, warnings: list[str]
) -> Boundaries | Splines:
    """Few vertices along the target, or few segments."""
    if not parameters.curves:
        return fitted(target, missing, parameters, warnings)
    with loading():  # so that no other run compiles its kernels
        from curvseg_cli.curves.missing import curves_without_missing
    return curves_without_missing(target, missing, parameters, warnings)


def _by_flow(
    seen: Picture,
    given: StartOutlines | None,
    parameters: Parameters,
    stopwatch: Stopwatch,
    warnings: list[str],
) -> tuple[Target, Field, Flow | None]:
    """The edges in an image whose values are not labels."""
    with stopwatch.stage("force"):
        field = field_for(seen, parameters, given, warnings)
        scheme = Scheme.chosen(field, parameters)
        if (mask := decided_pixels(seen, field, parameters)) is not None:
            return label_target(mask, None, parameters), field, None
    with stopwatch.stage("start"):
        rings = start_rings(scheme, field, given, parameters, warnings)
    with stopwatch.stage("evolve"):
        rings, flow = evolve(rings, scheme, field, given, parameters, warnings)
    with stopwatch.stage("fit"):
        return find_target(rings, field, parameters, warnings), field, flow
