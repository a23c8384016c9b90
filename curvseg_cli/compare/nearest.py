"""The nearest of many edges, for many points at once."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from curvseg_cli.geometry.edges import expand

Points = NDArray[np.complex128]  # x + iy
Reals = NDArray[np.float64]
Indices = NDArray[np.intp]

MAX_CELLS = 1 << 30  # along one axis, so that a cell's number fits 64 bits
MAX_CANDIDATES = 64  # edges in a cell; with more, the tree is quicker
BATCH = 1 << 11  # points at a time, which keeps their candidates in the processor's cache


class Edges(NamedTuple):
    start: Points
    end: Points

    def pick(self, chosen: Indices) -> "Edges":
        return Edges(self.start[chosen], self.end[chosen])

    def lengths(self) -> Reals:
        return np.abs(self.end - self.start)

    def distances(self, points: Points) -> Reals:
        """From each point to the edge in the same place."""
        along, offset = self.end - self.start, points - self.start
        return np.asarray(np.abs(offset - along * (offset / along).real.clip(0, 1)))


class EdgeIndex:
    """A grid answers for points close to an edge, as most are in a comparison, and a tree for the rest."""

    def __init__(self, edges: Edges) -> None:
        self.edges = edges
        self._origin = complex(edges.start.real.min(), edges.start.imag.min())
        self._lengths = lengths = edges.lengths()
        self._turns = (edges.end - edges.start).conj() / lengths
        self._reach = max(float(lengths.mean()), float(np.abs(edges.start - self._origin).max()) / MAX_CELLS)
        # A cell is two reaches wide and lists every edge within one reach. Edges are marked by points at
        # most one reach apart, so that such an edge has a mark within 1.5 reaches of the cell.
        counts = np.ceil(lengths / self._reach).astype(np.intp)
        owners, ranks = expand(counts)
        marks = edges.start[owners] + (edges.end - edges.start)[owners] * (ranks + 0.5) / counts[owners]
        first, last = (self._cells(marks + side * self._reach * (1 + 1j)) for side in (-1.5, 1.5))
        (columns, rows), steps = (last[0] - first[0], last[1] - first[1]), range(3)
        covered = [(x, y, np.flatnonzero((columns >= x) & (rows >= y))) for x in steps for y in steps]
        keys = np.concatenate([_key(first[0][some] + x, first[1][some] + y) for x, y, some in covered])
        order = np.argsort(keys, kind="stable")
        keys, self._listed = keys[order], np.concatenate([owners[some] for *_, some in covered])[order]
        self._firsts = np.flatnonzero(np.concatenate([[True], keys[1:] != keys[:-1]]))
        self._keys, self._counts = keys[self._firsts], np.diff(self._firsts, append=len(keys))

    def nearest(self, points: Points) -> tuple[Reals, Indices]:
        """For each point, its distance to the nearest edge and that edge's number."""
        keys = _key(*self._cells(points))
        order = np.argsort(keys)  # cell by cell, so that the index is read in order
        numbers = np.empty(len(points), np.intp)
        for at in range(0, len(points), BATCH):
            some = order[at : at + BATCH]
            numbers[some] = self._from_grid(points[some], keys[some])
        far = np.flatnonzero(numbers < 0)
        for at in range(0, len(far), BATCH):
            some = far[at : at + BATCH]
            numbers[some] = self._tree.nearest(shapely.points(points[some].real, points[some].imag))
        return self.edges.pick(numbers).distances(points), numbers

    def _from_grid(self, points: Points, keys: Indices) -> Indices:
        """The nearest edge's number, or -1 where the grid cannot be sure of it."""
        cells = np.searchsorted(self._keys[:-1], keys)
        firsts, counts = self._firsts[cells], self._counts[cells] * (self._keys[cells] == keys)
        counts[counts > MAX_CANDIDATES] = 0
        owners, ranks = expand(counts)
        candidates = self._listed[firsts[owners] + ranks]
        squares = self._squared_distances(points[owners], candidates)
        least = np.full(len(points), self._reach**2)
        np.minimum.at(least, owners, squares)
        best = np.flatnonzero(squares == least[owners])
        numbers = np.full(len(points), -1, np.intp)
        numbers[owners[best]] = candidates[best]
        return numbers

    def _squared_distances(self, points: Points, numbers: Indices) -> Reals:
        """In each edge's own frame, which takes neither a division nor a root."""
        local = (points - self.edges.start[numbers]) * self._turns[numbers]
        beyond = local.real - np.minimum(np.maximum(local.real, 0), self._lengths[numbers])
        return np.asarray(beyond * beyond + local.imag * local.imag)

    def _cells(self, points: Points) -> tuple[Indices, Indices]:
        scaled = (points - self._origin) / (2 * self._reach)
        column, row = np.floor([scaled.real, scaled.imag]).clip(-MAX_CELLS, MAX_CELLS).astype(np.intp)
        return column, row

    @cached_property
    def _tree(self) -> shapely.STRtree:
        ends = np.column_stack(self.edges).view(float).reshape(-1, 2, 2)
        return shapely.STRtree(np.asarray(shapely.linestrings(ends)))


def _key(column: Indices, row: Indices) -> Indices:
    return row * (4 * MAX_CELLS) + column
