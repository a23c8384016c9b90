"""The outline that a two-valued mask stands for: its stairs made into slopes, its corners kept.

The mask's outline is a chain of horizontal and vertical runs. A straight or smooth edge leaves a
run of 1 px between any two longer ones, and passes through the middle of such a step. Where two
longer runs meet, the shape has a corner.
"""

from typing import NamedTuple

import numpy as np

from curvseg_cli.fit.arcs import Spline
from curvseg_cli.fit.dense import Border
from curvseg_cli.fit.kernels.stairs import walk_runs
from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.chains import starts_of
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.geometry.topology import GRID
from curvseg_cli.jit.arrays import Flags, Floats, Indices, Pixels
from curvseg_cli.raster.coverage import render
from curvseg_cli.raster.pixel_edges import pixel_corners
from curvseg_cli.units import HALF, TINY

MASK_WEIGHT = 0.7  # against 1 for the flow's outline, which so overrules the mask only from 85% of a pixel
MAX_BULGE = 1.5  # px; a run that would bulge more than this as an arc is a flat side between round corners
CLEARANCE = 0.2  # px; the edge is pushed from a pixel's centre within this, as smoothing weakens the push
PROJECTIONS = 3  # rounds of that; more gained nothing on generated shapes
OVERRELAXATION = 1.5  # of each push; under 2, so that the rounds converge


class Stairs(NamedTuple):
    dense: Boundaries  # a valid outline of the pixels
    sloped: Boundaries  # the same points, moved onto the slopes and arcs
    corners: Flags  # which of them are corners or junctions
    square: Flags  # which end a side that lies on the pixel grid from corner to corner


def enclosed_pixels(outlines: Boundaries, mask: Pixels) -> Rings:
    """The corners of the pixels that the outlines enclose, in order round each ring."""
    votes = np.empty_like(mask)
    render(outlines, votes, np.sign(outlines.left) - np.sign(outlines.right))
    votes /= MASK_WEIGHT
    votes += mask
    votes *= MASK_WEIGHT / (1 + MASK_WEIGHT)
    return pixel_corners(votes)


def smoothed(corners: Boundaries, exact: Flags, width: int, height: int) -> Stairs:
    """Read the runs between some corners of pixels. The `exact` chains keep all their corners."""
    ahead, behind = corners.following, corners.preceding
    lengths = np.maximum(np.rint(corners.sizes.edges).astype(np.int64), 1)
    tx, ty = (corners.x[ahead] - corners.x) / lengths, (corners.y[ahead] - corners.y) / lengths
    turns = tx[behind] * ty - ty[behind] * tx  # +1 where the corner that starts the run is convex
    steps = (lengths == 1) & (turns != turns[ahead])
    rim, exact = Border(corners, width, height).points, corners.shared(exact[corners.owners])
    sharp = ~(steps | steps[behind]) | rim | exact
    sharp[corners.ends] = True

    pieces = lengths + sharp
    pieces[corners.ends[1]] = 1
    firsts = starts_of(pieces)
    lifts = _lifts(corners, lengths, np.where(sharp, 0.0, turns / 2), rim & rim[ahead])
    runs, points = np.array((corners.x, corners.y, tx, ty, lengths, sharp, *lifts)), np.empty((4, firsts[-1]))
    walk_runs(runs, firsts, points)
    x, y, smooth_x, smooth_y = points
    smooth = corners.with_vertices(smooth_x, smooth_y, firsts[corners.starts])

    # Two corners on one spot each give way by a step of the grid, into their own angle.
    spots = corners.x * (height + 1) + corners.y
    shared = sharp.copy()
    shared[corners.ends] = False
    ordered = np.append(np.sort(spots), -1.0)
    shared[shared] = ordered[ordered[:-1].searchsorted(spots[shared]) + 1] == spots[shared]
    x[firsts[:-1][shared]] += (tx - tx[behind])[shared] / GRID
    y[firsts[:-1][shared]] += (ty - ty[behind])[shared] / GRID
    square = sharp & (sharp[ahead] | sharp[behind])
    square[corners.ends] = exact[corners.ends]
    at_corner, at_square = np.zeros((2, smooth.points), np.bool_)
    at_corner[firsts[:-1]], at_square[firsts[:-1]] = sharp, square
    return Stairs(smooth.moved(x, y), smooth, at_corner, at_square & at_corner)


def between_centres(edge: Boundaries, dense: Boundaries, held: Flags, smoother: Spline) -> Boundaries:
    """The edge, bent to pass between the centres of the two pixels that each dense point parts.

    Least squares weighs all steps alike, but only the pixels that the edge all but touches say where it is.
    """
    level = dense.x - np.floor(dense.x) == HALF  # the two pixels lie one above the other
    ahead, behind, x, y = edge.following, edge.preceding, edge.x, edge.y
    normal_x, normal_y = y[ahead] - y[behind], x[behind] - x[ahead]
    scale = ~held / np.sqrt(normal_x**2 + normal_y**2 + TINY)
    normal_x, normal_y = scale * normal_x, scale * normal_y
    room = np.maximum(HALF * np.abs(np.where(level, normal_y, normal_x)) - CLEARANCE, 0.0)
    for _ in range(PROJECTIONS):
        excess = normal_x * (dense.x - x)
        excess += normal_y * (dense.y - y)
        excess -= excess.clip(-room, room)
        excess *= OVERRELAXATION
        dx, dy = excess * normal_x, np.multiply(excess, normal_y, out=excess)
        smoother.smooth(dx, dy)
        dx[held] = dy[held] = 0.0
        x, y = np.add(x, dx, out=dx), np.add(y, dy, out=dy)
    return edge.moved(x, y)


def _lifts(corners: Boundaries, lengths: Indices, ends: Floats, flat: Flags) -> tuple[Floats | Indices, ...]:
    """How far inside each run the edge lies, as `walk_runs` takes it. `ends` is that at its start."""
    ahead, behind = corners.following, corners.preceding
    first, last, before, after = ends, ends[ahead], lengths[behind[behind]], lengths[ahead[ahead]]
    slope = first * last < 0

    # A run with both steps on one side is the crest of an arc, whose height the next runs give away.
    bulge = 1 / ((1 + (before + after) / lengths) ** 2 - 1)
    crest = (first * last > 0) & (bulge <= MAX_BULGE)
    heights = np.where(crest, 8 * first * np.minimum(bulge, 1.0) / lengths**2, 0.0)

    # Else the run is flat, and bends to a step only as far back as the run beyond that step is long.
    rise = np.where(slope | crest, lengths, np.minimum(before, lengths))
    fall = np.where(slope | crest, lengths, np.minimum(after, lengths))
    return first * ~flat, last * ~flat, rise, fall, heights * ~flat
