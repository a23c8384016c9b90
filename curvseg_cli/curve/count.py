"""Bringing valid rings to a given number of vertices, and keeping them valid."""

import math

import numpy as np
import shapely

from curvseg_cli.curve.polygons import settled
from curvseg_cli.curve.rings import Rings
from curvseg_cli.curve.spacing import apportioned, largest
from curvseg_cli.curve.topology import GRID
from curvseg_cli.kernels.arrays import Flags, Indices
from curvseg_cli.parameters import MIN_POINTS

BATCH = 0.25  # of the vertices at most are cut off in one round, so that the cheapest go first
SHORTEST_PIECE = 3 / GRID  # px; shorter pieces of an edge may round onto each other
TOP_UPS = 4  # rounding can cost a new vertex again; so many tries make that good


def thinned(rings: Rings, points: int) -> Rings:
    """Settled rings with at most so many vertices.

    The smallest corners that hold no other vertex are cut off. When none is left, so is the smallest ring.
    """
    rings = rings.take(largest(rings, points))
    while (excess := rings.points - points) > 0:
        corners = _free_corners(rings)[: min(excess, math.ceil(BATCH * rings.points))]
        kept = np.ones(rings.points, np.bool_)
        kept[corners] = False
        fewer = max(len(rings) - math.ceil(BATCH * excess / MIN_POINTS), 1)
        rings = rings.keep_vertices(kept) if len(corners) else rings.take(largest(rings, MIN_POINTS * fewer))
    return rings


def _free_corners(rings: Rings) -> Indices:
    """Vertices that can all be removed at once without changing the topology, the smallest corner first."""
    spots = np.rint(np.column_stack((rings.x, rings.y)) * GRID)
    triples = spots[np.column_stack((rings.preceding, np.arange(rings.points), rings.following))]
    triangles = np.asarray(shapely.polygons(triples))
    areas = shapely.area(triangles)
    within = shapely.STRtree(np.asarray(shapely.points(spots))).query(triangles, predicate="intersects")[0]
    free = (np.bincount(within, minlength=rings.points) <= MIN_POINTS) | (areas == 0)
    free &= (rings.counts > MIN_POINTS).repeat(rings.counts)
    # Ties are broken in a scattered order, or a straight run would lose only one vertex a round.
    order = np.lexsort((np.random.default_rng(0).random(rings.points), areas, ~free))
    rank = np.argsort(order)
    chosen: Flags = free & (rank < rank[rings.preceding]) & (rank < rank[rings.following])
    lowest = np.minimum.reduceat(rank, rings.starts[:-1])[rings.owners]
    chosen &= (rings.counts[rings.owners] > MIN_POINTS + 1) | (rank == lowest)
    return order[chosen[order]]


def topped_up(rings: Rings, points: int) -> Rings:
    """Settled rings with vertices added on their edges, up to so many as far as the grid of results allows."""
    for _ in range(TOP_UPS):
        room = np.maximum(rings.sizes.edges // SHORTEST_PIECE - 1, 0)
        missing = min(points - rings.points, int(room.sum()))
        if missing <= 0:
            break
        rings = settled(rings.subdivided(1 + apportioned(missing, room)))
    return thinned(rings, points) if rings.points > points else rings
