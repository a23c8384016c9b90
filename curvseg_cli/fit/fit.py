"""The fit's stages in order: find the true edge, choose the vertices, place them, keep them valid."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from curvseg_cli.field.field import Field
from curvseg_cli.fit.refine import grey_target
from curvseg_cli.fit.repair import gaps, repaired
from curvseg_cli.fit.target import Target, flow_target, least_penalty, mask_target
from curvseg_cli.geometry.count import thinned
from curvseg_cli.geometry.rings import Rings

REACH = 8.0  # spreads from the dense outline that the fit may go, as to the tip of a blurred spike
SHARPENING_TOLERANCE = 0.3  # px; a smaller tolerance leaves no room to correct the flow's outline
CHECKED_SHARE = 0.95  # of a tolerance; only points are checked, and an edge may bulge between them
THIN_FEATURE = 2.0  # px; with N too small and the outline further off than this, a feature has given way


class Fit(NamedTuple):
    rings: Rings
    dropped: int  # rings, for want of vertices
    coarse: bool  # N was too small for some feature


def fitted(outline: Rings, field: Field, points: int | None, tolerance: float | None) -> Fit:
    """Polygons for a settled outline."""
    breaks, dense, spread = _target(outline, field, points, tolerance)
    limit = REACH * spread + field.smoothing
    if tolerance is not None:
        limit = CHECKED_SHARE * tolerance
        breaks.reduce_within(dense, limit)
    if forced := points is not None and len(breaks) > points:
        limit = math.inf
        breaks.reduce_to(points)
    polygon = breaks.polygon()
    coarse = forced and np.max(gaps(polygon, breaks.points, breaks.outline)[:2]) > THIN_FEATURE
    polygon = repaired(polygon, breaks.points, dense, limit)
    truest = dense if forced or tolerance else polygon  # few vertices can make a ring much smaller
    polygon = polygon.take(np.abs(truest.sizes.areas) >= field.min_area)
    if points is None or polygon.points <= points:
        return Fit(polygon, 0, coarse)
    fewer = thinned(polygon, points)
    return Fit(fewer, len(polygon) - len(fewer), coarse or _cut_off(polygon, fewer) > THIN_FEATURE)


def _cut_off(polygon: Rings, fewer: Rings) -> float:
    """How far in px the furthest vertex of the polygon lies from the one with fewer."""
    lines = shapely.STRtree(np.asarray(shapely.linearrings(fewer.x, fewer.y, indices=fewer.owners)))
    vertices = np.asarray(shapely.points(polygon.x, polygon.y))
    return float(lines.query_nearest(vertices, return_distance=True)[1].max(initial=0.0))


def _target(outline: Rings, field: Field, points: int | None, tolerance: float | None) -> Target:
    if tolerance is not None and tolerance < SHARPENING_TOLERANCE:
        return flow_target(outline, field, 0.0)
    if tolerance is None and field.two_valued:
        return mask_target(outline, field, points is not None) or flow_target(outline, field, 0.0)
    if not field.calibrated:
        return flow_target(outline, field, least_penalty(points is not None))
    return grey_target(outline, field, points is not None)
