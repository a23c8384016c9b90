"""Making a fitted polygon valid, by falling back on the dense outline where it is not."""

import math

import numpy as np

from curvseg_cli.fit.kernels.vertices import measure_gaps
from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.chains import Chains, starts_of
from curvseg_cli.geometry.faces import Faces
from curvseg_cli.geometry.faults import faulty_edges
from curvseg_cli.geometry.topology import snapped
from curvseg_cli.jit.arrays import Floats, Indices

MAX_ROUNDS = 100  # each splits the faulty edges, so a few are the rule


def gaps(polygon: Chains, points: Indices, dense: Chains) -> tuple[Floats, Floats, Indices]:
    """The dense outline's distance from each edge, each vertex's from it, and where to split each edge."""
    distances, farthest = np.full((2, polygon.points), math.inf), np.empty(polygon.points, np.int64)
    links = polygon.preceding, polygon.following
    measure_gaps(dense.x, dense.y, dense.following, points, polygon.x, polygon.y, *links, distances, farthest)
    return distances[0], distances[1], farthest


def repaired(polygon: Boundaries, points: Indices, dense: Boundaries, limit: float) -> Boundaries:
    """The polygon on the grid of results, with the dense outline's topology and within `limit` px of it.

    Vertex k stands for the dense point points[k]. A faulty edge first has its ends put back on their
    points, and is then split at another. The dense outline is valid, so this comes to an end.
    """
    polygon, pinned = snapped(polygon), np.zeros(polygon.points, np.bool_)
    model = Faces(dense)
    for _ in range(MAX_ROUNDS):
        edge_gaps, vertex_gaps, farthest = gaps(polygon, points, dense)
        astray = vertex_gaps > limit
        mendable = (farthest >= 0) | ~pinned | ~pinned[polygon.following]
        faulty = (edge_gaps > limit) | faulty_edges(polygon, model, mendable)
        if not (faulty.any() or astray.any()):
            return polygon
        split = faulty & pinned & pinned[polygon.following] & (farthest >= 0)
        pinned = polygon.shared(pinned | astray | faulty | faulty[polygon.preceding])
        after = np.flatnonzero(split) + 1
        points, pinned = np.insert(points, after, farthest[split]), np.insert(pinned, after, True)
        x = np.where(pinned, dense.x[points], np.insert(polygon.x, after, 0.0))
        y = np.where(pinned, dense.y[points], np.insert(polygon.y, after, 0.0))
        polygon = polygon.with_vertices(
            x, y, starts_of(polygon.total(split).astype(np.int64) + polygon.counts)
        )
    return dense
