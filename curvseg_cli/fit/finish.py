"""From the flow's rings to the target: clipped, rid of specks, and corrected as far as the image allows."""

from dataclasses import replace

from curvseg_cli.field.field import Field
from curvseg_cli.fit.dense import densified
from curvseg_cli.fit.labels import label_target
from curvseg_cli.fit.refine import grey_target
from curvseg_cli.fit.target import flow_target, least_penalty, mask_target, ring_target
from curvseg_cli.fit.textured import textured_target
from curvseg_cli.flow.evolve import AREA_SLACK, too_few
from curvseg_cli.flow.scene import Scene
from curvseg_cli.flow.spacing import dense_step
from curvseg_cli.geometry.clipping import within_image
from curvseg_cli.geometry.count import largest, topped_up
from curvseg_cli.geometry.polygons import clipped, settled
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.geometry.target import Target
from curvseg_cli.parameters import Parameters
from curvseg_cli.stopwatch import loading

SHARPENING_TOLERANCE = 0.3  # px; a smaller tolerance leaves no room to correct the flow's outline


def find_target(rings: Rings, scene: Scene, parameters: Parameters, warnings: list[str]) -> Target:
    """The true edge: between the pixels of different regions, or near the flow's rings."""
    if scene.pixels is not None:
        return label_target(scene.pixels, scene.labels.values if scene.labels else None, parameters)
    assert scene.field is not None
    return _near_rings(rings, scene.field, parameters, warnings)


def with_objects_arranged(
    target: Target, scene: Scene, parameters: Parameters, warnings: list[str]
) -> Target:
    """The target with its objects cut, dropped and filled. Only a run that asks imports those kernels."""
    start = scene.start.objects if scene.start and scene.start.stay_apart else None
    if not parameters.arranges and start is None:
        return target
    with loading():
        from curvseg_cli.regions.arrange import arranged
    coverage = scene.field.coverage if scene.field else None
    instances = scene.labels is not None and scene.labels.kind == "instances"
    return arranged(
        target, scene.picture, parameters, warnings, coverage=coverage, start=start, instances=instances
    )


def _near_rings(rings: Rings, field: Field, parameters: Parameters, warnings: list[str]) -> Target:
    """With --no-fit it is their own vertices."""
    height, width = field.coverage.shape
    if not parameters.fit:
        outline = _flow_outline(rings, field, parameters, warnings)
        return ring_target(outline, outline, field, 0.0)
    rings = densified(rings, dense_step(field))
    rings = settled(within_image(rings, width, height)).without_specks(AREA_SLACK * field.min_area)
    if not len(rings):
        return ring_target(rings, rings, field, 0.0)
    kept = rings
    if parameters.points is not None and not parameters.arranges:  # else it is open which rings stay
        kept = rings.take(largest(rings, parameters.points))
    return replace(_corrected(kept, field, parameters), dropped=len(rings) - len(kept))


def _corrected(outline: Rings, field: Field, parameters: Parameters) -> Target:
    tolerance, generous = parameters.tolerance, parameters.points is not None
    if tolerance is not None and tolerance < SHARPENING_TOLERANCE:
        return flow_target(outline, field, 0.0)
    if tolerance is None and field.two_valued:
        return mask_target(outline, field, generous) or flow_target(outline, field, 0.0)
    if field.textured:
        return textured_target(outline, field, generous)
    if not field.calibrated:
        return flow_target(outline, field, least_penalty(generous))
    return grey_target(outline, field, generous)


def _flow_outline(rings: Rings, field: Field, parameters: Parameters, warnings: list[str]) -> Rings:
    """The flow's own vertices: exactly N of them, but for what clipping to the image adds or takes."""
    height, width = field.coverage.shape
    rings = settled(rings).without_specks(field.min_area)
    if parameters.points is not None and len(rings):
        before = len(rings)
        rings = topped_up(rings, parameters.points)
        if len(rings) < before:
            warnings.append(too_few(parameters, before - len(rings)))
        if rings.points < parameters.points:
            warnings.append(f"the outline is too short for -N {parameters.points}: it has {rings.points}")
    return clipped(rings, width, height).without_specks(field.min_area)
