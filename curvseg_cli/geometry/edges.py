"""Polygons as plain arrays of vertices."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

Ring = NDArray[np.float64]  # (n, 2), without the closing vertex
Polygons = Sequence[shapely.Polygon] | NDArray[np.object_]


def open_rings(polygons: Polygons) -> list[list[Ring]]:
    """Each polygon's exterior and then its holes."""
    rings, owners = shapely.get_rings(np.array(polygons, dtype=object), return_index=True)
    vertices = shapely.get_coordinates(rings)
    nested: list[list[Ring]] = [[] for _ in polygons]
    start = 0
    for owner, count in zip(owners.tolist(), shapely.get_num_coordinates(rings).tolist(), strict=True):
        nested[owner].append(vertices[start : start + count - 1])
        start += count
    return nested


class Edges(NamedTuple):
    """Every edge of some polygons."""

    starts: NDArray[np.float64]  # (n, 2)
    ends: NDArray[np.float64]  # (n, 2)
    owners: NDArray[np.intp]  # (n,), the index of each edge's polygon


def edges_of(polygons: Polygons) -> Edges:
    """The edges of exteriors and holes alike, ring after ring."""
    rings, owners = shapely.get_rings(np.array(polygons, dtype=object), return_index=True)
    vertices, ring = shapely.get_coordinates(rings, return_index=True)
    first = np.flatnonzero(ring[:-1] == ring[1:])
    return Edges(vertices[first], vertices[first + 1], owners[ring[first]])


def expand(counts: NDArray[np.intp]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The pairs (i, j) of `for i in range(len(counts)) for j in range(counts[i])`, as two arrays."""
    outer = np.repeat(np.arange(len(counts)), counts)
    return outer, np.arange(len(outer)) - (np.cumsum(counts) - counts)[outer]


def best_of_each(keys: NDArray[np.intp], merits: NDArray[np.float64]) -> NDArray[np.intp]:
    """The index of the greatest merit for each key that there is, in the order of the keys."""
    order = np.lexsort((-merits, keys))
    return order[np.unique(keys[order], return_index=True)[1]]
