"""The fit's stages in order: find the true edge, choose the vertices, place them, keep them valid."""

import math

import numpy as np

from curvseg_cli.curve.count import thinned
from curvseg_cli.curve.polygons import settled
from curvseg_cli.curve.rings import Rings
from curvseg_cli.fit.breaks import ANY_COST, Breaks
from curvseg_cli.fit.repair import gaps, repaired
from curvseg_cli.fit.stairs import pixel_outline, smoothed
from curvseg_cli.fit.synthesis import PIXEL_SPREAD, Lens, edge_blur
from curvseg_cli.image.field import Field
from curvseg_cli.kernels.arrays import Flags, Indices

LONGEST_EDGE = 1.4  # px between the points of the dense outline, so that every pixel on the edge is read
SMALL_RING_POINTS = 48  # a small ring gets so many points to choose its vertices from
SHORTEST_EDGE = 0.3  # px; but none closer than this

# A vertex is worth its place if it lowers ∫ distance² ds by so much, in px³.
WORTH = 0.15  # with neither flag: about 0.04 px of mean error on a curved edge
WORTH_WITH_POINTS = 0.004  # with -N, which asks for accuracy: about what 8-bit pixels can tell
MASK_WORTH = 0.5
MASK_WORTH_WITH_POINTS = 0.3
NOISE_WORTH = 8.0  # times the scatter: the best of many places for a vertex gains that much by chance
ROUNDING_WORTH = 2.0  # times the spread cubed: what a chamfer gains on a corner that only the lens rounded
PASSES = 2
REACH = 8.0  # spreads from the dense outline that the fit may go, as to the tip of a blurred spike
SHARPENING_TOLERANCE = 0.3  # px; a smaller tolerance leaves no room to correct the dense outline
THIN_FEATURE = 2.0  # px; with N too small and the outline further off than this, a feature has given way


def fitted(outline: Rings, field: Field, points: int | None, tolerance: float | None) -> tuple[Rings, float]:
    """Polygons for a settled outline, and their distance from it if N forced them far off, else 0.

    The field's drive is used up as a canvas.
    """
    height, width = field.coverage.shape
    canvas = np.empty_like(field.drive) if field.drive is field.coverage else field.drive
    correct = tolerance is None or tolerance >= SHARPENING_TOLERANCE
    if field.two_valued and correct:
        corners = pixel_outline(outline, field.coverage, canvas)
        if not len(corners):
            return corners, 0.0
        dense, target, _ = smoothed(corners, width, height)
        needed = ~_along_border(dense, width, height)
        dense, target = dense.keep_vertices(needed), target.keep_vertices(needed)
        border, spread = _on_border(dense, width, height), PIXEL_SPREAD
        breaks = _chosen(target, border, MASK_WORTH if points is None else MASK_WORTH_WITH_POINTS)
    else:
        dense = _evened(outline, width, height)
        border = _on_border(dense, width, height)
        lens = Lens(field.coverage, canvas, edge_blur(dense, field.coverage), field.noise)
        spread = lens.spread
        floor = WORTH if points is None else WORTH_WITH_POINTS
        breaks = _corrected(dense, border, lens, floor, width, height) if correct else Breaks(dense, border)

    limit = REACH * spread
    if tolerance is not None:
        limit = tolerance
        for _ in range(3):
            breaks.merge(ANY_COST, fewest=3, fence=dense, limit=0.97 * tolerance)
            breaks.relax()
    if forced := points is not None and len(breaks) > points:
        limit = math.inf
        breaks.reduce_to(points)
    polygon = breaks.polygon(width, height)
    off = float(gaps(polygon, breaks.points, dense)[0].max()) if forced else 0.0
    polygon = repaired(polygon, breaks.points, dense, limit)
    if points is not None and polygon.points > points:
        polygon = thinned(polygon, points)
    return polygon, off if off > THIN_FEATURE + 2 * spread else 0.0


def _corrected(dense: Rings, border: Flags, lens: Lens, floor: float, width: int, height: int) -> Breaks:
    noise = NOISE_WORTH * lens.scatter
    breaks = _chosen(dense, border, max(WORTH, noise, ROUNDING_WORTH * lens.spread**3))
    fixed = border[0] | border[1]
    for left in reversed(range(PASSES)):
        target = lens.corrected(breaks.polygon(width, height), breaks.points, dense, fixed)
        breaks = _chosen(target, border, max(WORTH if left else floor, noise))
    return breaks


def _chosen(outline: Rings, border: Flags, worth: float, points: Indices | None = None) -> Breaks:
    breaks = Breaks(outline, border, points)
    for share in SHARES:
        breaks.merge(share * worth)
        breaks.relax()
    return breaks


SHARES = (0.3, 1.0, 1.0)


def _evened(outline: Rings, width: int, height: int) -> Rings:
    """The outline with enough points everywhere, and only its ends on each stretch of the border."""
    outline = outline.keep_vertices(~_along_border(outline, width, height))
    step = (outline.sizes.perimeters / SMALL_RING_POINTS * 1.5).clip(SHORTEST_EDGE, LONGEST_EDGE)
    pieces = np.ceil(outline.sizes.edges / step[outline.owners]).astype(np.int64)
    border = _on_border(outline, width, height)
    pieces[_border_edges(outline, border)] = 1
    return settled(outline.subdivided(pieces)) if pieces.max() > 1 else outline


def _on_border(rings: Rings, width: int, height: int) -> Flags:
    return np.stack(((rings.x == 0) | (rings.x == width), (rings.y == 0) | (rings.y == height)))


def _border_edges(rings: Rings, border: Flags) -> Flags:
    return (border[0] & (rings.x == rings.x[rings.following])) | (
        border[1] & (rings.y == rings.y[rings.following])
    )


def _along_border(rings: Rings, width: int, height: int) -> Flags:
    """The points that add nothing to a straight stretch of the border."""
    border = _on_border(rings, width, height)
    edges = _border_edges(rings, border)
    return edges & edges[rings.preceding] & ~(border[0] & border[1])
