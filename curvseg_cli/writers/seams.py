"""The borders that two polygons share."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from curvseg_cli.geometry.edges import Polygons, edges_of


def seams_of(polygons: Polygons) -> Iterator[tuple[int, int, NDArray[np.float64]]]:
    """Each stretch of border once: the indices of the polygons on its two sides, and its vertices."""
    starts, ends, owners = edges_of(polygons)
    middles = starts + ends  # doubled; edges do not cross, so only an edge's twin has the same
    order = np.lexsort(middles.T)  # stable, so the twin of the earlier polygon comes first
    twinned = np.flatnonzero((middles[order[:-1]] == middles[order[1:]]).all(axis=1))
    neighbours = np.full(len(owners), -1)
    neighbours[order[twinned]] = owners[order[twinned + 1]]

    edges = np.flatnonzero(neighbours >= 0)
    before, after = edges[:-1], edges[1:]
    same_sides = (owners[before] == owners[after]) & (neighbours[before] == neighbours[after])
    goes_on = same_sides & (ends[before] == starts[after]).all(axis=1)
    for stretch in np.split(edges, np.flatnonzero(~goes_on) + 1) if len(edges) else ():
        first = stretch[0]
        yield int(owners[first]), int(neighbours[first]), np.concatenate([starts[stretch[:1]], ends[stretch]])
