"""Bringing valid rings to a given number of vertices, and keeping them valid."""

import math

import numpy as np
import shapely

from curvseg_cli.geometry.polygons import settled
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.geometry.topology import GRID, EdgeGrid, exact_grid
from curvseg_cli.jit.arrays import Flags, Floats, Indices
from curvseg_cli.units import MIN_POINTS

BATCH = 0.25  # of the vertices at most are cut off in one round, so that the cheapest go first
SHORTEST_PIECE = 3 / GRID  # px; shorter pieces of an edge may round onto each other
SHRINK = 0.2  # of its size is what a triangle that is in the way loses at a time
MOST_SHRINKS = 8  # a sixth of its size is then left; less would not stand for the ring
TOP_UPS = 4  # rounding can cost a new vertex again; so many tries make that good


def thinned(rings: Rings, points: int) -> Rings:
    """Settled rings with at most so many vertices.

    The smallest corners that hold no other vertex are cut off. When none is left, the triangles
    that are in the way shrink. When that does not help either, the smallest rings are dropped.
    """
    rings, shrinks = rings.take(largest(rings, points)), 0
    while (excess := rings.points - points) > 0:
        corners, in_the_way = _free_corners(rings)
        if len(corners):
            kept = np.ones(rings.points, np.bool_)
            kept[corners[: min(excess, math.ceil(BATCH * rings.points))]] = False
            rings = rings.keep_vertices(kept)
        elif shrinks < MOST_SHRINKS:
            rings, shrinks = _shrunk(rings, in_the_way), shrinks + 1
        else:
            fewer = max(len(rings) - math.ceil(BATCH * excess / MIN_POINTS), 1)
            rings = rings.take(largest(rings, MIN_POINTS * fewer))
    return rings


def _free_corners(rings: Rings) -> tuple[Indices, Indices]:
    """Vertices that can all go at once and keep the topology, smallest corner first; and rings in the way."""
    spots = np.rint(np.column_stack((rings.x, rings.y)) * GRID)
    spare = np.flatnonzero((rings.counts > MIN_POINTS).repeat(rings.counts))
    corners = np.column_stack((rings.preceding[spare], spare, rings.following[spare]))
    triangles = np.asarray(shapely.polygons(spots[corners]))
    holder, held = shapely.STRtree(np.asarray(shapely.points(spots))).query(triangles, predicate="intersects")
    areas = np.full(rings.points, math.inf)
    areas[spare] = shapely.area(triangles)
    occupied = np.bincount(holder, minlength=len(spare)) > MIN_POINTS
    areas[spare[occupied & (areas[spare] > 0)]] = math.inf
    # Ties are broken in a scattered order, or a straight run would lose only one vertex a round.
    order = np.lexsort((np.random.default_rng(0).random(rings.points), areas))
    rank = np.argsort(order)
    chosen: Flags = (areas < math.inf) & (rank < rank[rings.preceding]) & (rank < rank[rings.following])
    lowest = np.minimum.reduceat(rank, rings.starts[:-1])[rings.owners]
    chosen &= (rings.counts[rings.owners] > MIN_POINTS + 1) | (rank == lowest)
    return order[chosen[order]], rings.owners[held]


def _shrunk(rings: Rings, candidates: Indices) -> Rings:
    """Shrink those of the candidates that are triangles with nothing inside, which can hit nothing."""
    chosen = np.zeros(len(rings), np.bool_)
    chosen[np.setdiff1d(candidates, exact_grid(rings).parents)] = True
    shares = (SHRINK * (chosen & (rings.counts == MIN_POINTS)))[rings.owners]
    across, down = rings.from_middles()
    return settled(rings.moved(rings.x - shares * across, rings.y - shares * down))


def topped_up(rings: Rings, points: int) -> Rings:
    """Settled rings with vertices added on their edges: up to so many, where the grid has room."""
    for _ in range(TOP_UPS):
        room = np.maximum(rings.sizes.edges // SHORTEST_PIECE - 1, 0)
        missing = min(points - rings.points, int(room.sum()))
        if missing <= 0:
            break
        rings = settled(rings.subdivided(1 + apportioned(missing, room)))
    return thinned(rings, points)


def apportioned(total: int, demand: Floats) -> Indices:
    """Whole numbers in proportion to the demand that add up to the total."""
    if not len(demand):
        return np.empty(0, np.int64)
    running = np.cumsum(demand)
    counts: Indices = np.diff(np.rint(running * (total / running[-1])).astype(np.int64), prepend=0)
    return counts


def largest(rings: Rings, points: int) -> Flags:
    """The largest rings that so many vertices can describe, and none without the ring that it lies in."""
    kept = np.ones(len(rings), np.bool_)
    if len(rings) * MIN_POINTS <= points:
        return kept
    areas, parents = rings.sizes.areas, EdgeGrid(rings).parents
    holes = (areas < 0) & (parents >= 0)
    ranks = np.abs(areas) + np.bincount(parents[holes], areas[holes], len(rings))
    outermost_first = np.argsort(-np.abs(areas), kind="stable")
    for ring in outermost_first[parents[outermost_first] >= 0]:
        ranks[ring] = min(ranks[ring], ranks[parents[ring]])
    best_first = outermost_first[np.argsort(-ranks[outermost_first], kind="stable")]
    kept[best_first[points // MIN_POINTS :]] = False
    return kept
