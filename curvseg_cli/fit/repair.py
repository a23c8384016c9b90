"""Making a fitted polygon valid, by falling back on the dense outline where it is not."""

import math

import numpy as np
import shapely

from curvseg_cli.fit.kernels.vertices import measure_gaps
from curvseg_cli.geometry.rings import Rings, starts_of
from curvseg_cli.geometry.topology import exact_grid, snapped
from curvseg_cli.jit.arrays import Flags, Floats, Indices

MAX_ROUNDS = 100  # each splits the faulty edges, so a few are the rule


def gaps(polygon: Rings, points: Indices, dense: Rings) -> tuple[Floats, Floats, Indices]:
    """The dense outline's distance from each edge, each vertex's from it, and where to split each edge."""
    distances, farthest = np.full((2, polygon.points), math.inf), np.empty(polygon.points, np.int64)
    links = polygon.preceding, polygon.following
    measure_gaps(dense.x, dense.y, dense.following, points, polygon.x, polygon.y, *links, distances, farthest)
    return distances[0], distances[1], farthest


def repaired(polygon: Rings, points: Indices, dense: Rings, limit: float) -> Rings:
    """The polygon on the grid of results, with the dense outline's topology and within `limit` px of it.

    Vertex k stands for the dense point points[k]. A faulty edge first has its ends put back on their
    points, and is then split at another. The dense outline is valid, so this comes to an end.
    """
    polygon, pinned = snapped(polygon), np.zeros(polygon.points, np.bool_)
    parents = exact_grid(dense).parents
    for _ in range(MAX_ROUNDS):
        edge_gaps, vertex_gaps, farthest = gaps(polygon, points, dense)
        astray = vertex_gaps > limit
        mendable = (farthest >= 0) | ~pinned | ~pinned[polygon.following]
        faulty = (edge_gaps > limit) | _invalid_edges(polygon, dense, parents, mendable)
        if not (faulty.any() or astray.any()):
            return polygon
        split = faulty & pinned & pinned[polygon.following] & (farthest >= 0)
        pinned |= astray | faulty | faulty[polygon.preceding]
        after = np.flatnonzero(split) + 1
        points, pinned = np.insert(points, after, farthest[split]), np.insert(pinned, after, True)
        x = np.where(pinned, dense.x[points], np.insert(polygon.x, after, 0.0))
        y = np.where(pinned, dense.y[points], np.insert(polygon.y, after, 0.0))
        polygon = Rings(x, y, starts_of(polygon.total(split).astype(np.int64) + polygon.counts))
    return dense


def _invalid_edges(polygon: Rings, dense: Rings, parents: Indices, mendable: Flags) -> Flags:
    """The edges that touch others, belong to a ring turned inside out, or pass a ring on the wrong side."""
    grid = exact_grid(polygon)
    invalid: Flags = (grid.rings.sizes.areas * dense.sizes.areas <= 0).repeat(polygon.counts)
    invalid[np.concatenate(grid.crossings(touching=True))] = True
    if invalid.any() or not (strays := grid.parents != parents).any():
        return invalid
    involved = np.zeros(len(polygon) + 1, np.bool_)  # the last place takes the parent -1
    involved[parents[strays]] = involved[grid.parents[strays]] = True
    edges = np.flatnonzero(involved[polygon.owners] & mendable)
    if not len(edges):
        return np.asarray(strays.repeat(polygon.counts))
    corners = np.column_stack((polygon.x, polygon.y))
    lines = np.asarray(shapely.linestrings(corners[np.column_stack((edges, polygon.following[edges]))]))
    spots = np.asarray(shapely.points(corners[polygon.starts[:-1][strays]]))
    invalid[edges[shapely.STRtree(lines).nearest(spots)]] = True
    return invalid
