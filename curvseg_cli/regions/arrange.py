"""What is done to whole objects before any vertex is spent: sharing out, parting, dropping and filling."""

import numpy as np
import shapely

from curvseg_cli.geometry.edges import best_of_each
from curvseg_cli.geometry.faces import Faces
from curvseg_cli.geometry.polygons import to_polygons
from curvseg_cli.geometry.target import Target
from curvseg_cli.jit.arrays import Pixels
from curvseg_cli.parameters import Parameters
from curvseg_cli.read.picture import Picture
from curvseg_cli.regions.cut import cut
from curvseg_cli.regions.objects import Objects, kept, numbered
from curvseg_cli.regions.refine import shared_out
from curvseg_cli.regions.retarget import retargeted
from curvseg_cli.regions.separate import parting_plan


def arranged(
    target: Target,
    picture: Picture,
    parameters: Parameters,
    warnings: list[str],
    *,
    coverage: Pixels | None = None,
    start: Objects | None = None,
    instances: bool = False,
) -> Target:
    """The target with the objects that were asked for.

    A label image has no `coverage`, and may hold `instances`. `start` are outlines that are to stay apart.
    """
    if not len(target.fallback):
        return target
    objects = _objects(target, instances)
    if start is not None and len(objects.polygons):
        objects = shared_out(objects.polygons, start, picture.grey, target.min_area, warnings)
    if parameters.separate:
        if parameters.fill_holes:
            objects, coverage = _solid(objects, target, coverage, parameters.drop_border)
        objects = _parted(objects, target, coverage)
    return retargeted(target, kept(objects, parameters, (target.width, target.height), warnings))


def _objects(target: Target, instances: bool) -> Objects:
    if target.labels is None and target.fallback.plain:
        rings = target.fallback.as_rings().take(np.abs(target.edge.sizes.areas) >= target.min_area)
        return Objects(np.array(to_polygons(rings), object))
    pieces = Faces(target.fallback).pieces()
    return Objects(
        pieces.polygons, None if target.labels is None else target.labels[pieces.regions], instances
    )


def _solid(
    objects: Objects, target: Target, coverage: Pixels | None, drop_border: bool
) -> tuple[Objects, Pixels | None]:
    """The objects filled, but for frames that will be dropped, and a coverage without their holes."""
    filled = objects.filled(objects.on_border(target.width, target.height) & drop_border)
    if coverage is None:
        return filled, None
    before, after = (numbered(some.polygons, coverage.shape) > 0 for some in (objects, filled))
    return filled, coverage + (after & ~before)


def _parted(objects: Objects, target: Target, coverage: Pixels | None) -> Objects:
    """Parts keep their label. Of an instance only the largest does, and the rest get new ones."""
    plan = parting_plan(objects.polygons, (target.height, target.width), coverage)
    if not len(plan.seams):
        return objects
    pieces = cut(objects.polygons, plan, target.min_area)
    parts = objects.take(pieces.objects)._replace(polygons=pieces.polygons)
    if parts.instances and parts.labels is not None:
        largest = best_of_each(pieces.objects, shapely.area(pieces.polygons))
        others = np.setdiff1d(np.arange(len(parts.labels)), largest)
        parts.labels[others] = parts.labels.max() + 1 + np.arange(len(others))
    return parts
