"""The stages in order, for one picture. Each stage's decisions lie in its own folder."""

from curvseg_cli.curves.choice import polygons_or_curves
from curvseg_cli.fit.finish import find_target, with_objects_arranged
from curvseg_cli.flow.evolve import evolve, start_rings
from curvseg_cli.flow.scene import set_scene, with_field
from curvseg_cli.flow.snapshot import Snapshot
from curvseg_cli.parameters import Parameters
from curvseg_cli.read.picture import Picture
from curvseg_cli.regions.polygons import described, final_regions
from curvseg_cli.regions.regions import Regions
from curvseg_cli.report import Report
from curvseg_cli.result import report_on
from curvseg_cli.stopwatch import Stopwatch


def trace(
    picture: Picture, parameters: Parameters, stopwatch: Stopwatch
) -> tuple[Regions, Report, list[Snapshot]]:
    """The outlines in one picture, the report on them, and the snapshots that were asked for."""
    warnings = list(picture.warnings)
    with stopwatch.stage("force"):
        scene = set_scene(picture, parameters, warnings)
        scene = with_field(scene, parameters, warnings)
    with stopwatch.stage("start"):
        rings = start_rings(scene, parameters, warnings)
    with stopwatch.stage("evolve"):
        rings, evolution = evolve(rings, scene, parameters, warnings)
    with stopwatch.stage("fit"):
        target = find_target(rings, scene, parameters, warnings)
        target = with_objects_arranged(target, scene, parameters, warnings)
        outlines = polygons_or_curves(target, scene.missing, parameters, warnings)
    with stopwatch.stage("polygons"):
        regions = final_regions(outlines, target, scene.missing, parameters, warnings)
        regions = described(regions, scene.legend, parameters)
        regions = scene.box.placed(regions)
    report = report_on(regions, picture, scene.field, evolution, parameters, warnings, stopwatch)
    return regions, report, evolution.snapshots
