"""Closed polygonal curves, end to end in flat arrays.

Coordinates are in px. The object is on the left of every edge, where left of (tx, ty) is
(-ty, tx): exteriors have positive shoelace area and holes negative. No vertex is repeated.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from curvseg_cli.geometry.edges import expand
from curvseg_cli.geometry.kernels.rings import measure_rings, resample_rings
from curvseg_cli.jit.arrays import Flags, Floats, Indices
from curvseg_cli.units import MIN_POINTS


class Sizes(NamedTuple):
    edges: Floats  # the length of the edge that leaves each vertex; the rest is per ring
    areas: Floats  # signed
    perimeters: Floats
    shortest: Floats
    longest: Floats


def starts_of(counts: Indices) -> Indices:
    starts = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, out=starts[1:])
    return starts


class Rings:
    """Ring r has the vertices starts[r] to starts[r + 1] - 1. Treated as immutable."""

    def __init__(self, x: Floats, y: Floats, starts: Indices) -> None:
        self.x, self.y, self.starts = x, y, starts
        self.counts: Indices = starts[1:] - starts[:-1]

    @classmethod
    def from_arrays(cls, rings: Sequence[Floats]) -> "Rings":
        """From one (n, 2) array a ring."""
        x, y = np.concatenate([np.empty((0, 2)), *rings]).T.copy()
        return cls(x, y, starts_of(np.array([len(ring) for ring in rings], np.int64)))

    def __len__(self) -> int:
        return len(self.counts)

    @property
    def points(self) -> int:
        return len(self.x)

    @cached_property
    def following(self) -> Indices:
        """The next vertex along its ring, for each vertex."""
        following = np.arange(1, self.points + 1)
        following[self.starts[1:] - 1] = self.starts[:-1]
        return following

    @cached_property
    def preceding(self) -> Indices:
        preceding = np.arange(-1, self.points - 1)
        preceding[self.starts[:-1]] = self.starts[1:] - 1
        return preceding

    @cached_property
    def owners(self) -> Indices:
        """The ring of each vertex."""
        return np.arange(len(self)).repeat(self.counts)

    @cached_property
    def sizes(self) -> Sizes:
        edges, sizes = np.empty(self.points), np.empty((len(Sizes._fields) - 1, len(self)))
        measure_rings(self.x, self.y, self.starts, edges, sizes)
        return Sizes(edges, *sizes)

    def turns(self) -> Floats:
        """The angle at each vertex from one edge to the next, positive where the object is convex."""
        heading = np.arctan2(self.y[self.following] - self.y, self.x[self.following] - self.x)
        turns: Floats = (heading - heading[self.preceding] + np.pi) % (2 * np.pi) - np.pi
        return turns

    def arrays(self) -> list[Floats]:
        """One (n, 2) array a ring."""
        return np.split(np.column_stack((self.x, self.y)), self.starts[1:-1]) if len(self) else []

    def moved(self, x: Floats, y: Floats) -> "Rings":
        return Rings(x, y, self.starts)

    def total(self, values: Floats | Flags) -> Floats:
        """The sum over each ring of one value a vertex."""
        return np.add.reduceat(values, self.starts[:-1], dtype=np.float64)

    def least(self, values: Floats) -> Indices:
        """The vertex of each ring that has its least value."""
        lowest = np.minimum.reduceat(values, self.starts[:-1])
        candidates = np.flatnonzero(values == lowest.repeat(self.counts))
        return candidates[np.searchsorted(candidates, self.starts[:-1])]

    def from_middles(self) -> tuple[Floats, Floats]:
        """x and y of each vertex, less the mean of its ring."""
        across, down = (z - (self.total(z) / self.counts).repeat(self.counts) for z in (self.x, self.y))
        return across, down

    def from_tips(self) -> "Rings":
        """The same rings, each begun at the vertex furthest from its middle, as its mirror image is."""
        across, down = self.from_middles()
        shifts = self.least(-(across**2) - down**2) - self.starts[:-1]
        order = np.arange(self.points) + shifts.repeat(self.counts)
        order -= (order >= self.starts[1:].repeat(self.counts)) * self.counts.repeat(self.counts)
        return self.moved(self.x[order], self.y[order])

    def take(self, chosen: Flags) -> "Rings":
        """The chosen rings."""
        if chosen.all():
            return self
        kept = chosen.repeat(self.counts)
        return Rings(self.x[kept], self.y[kept], starts_of(self.counts[chosen]))

    def without_specks(self, min_area: float) -> "Rings":
        return self.take(np.abs(self.sizes.areas) >= min_area)

    def keep_vertices(self, kept: Flags) -> "Rings":
        """The chosen vertices, without the rings that then have too few."""
        if kept.all():
            return self
        counts = self.total(kept).astype(np.int64)
        return Rings(self.x[kept], self.y[kept], starts_of(counts)).take(counts >= MIN_POINTS)

    def joined(self, other: "Rings") -> "Rings":
        starts = np.concatenate((self.starts, other.starts[1:] + self.points))
        return Rings(np.concatenate((self.x, other.x)), np.concatenate((self.y, other.y)), starts)

    def resampled(self, counts: Indices, weights: Floats, chosen: Flags) -> "Rings":
        """Each chosen ring with `counts` vertices, at equal steps of the edges' weights."""
        starts = starts_of(np.where(chosen, counts, self.counts))
        x, y = np.empty(starts[-1]), np.empty(starts[-1])
        resample_rings(self.x, self.y, self.starts, weights, chosen, x, y, starts)
        return Rings(x, y, starts)

    def subdivided(self, pieces: Indices) -> "Rings":
        """The same shapes, with each edge cut into equal pieces."""
        edges, ranks = expand(pieces)
        share = ranks / pieces[edges]
        x, y = (z[edges] + share * (z[self.following] - z)[edges] for z in (self.x, self.y))
        return Rings(x, y, starts_of(pieces)[self.starts])
