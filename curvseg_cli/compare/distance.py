"""How far apart two sets of outlines are, measured both ways and along their edges."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray

from curvseg_cli.compare.nearest import SegmentIndex, Segments, distances_to
from curvseg_cli.geometry.edges import edges_of

TOLERANCE = 1e-4  # px by which the largest distance may fall short; a hundredth of the results' grid
MEAN_SPACING = 0.1  # px between the points that give the mean
MEAN_POINTS = (1_000, 100_000)  # the fewest and most on one side: the mean of so many is good to about 0.3%
GOLDEN_RATIO = (5**0.5 - 1) / 2  # steps by it never fall in with a row of equal objects


def boundary_distances(
    first: Sequence[shapely.Polygon], second: Sequence[shapely.Polygon]
) -> tuple[float, float]:
    """The mean along both outlines, and the largest (Hausdorff) distance. Neither may be empty."""
    sides = _segments(first), _segments(second)
    means, perimeters, largest = [], [], 0.0
    for segments, others in (sides, sides[::-1]):
        index = SegmentIndex(others)
        lengths = np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1)
        means.append(_distances(_spread_points(segments, lengths), index).mean())
        perimeters.append(lengths.sum())
        largest = _hausdorff(segments, index, largest)
    return float(np.average(means, weights=perimeters)), largest


def _segments(polygons: Sequence[shapely.Polygon]) -> Segments:
    """In an order that depends on the shapes alone, so that the figures do too."""
    starts, ends, _ = edges_of(shapely.get_parts(shapely.normalize(shapely.multipolygons(polygons))))
    return np.asarray(np.stack([starts, ends], axis=1)[(starts != ends).any(axis=1)])


def _spread_points(segments: Segments, lengths: NDArray[np.float64]) -> NDArray[np.float64]:
    """One point in each of many equal stretches of the outline."""
    ends = np.cumsum(lengths)
    steps = np.arange(int(np.clip(ends[-1] / MEAN_SPACING, *MEAN_POINTS)))
    arc_lengths = (steps + steps * GOLDEN_RATIO % 1) * ends[-1] / len(steps)
    owners = np.searchsorted(ends[:-1], arc_lengths)
    start, end = segments[owners, 0], segments[owners, 1]
    share_left = (ends[owners] - arc_lengths) / lengths[owners]
    return np.asarray(end + (start - end) * share_left[:, None])


def _distances(points: NDArray[np.float64], index: SegmentIndex) -> NDArray[np.float64]:
    return distances_to(points, index.nearest(points))


def _hausdorff(segments: Segments, index: SegmentIndex, largest: float) -> float:
    """The greater of `largest` and the distance of the farthest point on these segments, by bisection.

    shapely's own Hausdorff distance looks only at vertices, and takes quadratic time.
    """
    segments, largest = _pruned(segments, index, largest)
    if len(segments):  # the farthest point is often a vertex, which halving would only approach
        largest = max(largest, float(_distances(segments.reshape(-1, 2), index).max()))
    while len(segments):
        halves = np.stack([segments[:, 0], segments.mean(axis=1), segments[:, 1]], axis=1)
        segments, largest = _pruned(np.concatenate([halves[:, :2], halves[:, 1:]]), index, largest)
    return largest


def _pruned(segments: Segments, index: SegmentIndex, largest: float) -> tuple[Segments, float]:
    """The segments that could hold a point farther off than the farthest so far, and that distance.

    Along a segment the distance to any one other is convex, so it is largest at an end. The other segment
    that is nearest to the middle therefore gives an upper bound, and the middle itself a lower bound.
    """
    middles = segments.mean(axis=1)
    nearest = index.nearest(middles)
    largest = max(largest, float(distances_to(middles, nearest).max()))
    bounds = np.maximum(distances_to(segments[:, 0], nearest), distances_to(segments[:, 1], nearest))
    return segments[bounds > largest + TOLERANCE], largest
