"""Spending vertices on a target: choose them, place them, keep them valid."""

import math

import numpy as np
import shapely

from curvseg_cli.errors import InputError
from curvseg_cli.fit.breaks import Breaks
from curvseg_cli.fit.dense import Border
from curvseg_cli.fit.repair import gaps, repaired
from curvseg_cli.flow.evolve import too_few
from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.count import thinned
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.geometry.target import Target
from curvseg_cli.remarks import Remark

CHECKED_SHARE = 0.95  # of a tolerance; only points are checked, and an edge may bulge between them
THIN_FEATURE = 2.0  # px; with N too small and the outline further off than this, a feature has given way


def chosen_breaks(target: Target) -> Breaks[Boundaries]:
    """The points of the target's edge that earn a vertex."""
    border = Border(target.fallback, target.width, target.height, target.margin)
    edge = target.edge
    if edge.ends.size:  # only the fallback says for sure which ends meet
        edge = target.fallback.moved(edge.x, edge.y)
    return Breaks(edge, border, target.penalty, target.corners, noise_penalty=target.noise_penalty)


def fitted(target: Target, points: int | None, tolerance: float | None) -> tuple[Boundaries, list[Remark]]:
    """Valid boundaries with at most so many vertices, or as few as keep the tolerance."""
    if not len(dense := target.fallback):
        return dense, []
    breaks, limit = chosen_breaks(target), target.reach
    if tolerance is not None:
        limit = CHECKED_SHARE * tolerance
        breaks.reduce_within(dense, limit)
    if forced := points is not None and dense.written_points(breaks.counts) > points:
        limit = math.inf
        breaks.reduce_to(points, dense.uses)
    polygon = breaks.polygon()
    coarse = forced and np.max(gaps(polygon, breaks.points, breaks.outline)[:2]) > THIN_FEATURE
    polygon, dropped = repaired(polygon, breaks.points, dense, limit), target.dropped
    if points is not None and not target.may_drop:
        polygon = _under_ceiling(polygon, breaks, dense, points)
    elif points is not None and polygon.points > points:
        fewer = thinned(polygon.as_rings(), points)
        coarse = coarse or _cut_off(polygon, fewer) > THIN_FEATURE
        polygon, dropped = Boundaries.from_rings(fewer), dropped + len(polygon) - len(fewer)
    remarks = [too_few(points, dropped)] if dropped else []
    if coarse:
        remarks.append(Remark(f"-N {points} is small for this outline: thin features may be lost"))
    return polygon, remarks


def _under_ceiling(
    polygon: Boundaries, breaks: Breaks[Boundaries], dense: Boundaries, points: int
) -> Boundaries:
    """Take the vertices that repair added from elsewhere. No region may be dropped to make room."""
    fewest, push = math.inf, 1
    while (used := dense.written_points(polygon.counts)) > points:
        fewest, before = min(fewest, used), len(breaks)
        breaks.reduce_to(dense.written_points(breaks.counts) - push * (used - points), dense.uses)
        if len(breaks) == before:
            raise InputError(
                f"-N {points} is too small: the regions need {fewest} vertices;"
                " raise it, or leave out small pieces with --min-area"
            )
        polygon, push = repaired(breaks.polygon(), breaks.points, dense, math.inf), 2 * push
    return polygon


def _cut_off(polygon: Boundaries, fewer: Rings) -> float:
    """How far in px the furthest vertex of the polygon lies from the one with fewer."""
    lines = shapely.STRtree(np.asarray(shapely.linearrings(fewer.x, fewer.y, indices=fewer.owners)))
    vertices = np.asarray(shapely.points(polygon.x, polygon.y))
    return float(lines.query_nearest(vertices, return_distance=True)[1].max(initial=0.0))
