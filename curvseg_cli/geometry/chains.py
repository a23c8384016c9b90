"""Polygonal chains, end to end in flat arrays: what rings and shared borders have in common."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import NamedTuple, Self, TypeVar

import numpy as np

from curvseg_cli.geometry.edges import expand
from curvseg_cli.geometry.kernels.rings import find_least, measure_rings
from curvseg_cli.jit.arrays import Flags, Floats, Indices

NO_ENDS: Indices = np.empty((2, 0), np.int64)
JUNCTION_DAMPING = 0.05  # keeps a junction of nearly parallel chains from sliding along them
LINKS = {"following", "preceding", "owners", "siblings", "closed"}


class Sizes(NamedTuple):
    edges: Floats  # the length of the edge that leaves each vertex; the rest is per chain
    areas: Floats  # signed; of an open chain with its chord
    perimeters: Floats
    shortest: Floats
    longest: Floats


def starts_of(counts: Indices) -> Indices:
    starts = np.zeros(len(counts) + 1, np.int64)
    np.add.accumulate(counts, out=starts[1:])
    return starts


class Chains(ABC):
    """Chain c has the vertices starts[c] to starts[c + 1] - 1, in px. Treated as immutable.

    A closed chain repeats no vertex. An open one lists the junctions at both its ends, and its last
    vertex has an edge of no length, to itself.
    """

    def __init__(self, x: Floats, y: Floats, starts: Indices, ends: Indices = NO_ENDS) -> None:
        self.x, self.y, self.starts = x, y, starts
        self.ends = ends  # the first vertices of the open chains in row 0, and their last ones in row 1
        self.counts: Indices = starts[1:] - starts[:-1]

    @abstractmethod
    def with_vertices(self, x: Floats, y: Floats, starts: Indices) -> Self:
        """The same chains, between the same junctions and regions, through other vertices."""

    def __len__(self) -> int:
        return len(self.counts)

    @property
    def points(self) -> int:
        return len(self.x)

    @cached_property
    def closed(self) -> Flags:
        return np.ones(len(self), np.bool_)

    @cached_property
    def junctions(self) -> Indices:
        """The number of the junction at each of the `ends`. Ends on one spot share a junction."""
        spots = self.x[self.ends] + 1j * self.y[self.ends]
        return np.unique(spots, return_inverse=True)[1].reshape(self.ends.shape)

    @cached_property
    def by_junction(self) -> Indices:
        """The flattened `ends` in the order of their junctions."""
        return np.argsort(self.junctions, axis=None, kind="stable")

    @cached_property
    def siblings(self) -> Indices:
        """For each vertex, the next in a cycle through all that lie on its junction; or else itself."""
        siblings = np.arange(self.points)
        if self.ends.size:
            ends = self.ends.ravel()[self.by_junction]
            siblings[ends] = ends[next_in_group(self.junctions.ravel()[self.by_junction])]
        return siblings

    def shared(self, flags: Flags) -> Flags:
        """The flags, with each junction flagged in all its chains if it is in one."""
        if not self.ends.size:
            return flags
        flags = flags.copy()
        flags[self.ends] = np.bincount(self.junctions.ravel(), flags[self.ends].ravel())[self.junctions] > 0
        return flags

    @cached_property
    def following(self) -> Indices:
        """The next vertex along its chain, for each vertex."""
        following = np.arange(1, self.points + 1)
        following[self.starts[1:] - 1] = self.starts[:-1]
        if self.ends.size:
            following[self.ends[1]] = self.ends[1]
        return following

    @cached_property
    def preceding(self) -> Indices:
        preceding = np.arange(-1, self.points - 1)
        preceding[self.starts[:-1]] = self.starts[1:] - 1
        if self.ends.size:
            preceding[self.ends[0]] = self.ends[0]
        return preceding

    @cached_property
    def owners(self) -> Indices:
        """The chain of each vertex."""
        return np.arange(len(self)).repeat(self.counts)

    @cached_property
    def sizes(self) -> Sizes:
        edges, table = np.empty(self.points), np.empty((len(Sizes._fields) - 1, len(self)))
        measure_rings(self.x, self.y, self.starts, edges, table)
        sizes = Sizes(edges, table[0], table[1], table[2], table[3])
        if self.ends.size:
            sizes.perimeters[~self.closed] -= edges[self.ends[1]]
            edges[self.ends[1]] = 0.0
        return sizes

    def turns(self) -> Floats:
        """The angle at each vertex from one edge to the next, positive to the left. Not for `ends`."""
        heading = np.arctan2(self.y[self.following] - self.y, self.x[self.following] - self.x)
        turns: Floats = (heading - heading[self.preceding] + np.pi) % (2 * np.pi) - np.pi
        return turns

    @cached_property
    def xy(self) -> Floats:
        """The vertices as an (n, 2) array."""
        return np.column_stack((self.x, self.y))

    def at(self, xy: Floats) -> Self:
        """`moved`, for such an array."""
        return self.moved(*xy.T.copy())

    def along_frame(self, width: int, height: int) -> Flags:
        """The edges that lie on the border of an image."""
        x, y, ahead = self.x, self.y, self.following
        upright, level = (
            ((x == 0) | (x == width)) & (x == x[ahead]),
            ((y == 0) | (y == height)) & (y == y[ahead]),
        )
        return np.asarray(upright | level)

    def agreed_shifts(self, normals: Floats, offsets: Floats) -> Floats:
        """For each of the `ends`, the shift of its junction that best meets their offsets along normals."""
        matrices = np.tile(JUNCTION_DAMPING * np.eye(2), (self.junctions.max() + 1, 1, 1))
        pulls = np.zeros((len(matrices), 2))
        np.add.at(matrices, self.junctions, normals[..., None] * normals[..., None, :])
        np.add.at(pulls, self.junctions, normals * offsets[..., None])
        return np.asarray(np.linalg.solve(matrices, pulls[..., None])[self.junctions, :, 0], np.float64)

    def displaced(self, x: Floats, y: Floats, normal_x: Floats, normal_y: Floats, offsets: Floats) -> Self:
        """The vertices at so many px along the normals from (x, y). Ends that meet there still do."""
        dx, dy, ends = offsets * normal_x, offsets * normal_y, self.ends
        if ends.size and offsets[ends].any():
            shifts = self.agreed_shifts(np.stack((normal_x[ends], normal_y[ends]), axis=-1), offsets[ends])
            dx[ends], dy[ends] = shifts[..., 0], shifts[..., 1]
        return self.moved(x + dx, y + dy)

    def straightened(self) -> Self:
        """Without the vertices that lie exactly in line with their neighbours."""
        dx, dy = self.x[self.following] - self.x, self.y[self.following] - self.y
        turning = dx * dy[self.preceding] != dy * dx[self.preceding]
        turning[self.ends] = True
        return self.keep_vertices(turning)

    def arrays(self) -> list[Floats]:
        """One (n, 2) array a chain."""
        return np.split(np.column_stack((self.x, self.y)), self.starts[1:-1]) if len(self) else []

    def moved(self, x: Floats, y: Floats) -> Self:
        """The same vertices in other places. They share what has been worked out of their LINKS."""
        other = self.with_vertices(x, y, self.starts)
        vars(other).update({name: vars(self)[name] for name in LINKS & vars(self).keys()})
        return other

    def total(self, values: Floats | Flags) -> Floats:
        """The sum over each chain of one value a vertex."""
        return np.add.reduceat(values, self.starts[:-1], dtype=np.float64)

    def least(self, values: Floats) -> Indices:
        """The first vertex of each chain that has its least value."""
        return least_of(values, self.starts)

    def keep_vertices(self, kept: Flags) -> Self:
        """The chosen vertices, among which must be the `ends`."""
        if kept.all():
            return self
        return self.with_vertices(self.x[kept], self.y[kept], starts_of(self.total(kept).astype(np.int64)))

    def subdivided(self, pieces: Indices) -> Self:
        """The same shapes, with each edge cut into equal pieces."""
        edges, ranks = expand(pieces)
        share = ranks / pieces[edges]
        x, y = (z[edges] + share * (z[self.following] - z)[edges] for z in (self.x, self.y))
        return self.with_vertices(x, y, starts_of(pieces)[self.starts])


AnyChains = TypeVar("AnyChains", bound=Chains)


def next_in_group(groups: Indices) -> Indices:
    """For each of some sorted values, the place of the next equal one; for the last, that of the first."""
    ahead = np.arange(1, len(groups) + 1)
    firsts = np.flatnonzero(np.diff(groups, prepend=-1))
    ahead[np.roll(firsts, -1) - 1] = firsts
    return ahead


def least_of(values: Floats, starts: Indices) -> Indices:
    """The place of the first least value in each group, where group g begins at starts[g]."""
    least = np.empty(len(starts) - 1, np.int64)
    find_least(values, starts, least)
    return least
