"""From the map to the target: its borders corrected as far as the image allows, and then only those kept."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from curvseg_cli.find.coverage import Coverage
from curvseg_cli.fit.dense import Border, needed_points
from curvseg_cli.fit.enlarged import at_own_size
from curvseg_cli.fit.refine import refined_target
from curvseg_cli.fit.repair import repaired
from curvseg_cli.fit.target import least_penalty, mask_target, pixel_target, target_near
from curvseg_cli.fit.textured import textured_target
from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.count import largest
from curvseg_cli.geometry.dissolve import dissolved
from curvseg_cli.geometry.faces import Faces
from curvseg_cli.geometry.partition import Partition
from curvseg_cli.geometry.target import Target
from curvseg_cli.geometry.topology import GRID
from curvseg_cli.jit.arrays import Flags, Indices

SHARPENING_TOLERANCE = 0.3  # px; a smaller tolerance leaves no room to correct the flow's outline


def stairs_target(partition: Partition, coverage: Coverage | None, generous: bool, valid: bool) -> Target:
    """For a map along the pixels' sides. A `valid` target has an edge that can be written as it is."""
    width, height = partition.width, partition.height
    if coverage is None or coverage.two_valued:
        target = at_own_size(partial(pixel_target, generous=generous), partition.outlines(), width, height)
    else:
        rough = pixel_target(partition.borders, width, height, generous)
        target = refined_target(replace(partition, borders=rough.fallback), rough.edge, coverage, generous)
        target = between(target, partition.objects)
    if not valid:
        return target
    inside = target.edge.xy.clip(1 / GRID, np.array((width, height)) - 1 / GRID)
    on_border = Border(target.fallback, width, height).axes.T
    edge = target.edge.at(np.where(on_border, target.fallback.xy, inside))
    edge = repaired(edge, np.arange(target.edge.points), target.fallback, math.inf)
    return replace(target, edge=edge, fallback=edge)


def flow_target(partition: Partition, coverage: Coverage, generous: bool, tolerance: float | None) -> Target:
    """For a map of the flow's rings."""
    is_mask = tolerance is None and coverage.two_valued
    if is_mask and (target := mask_target(partition.outlines(), coverage, generous)):
        return target
    needed, known = needed_points(partition.borders, partition.width, partition.height), partition.corners
    dense = partition.borders.keep_vertices(needed)
    partition = replace(partition, borders=dense, corners=None if known is None else known[needed])
    if is_mask or (tolerance is not None and tolerance < SHARPENING_TOLERANCE):
        target = target_near(dense, partition, coverage, 0.0)
    elif coverage.textured:
        target = textured_target(partition, coverage, generous)
    elif coverage.calibrated:
        target = refined_target(partition, dense, coverage, generous)
    else:
        target = target_near(dense, partition, coverage, least_penalty(generous))
    return between(target, partition.objects)


def without_specks(target: Target, min_area: float, *, spare_corners: bool) -> Target:
    """Without the rings whose true area is under `min_area` px², but perhaps for holes with known corners."""
    if not min_area:
        return target
    chains, areas = target.fallback, target.edge.sizes.areas
    small = chains.closed & (chains.right == 0) & (np.abs(areas) < min_area)
    if not (spare_corners and small.any()):
        return _chosen(target, ~small)
    faces = Faces(chains)
    face = faces.face[faces.cycle[::2]]
    return _chosen(
        target, ~np.isin(face, face[small & (areas > 0)]) & ~(small & (chains.total(target.corners) == 0))
    )


def within_ceiling(target: Target, points: int) -> Target:
    """Objects without labels are dropped for want of vertices, the smallest first, unless they touch."""
    chains = target.fallback
    if chains.ends.size or chains.right.any():
        return target
    kept = largest(chains.as_rings(), points)
    return replace(_chosen(target, kept), may_drop=True, dropped=int((~kept).sum()))


def between(target: Target, objects: Indices) -> Target:
    """Only the borders between objects, given the object of each region."""
    if np.array_equal(objects, np.arange(len(objects))):
        return target
    return with_sides(target, objects[target.fallback.left], objects[target.fallback.right])


def with_sides(target: Target, left: Indices, right: Indices) -> Target:
    return _on(target, *dissolved(target.fallback, left, right))


def _chosen(target: Target, chains: Flags) -> Target:
    if chains.all():
        return target
    return _on(target, target.fallback.take(chains), np.flatnonzero(chains.repeat(target.fallback.counts)))


def _on(target: Target, fallback: Boundaries, sources: Indices) -> Target:
    """The target for chains that are made of some of its points."""
    edge = fallback.moved(target.edge.x[sources], target.edge.y[sources])
    return replace(target, edge=edge, fallback=fallback, corners=target.corners[sources])
