"""How far apart two sets of outlines are, measured both ways and along their edges."""

from collections.abc import Sequence

import numpy as np
import shapely

from curvseg_cli.compare.nearest import EdgeIndex, Edges
from curvseg_cli.geometry.edges import edges_of

TOLERANCE = 1e-4  # px by which the largest distance may fall short; a hundredth of the results' grid
MEAN_SPACING = 0.1  # px between the points that give the mean
MEAN_POINTS = (1_000, 100_000)  # the fewest and most on one side: the mean of so many is good to about 0.3%
GOLDEN_RATIO = (5**0.5 - 1) / 2  # steps by it never fall in with a row of equal objects


def boundary_distances(
    first: Sequence[shapely.Polygon], second: Sequence[shapely.Polygon]
) -> tuple[float, float]:
    """The mean along both outlines, and the largest (Hausdorff) distance. Neither may be empty."""
    sides = _edges(first), _edges(second)
    integral = largest = 0.0
    for edges, others in (sides, sides[::-1]):
        index = EdgeIndex(others)
        integral += _mean(edges, index) * float(edges.lengths().sum())
        largest = _largest(edges, index, largest)
    return integral / sum(float(edges.lengths().sum()) for edges in sides), largest


def _edges(polygons: Sequence[shapely.Polygon]) -> Edges:
    """In an order that depends on the shapes alone, so that the figures do too."""
    starts, ends, _ = edges_of(shapely.get_parts(shapely.normalize(shapely.multipolygons(polygons))))
    edges = Edges(*(points[:, 0] + 1j * points[:, 1] for points in (starts, ends)))
    return edges.pick(np.flatnonzero(edges.start != edges.end))


def _mean(edges: Edges, index: EdgeIndex) -> float:
    """From one point in each of many equal stretches of the outline."""
    lengths = edges.lengths()
    ends = np.cumsum(lengths)
    steps = np.arange(int(np.clip(ends[-1] / MEAN_SPACING, *MEAN_POINTS)))
    places = (steps + steps * GOLDEN_RATIO % 1) * ends[-1] / len(steps)
    numbers = np.searchsorted(ends[:-1], places)
    start, end = edges.pick(numbers)
    points = end + (start - end) * (ends[numbers] - places) / lengths[numbers]
    return float(index.nearest(points)[0].mean())


def _largest(edges: Edges, index: EdgeIndex, largest: float) -> float:
    """The greater of `largest` and the distance of the farthest point on these edges."""
    edges, largest = _doubtful(edges, index, largest)
    if len(edges.start):  # the farthest point is often a vertex, which halving would only approach
        largest = max(largest, float(index.nearest(np.concatenate(edges))[0].max()))
    while len(edges.start):
        middles = (edges.start + edges.end) / 2
        halves = Edges(np.concatenate([edges.start, middles]), np.concatenate([middles, edges.end]))
        edges, largest = _doubtful(halves, index, largest)
    return largest


def _doubtful(edges: Edges, index: EdgeIndex, largest: float) -> tuple[Edges, float]:
    """The edges that could hold a point farther off than the farthest so far, and that distance.

    Along an edge the distance to any one other edge is convex, so it is largest at an end. The other edge
    that is nearest to the middle therefore gives an upper bound, and the middle itself a lower bound.
    """
    distances, numbers = index.nearest((edges.start + edges.end) / 2)
    largest = max(largest, float(distances.max()))
    nearest = index.edges.pick(numbers)
    bounds = np.maximum(nearest.distances(edges.start), nearest.distances(edges.end))
    return edges.pick(np.flatnonzero(bounds > largest + TOLERANCE)), largest
