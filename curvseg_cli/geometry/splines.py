"""Chains of lines and cubic Bézier curves, end to end in flat arrays."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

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


@dataclass(frozen=True)
class Splines:
    """Chain c of `chains` has the segments starts[c] to starts[c + 1] - 1, which are as in `CurveRing`."""

    controls: Floats
    straight: Flags
    starts: Indices
    chains: Boundaries  # says which are closed and what regions they part; its vertices do not matter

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

    @property
    def written(self) -> int:
        """The segments over all polygons' rings. This is what -N counts."""
        return int(self.chains.uses @ self.counts)

    def take(self, chosen: Flags) -> "Splines":
        """The chosen chains."""
        if chosen.all():
            return self
        kept, starts = chosen.repeat(self.counts), starts_of(self.counts[chosen])
        return Splines(self.controls[kept], self.straight[kept], starts, self.chains.take(chosen))

    @cached_property
    def steps(self) -> Indices:
        """The edges that each segment needs for FLATNESS. A cubic bends most at one of its ends."""
        bends = np.diff(self.controls, 2, axis=1)
        bend = 6 * np.sqrt((bends * bends).sum(axis=2).max(axis=1))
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
        flatten(np.ascontiguousarray(self.controls), steps, firsts, closer_at_ends, points)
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
        bounds = starts_of(self.counts[chains])[pieces.ring_starts].tolist()
        rings = [CurveRing(controls[first:last], straight[first:last]) for first, last in pairwise(bounds)]
        return [rings[first:last] for first, last in pairwise(pieces.polygon_starts.tolist())]


def lines_between(starts: Floats, ends: Floats) -> Floats:
    """The control points of lines."""
    controls: Floats = starts[:, None] * (1 - THIRDS) + ends[:, None] * THIRDS
    return controls
