"""Chains of lines, and cubic Bézier curves or circular arcs, end to end in flat arrays."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.chains import starts_of
from curvseg_cli.geometry.edges import expand
from curvseg_cli.geometry.faces import Pieces
from curvseg_cli.geometry.kernels.splines import flatten
from curvseg_cli.geometry.segments import CurveRing, Curves
from curvseg_cli.geometry.topology import snapped
from curvseg_cli.jit.arrays import Flags, Floats, Indices

FLATNESS = 0.03  # px; the most that a polygon's edge lies from the curve that it follows, before rounding
THIRDS = np.array([0, 1 / 3, 2 / 3, 1])[:, None]
BULGE_DECIMALS = 10  # drop the noise of arithmetic, so that half a circle has exactly 1

Spots = NDArray[np.complex128]  # points as x + iy


@dataclass(frozen=True)
class Splines:
    """Chain c of `chains` has the segments starts[c] to starts[c + 1] - 1, which are as in `CurveRing`."""

    controls: Floats
    straight: Flags
    starts: Indices
    chains: Boundaries  # says which are closed and what regions they part; its vertices do not matter
    circular: bool = False  # whether each cubic stands for the arc that has its ends and tangents

    @classmethod
    def from_polygon(cls, polygon: Boundaries) -> "Splines":
        """A line for each edge."""
        vertices = np.column_stack((polygon.x, polygon.y))
        edges = np.delete(np.arange(polygon.points), polygon.ends[1])
        controls = lines_between(vertices[edges], vertices[polygon.following[edges]])
        return cls(
            controls, np.ones(len(edges), np.bool_), starts_of(polygon.counts - ~polygon.closed), polygon
        )

    @cached_property
    def counts(self) -> Indices:
        return np.diff(self.starts)

    @cached_property
    def halves(self) -> Floats:
        """Half the angle by which each arc turns, from x toward y. Lines and cubics have 0."""
        if not self.circular:
            return np.zeros(len(self.straight))
        return np.where(self.straight, 0.0, half_turns(self.controls))

    @property
    def written(self) -> int:
        """The segments over all polygons' rings. This is what -N counts. A circle's halves are one."""
        halved = np.add.reduceat(np.abs(_bulges(self.halves)) == 1, self.starts[:-1], dtype=np.int64) == 2
        return int(self.chains.uses @ (self.counts - (halved & (self.counts == 2) & self.chains.closed)))

    def take(self, chosen: Flags) -> "Splines":
        """The chosen chains."""
        if chosen.all():
            return self
        kept, starts = chosen.repeat(self.counts), starts_of(self.counts[chosen])
        return Splines(
            self.controls[kept], self.straight[kept], starts, self.chains.take(chosen), self.circular
        )

    @cached_property
    def steps(self) -> Indices:
        """The edges that each segment needs for FLATNESS. A cubic bends most at one of its ends."""
        spots = spots_of(self.controls)
        if self.circular:
            bend = 2 * np.abs((spots[:, 3] - spots[:, 0]) * self.halves) / np.sinc(self.halves / np.pi)
        else:
            bend = 6 * np.abs(np.diff(spots, 2)).max(axis=1)
        steps: Indices = np.ceil(np.sqrt(bend / (8 * FLATNESS))).astype(np.int64)
        return np.where(self.straight, 1, np.maximum(steps, 2))

    @cached_property
    def polygon(self) -> Boundaries:
        """The edges that follow the curves, on the grid of results."""
        return snapped(self.flattened(self.steps)[0])

    def vertex_counts(self, steps: Indices) -> Indices:
        """The vertices that each segment gives a polygon: the last of an open chain also gives its end."""
        counts = steps.copy()
        counts[self.starts[1:][~self.chains.closed] - 1] += 1
        return counts

    def flattened(self, steps: Indices, *, closer_at_ends: bool = False) -> tuple[Boundaries, Indices]:
        """Each segment as so many edges, and the segment of each vertex."""
        counts = self.vertex_counts(steps)
        firsts = starts_of(counts)
        points = np.empty((2, firsts[-1]))
        flatten(np.ascontiguousarray(self.controls), self.halves, steps, firsts, closer_at_ends, points)
        chains = self.chains.with_vertices(points[0], points[1], firsts[self.starts])
        return chains, np.arange(len(counts)).repeat(counts)

    def rings(self, pieces: Pieces) -> Curves:
        """The segments of each ring of the `polygon`'s pieces."""
        chains, backwards = np.divmod(pieces.sides, 2)
        side, rank = expand(self.counts[chains])
        turned = backwards[side] == 1
        segments = np.where(
            turned, self.starts[chains + 1][side] - 1 - rank, self.starts[chains][side] + rank
        )
        controls, straight = self.controls[segments], self.straight[segments]
        controls[turned] = controls[turned, ::-1]
        bounds = starts_of(self.counts[chains])[pieces.ring_starts]
        columns: tuple[Any, ...] = controls, straight
        if self.circular:
            halves = np.where(turned, -1, 1) * self.halves[segments]
            parts = np.ceil(np.abs(halves) / (np.pi / 4)).astype(np.int64).clip(1)
            arc, rank = expand(parts)
            start, stop = (_along(controls[arc], halves[arc], (rank + end) / parts[arc]) for end in (0, 1))
            bulges = np.where(rank == 0, _bulges(halves)[arc], np.nan)
            columns = arcs_between(start, stop, (halves / parts)[arc]), straight[arc], bulges
            bounds = starts_of(parts)[bounds]
        rings = [
            CurveRing(*(each[first:last] for each in columns)) for first, last in pairwise(bounds.tolist())
        ]
        return [rings[first:last] for first, last in pairwise(pieces.polygon_starts.tolist())]


def lines_between(starts: Floats, ends: Floats) -> Floats:
    """The control points of lines."""
    controls: Floats = starts[:, None] * (1 - THIRDS) + ends[:, None] * THIRDS
    return controls


def spots_of(points: Floats) -> Spots:
    return points[..., 0] + 1j * points[..., 1]


def half_turns(controls: Floats) -> Floats:
    """The angle from each segment's first handle to its chord."""
    spots = spots_of(controls)
    return np.angle((spots[:, 3] - spots[:, 0]) * (spots[:, 1] - spots[:, 0]).conj())


def arcs_between(starts: Spots, ends: Spots, halves: Floats) -> Floats:
    """The control points of the cubics that have the ends, tangents and middles of arcs."""
    handles, turns = (ends - starts) / (3 * np.cos(halves / 2) ** 2), np.exp(1j * halves)
    spots = np.column_stack((starts, starts + handles / turns, ends - handles * turns, ends))
    return np.stack((spots.real, spots.imag), axis=2)


def _along(controls: Floats, halves: Floats, shares: Floats) -> Spots:
    """The point at a share of each arc's length."""
    starts, _, _, ends = spots_of(controls).T
    ways = (
        shares
        * np.sinc(shares * halves / np.pi)
        / np.sinc(halves / np.pi)
        * np.exp(1j * (shares - 1) * halves)
    )
    return np.asarray(starts + ways * (ends - starts))


def _bulges(halves: Floats) -> Floats:
    return np.tan(halves / 2).round(BULGE_DECIMALS)
