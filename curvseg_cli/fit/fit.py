"""The fit's stages in order: find the true edge, choose the vertices, place them, keep them valid."""

import math

from curvseg_cli.curve.count import thinned
from curvseg_cli.curve.rings import Rings
from curvseg_cli.fit.repair import gaps, repaired
from curvseg_cli.fit.target import Target, flow_target, grey_target, mask_target
from curvseg_cli.image.field import Field

REACH = 8.0  # spreads from the dense outline that the fit may go, as to the tip of a blurred spike
SHARPENING_TOLERANCE = 0.3  # px; a smaller tolerance leaves no room to correct the flow's outline
THIN_FEATURE = 2.0  # px; with N too small and the outline further off than this, a feature has given way


def fitted(outline: Rings, field: Field, points: int | None, tolerance: float | None) -> tuple[Rings, float]:
    """Polygons for a settled outline, and their distance from it if N forced them far off, else 0.

    The field's drive is used up.
    """
    breaks, dense, spread = _target(outline, field, points, tolerance)
    limit = tolerance or REACH * spread + field.smoothing
    if tolerance is not None:
        breaks.reduce_within(dense, tolerance)
    if forced := points is not None and len(breaks) > points:
        limit = math.inf
        breaks.reduce_to(points)
    polygon = breaks.polygon()
    off = float(gaps(polygon, breaks.points, breaks.outline)[0].max()) if forced else 0.0
    polygon = repaired(polygon, breaks.points, dense, limit)
    if points is not None and polygon.points > points:
        polygon = thinned(polygon, points)
    return polygon, off if off > THIN_FEATURE else 0.0


def _target(outline: Rings, field: Field, points: int | None, tolerance: float | None) -> Target:
    if tolerance is not None and tolerance < SHARPENING_TOLERANCE:
        return flow_target(outline, field)
    if tolerance is None and field.two_valued:
        return mask_target(outline, field, points is not None) or flow_target(outline, field)
    return grey_target(outline, field, points is not None)
