"""Cutting dense rings off at the image's border, by Weiler and Atherton's walk along it."""

import numpy as np

from curvseg_cli.geometry.polygons import clipped, settled
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.geometry.topology import cycles
from curvseg_cli.jit.arrays import Floats, Indices
from curvseg_cli.units import MIN_POINTS

CORNER, EXIT, ENTRY = 0, 1, -1  # what a stop on the border adds to the winding number along it
NARROW = 3  # px; an edge may cross a narrower image with no vertex inside it
FIRST_LEVEL = 0.5**0.5  # of the height, where the walk begins: irrational, so that no vertex lies there


def within_image(rings: Rings, width: int, height: int) -> Rings:
    """Rings with short edges, closed along the border where they left the image. They are not yet settled.

    This takes a fifth of the time of `clipped`, which was a quarter of all the fit's on images of cells.
    """
    x, y, ahead = rings.x, rings.y, rings.following
    outside = (x <= 0) | (y <= 0) | (x >= width) | (y >= height)
    if not outside.any():
        return rings
    if min(width, height) < NARROW:
        return clipped(settled(rings), width, height)
    (edges,) = (outside != outside[ahead]).nonzero()
    leaves = ~outside[edges]
    inner, outer = np.where(leaves, (edges, ahead[edges]), (ahead[edges], edges))
    stop_x, stop_y = _on_border(rings, inner, outer, width, height)
    stop_x, stop_y = np.append(stop_x, (0, width, width, 0)), np.append(stop_y, (0, 0, height, height))
    kinds = np.append(np.where(leaves, EXIT, ENTRY), [CORNER] * 4)

    level = FIRST_LEVEL * height
    order = np.arctan2(stop_y - level, stop_x - width / 2).argsort()
    winding = _winding_at_left(rings, level) + kinds[order].cumsum()  # after each stop
    if winding.min() < 0 or winding.max() > 1:  # the rings touch or cross on the border
        return clipped(settled(rings), width, height)
    stops, is_covered = rings.points + order, winding > 0
    following = np.append(np.where(outside, -1, ahead), np.full(len(stops), -1))
    following[stops[is_covered]] = np.append(stops[1:], stops[0])[is_covered]
    crossings = rings.points + np.arange(len(edges))
    following[inner[leaves]], following[crossings[~leaves]] = crossings[leaves], inner[~leaves]
    members, starts = cycles(following)
    cut = Rings(np.append(x, stop_x)[members], np.append(y, stop_y)[members], starts)
    return cut.take(cut.counts >= MIN_POINTS)


def _winding_at_left(rings: Rings, level: float) -> int:
    """How often the rings wind round the point of the left border at which the walk begins."""
    x, y, below = rings.x, rings.y, rings.y > level
    (first,) = (below != below[rings.following]).nonzero()
    second = rings.following[first]
    is_left = x[first] + (x[second] - x[first]) * (level - y[first]) / (y[second] - y[first]) <= 0
    return int(np.where(below[first], 1, -1)[is_left].sum())


def _on_border(rings: Rings, inner: Indices, outer: Indices, width: int, height: int) -> Floats:
    """x and y of the places where the lines from some inner vertices to outer ones meet the border."""
    begin = np.array((rings.x[inner], rings.y[inner]))
    end = np.array((rings.x[outer], rings.y[outer]))
    nearest = end.clip(0, ((width,), (height,)))
    shares = np.divide(nearest - begin, end - begin, out=np.ones_like(end), where=nearest != end)
    share = shares.min(axis=0)
    return np.where(shares == share, nearest, begin + share * (end - begin))
