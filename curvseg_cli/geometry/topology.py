"""Crossings, nesting, and the surgery by which curves split, merge and enclose holes."""

import math
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from curvseg_cli.geometry.chains import AnyChains, Chains
from curvseg_cli.geometry.kernels.crossings import (
    cast_rays,
    find_crossings,
    gather_cycles,
    index_edges,
    nest_rings,
)
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.jit.arrays import Flags, Floats, Indices
from curvseg_cli.units import DECIMALS, MIN_POINTS

GRID = 10.0**DECIMALS  # steps in a px of the grid that results lie on
CELL_EDGES = 2.0  # a cell is at least this many mean edges wide, so that an edge lies in few cells
CELLS_PER_EDGE = 2.0  # and there are at most this many cells for each edge, so that memory is O(N)
ENTRIES_PER_EDGE = 8  # cells that the mean edge can then be listed in
CORNER_CUT = 0.25  # px; how far the two corners made at a crossing are drawn apart
MAX_SURGERIES = 6  # drawing corners apart can cause a new crossing; so many rounds mend that


class EdgeGrid:
    """The edges of some rings or other chains, sorted into square cells."""

    def __init__(self, rings: Chains) -> None:
        self.rings = rings
        self._entries = np.empty((ENTRIES_PER_EDGE * rings.points + 1, 2), np.int32)
        if not len(rings):
            return
        left, top = rings.x.min(), rings.y.min()
        width, height = rings.x.max() - left + 1.0, rings.y.max() - top + 1.0
        most = CELLS_PER_EDGE * rings.points
        mean_edge = rings.sizes.perimeters.sum() / rings.points
        cell = max(CELL_EDGES * mean_edge, math.sqrt(width * height / most), (width + height) / most)
        columns, rows = int(width / cell) + 2, int(height / cell) + 2
        self._frame = (left - cell / 2, top - cell / 2, 1.0 / cell, columns, rows)
        self._cells = np.zeros(columns * rows, np.int32)
        end = index_edges(rings.x, rings.y, rings.following, self._frame, self._cells, self._entries)
        self._entries = self._entries[:end]

    def crossings(self, *, touching: bool = False) -> tuple[Indices, Indices]:
        """The pairs of edges that cross, or also touch."""
        rings = self.rings
        pairs, found = np.empty(0, np.int64), rings.points
        while found > len(pairs):
            pairs = np.empty(found, np.int64)
            found = find_crossings(rings.x, rings.y, rings.following, self._entries, touching, pairs)
        if not found:
            return pairs[:0], pairs[:0]
        pairs = pairs[:found]
        if rings.ends.size:
            nodes, (first, second) = np.arange(rings.points), np.divmod(pairs, rings.points)
            nodes[rings.ends] = rings.points + rings.junctions
            a, b, c, d = nodes[[first, rings.following[first], second, rings.following[second]]]
            pairs = pairs[(a != c) & (a != d) & (b != c) & (b != d)]
        first, second = np.divmod(np.unique(pairs), rings.points)
        return first, second

    def hits(self, vertices: Indices) -> tuple[Indices, Flags]:
        """The other chain that lies next to the left of each vertex, or -1; and if it runs down there."""
        rings, hits, downwards = self.rings, np.empty_like(vertices), np.empty(len(vertices), np.bool_)
        grid = self._frame, self._cells, self._entries
        cast_rays(rings.x, rings.y, rings.following, rings.owners, *grid, vertices, hits, downwards)
        return hits, downwards

    @cached_property
    def _nesting(self) -> Indices:
        rings, areas = self.rings, self.rings.sizes.areas
        if len(rings) < 2:
            return np.array([[-1], [0]]).repeat(len(rings), axis=1)
        leftmost = rings.least(rings.x)
        order = rings.x[leftmost].argsort()
        seen, downwards = self.hits(leftmost[order])
        return nested(order, seen, downwards != (areas[seen] > 0), areas)

    @property
    def parents(self) -> Indices:
        """The ring that directly encloses each ring, or -1. The rings must not cross."""
        parents: Indices = self._nesting[0]
        return parents

    def nests_like(self, other: "EdgeGrid") -> bool:
        """Whether each ring has the same parent in both, and turns the same way. None may cross."""
        turns_alike = self.rings.sizes.areas * other.rings.sizes.areas > 0
        return bool((turns_alike & (self.parents == other.parents)).all())

    @property
    def bounding(self) -> Flags:
        """Which rings part winding number 1 from 0. The others turned inside out or were swallowed."""
        areas, outside = self.rings.sizes.areas, self._nesting[1]
        bounding: Flags = ((areas > 0) & (outside == 0)) | ((areas < 0) & (outside == 1))
        return bounding


def nested(rings: Indices, seen: Indices, within: Flags, areas: Floats) -> Indices:
    """Each ring's parent or -1, and the winding number outside it. `nest_rings` explains the arguments."""
    nesting = np.zeros((2, len(areas)), np.int64)
    nesting[0] = -1
    nest_rings(rings, seen, within, areas, nesting)
    return nesting


