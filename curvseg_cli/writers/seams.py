"""The borders that two polygons share."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from curvseg_cli.geometry.edges import Polygons, edges_of


def twins_of(middles: NDArray[np.float64]) -> NDArray[np.intp]:
    """For each edge the other one with the same middle, or -1. Edges do not cross, so that is its twin."""
    order, twins = np.lexsort(middles.T), np.full(len(middles), -1)
    (same,) = (middles[order[:-1]] == middles[order[1:]]).all(axis=1).nonzero()
    twins[order[same]], twins[order[same + 1]] = order[same + 1], order[same]
    return twins


def seams_of(polygons: Polygons) -> Iterator[tuple[int, int, NDArray[np.float64]]]:
    """Each stretch of border once: the indices of the polygons on its two sides, and its vertices."""
    starts, ends, owners = edges_of(polygons)
    twins = twins_of(starts + ends)
    neighbours, edges = owners[twins], np.flatnonzero(twins > np.arange(len(twins)))
    before, after = edges[:-1], edges[1:]
    same_sides = (owners[before] == owners[after]) & (neighbours[before] == neighbours[after])
    goes_on = same_sides & (ends[before] == starts[after]).all(axis=1)
    for stretch in np.split(edges, np.flatnonzero(~goes_on) + 1) if len(edges) else ():
        first = stretch[0]
        yield int(owners[first]), int(neighbours[first]), np.concatenate([starts[stretch[:1]], ends[stretch]])