def untangle(rings: Rings) -> tuple[Rings, Indices, Flags]:
    """The boundary of the region that the rings wind round at least once.

    Also returns, for each new ring, the old ring that it starts on, and whether it was cut.
    """
    origins, cut = np.arange(len(rings)), np.zeros(len(rings), np.bool_)
    for _ in range(MAX_SURGERIES):
        grid = EdgeGrid(rings)
        first, second = grid.crossings()
        if not len(first):
            break
        rings, sources, rejoined = _rejoin(rings, first, second)
        origins, cut = origins[sources], cut[sources] | rejoined
    else:
        grid = EdgeGrid(rings)
    kept = grid.bounding
    return rings.take(kept), origins[kept], cut[kept]


def _rejoin(rings: Rings, first: Indices, second: Indices) -> tuple[Rings, Indices, Flags]:
    """Cut both edges at each crossing and swap their continuations."""
    crossed, others = np.concatenate((first, second)), np.concatenate((second, first))
    shares, node_x, node_y = _crossing_points(rings, crossed, others)
    x, y = np.concatenate((rings.x, node_x)), np.concatenate((rings.y, node_y))

    # Each crossed edge gets a node at each of its crossings, linked in their order along it.
    along = np.lexsort((shares, crossed))
    nodes, edges = rings.points + along, crossed[along]
    before, after = edges.copy(), rings.following[edges]
    same_edge = edges[1:] == edges[:-1]
    before[1:][same_edge] = nodes[:-1][same_edge]
    after[:-1][same_edge] = nodes[1:][same_edge]
    following = np.concatenate((rings.following, np.empty_like(nodes)))
    following[before] = nodes
    following[nodes] = after

    # The two nodes of a crossing lie len(first) apart, so this swaps where they lead.
    following[rings.points :] = np.roll(following[rings.points :], len(first))
    x[nodes], y[nodes] = _drawn_in(x, y, nodes, before, following[nodes])

    order, starts = cycles(following)
    joined = Rings(x[order], y[order], starts)
    old_vertices = np.concatenate((np.arange(rings.points), crossed))
    sources = rings.owners[old_vertices[order[starts[:-1]]]]
    was_cut = joined.total(order >= rings.points) > 0
    kept = joined.counts >= MIN_POINTS
    return joined.take(kept), sources[kept], was_cut[kept]


def _crossing_points(rings: Rings, edges: Indices, others: Indices) -> tuple[Floats, Floats, Floats]:
    """Where each edge meets its other: the share of its length, and x and y."""
    dx, dy = rings.x[rings.following] - rings.x, rings.y[rings.following] - rings.y
    apart_x, apart_y = rings.x[others] - rings.x[edges], rings.y[others] - rings.y[edges]
    offset = apart_x * dy[others] - apart_y * dx[others]
    skew = dx[edges] * dy[others] - dy[edges] * dx[others]
    shares = np.divide(offset, skew, out=np.zeros_like(skew), where=skew != 0).clip(0.0, 1.0)
    return shares, rings.x[edges] + shares * dx[edges], rings.y[edges] + shares * dy[edges]


def cycles(following: Indices) -> tuple[Indices, Indices]:
    """The members of a permutation cycle by cycle, and where each cycle starts. -1 marks no member."""
    order, starts = np.empty_like(following), np.empty(len(following) + 1, np.int64)
    count = gather_cycles(following.copy(), order, starts)
    return order[: starts[count]], starts[: count + 1].copy()


def _drawn_in(
    x: Floats, y: Floats, corners: Indices, before: Indices, after: Indices
) -> tuple[Floats, Floats]:
    """The corners, each moved a little way into its own angle."""
    new_x, new_y = x[corners], y[corners]
    for neighbours in (before, after):
        dx, dy = x[neighbours] - x[corners], y[neighbours] - y[corners]
        share = CORNER_CUT / np.maximum(np.hypot(dx, dy), 1.0)
        new_x, new_y = new_x + share * dx, new_y + share * dy
    return new_x, new_y


_exact_grids: WeakKeyDictionary[Chains, EdgeGrid] = WeakKeyDictionary()  # later stages ask for the same again


def snapped(rings: AnyChains) -> AnyChains:
    """The rings on the grid of results."""
    return rings.moved(np.rint(rings.x * GRID) / GRID + 0.0, np.rint(rings.y * GRID) / GRID + 0.0)


def exact_grid(rings: Chains) -> EdgeGrid:
    """The grid of the rings as they would be written, in whole steps, where every test is exact."""
    if rings not in _exact_grids:
        _exact_grids[rings] = EdgeGrid(rings.moved(np.rint(rings.x * GRID), np.rint(rings.y * GRID)))
    return _exact_grids[rings]
