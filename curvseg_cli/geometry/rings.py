"""Closed polygonal curves, end to end in flat arrays.

Coordinates are in px. The object is on the left of every edge, where left of (tx, ty) is
(-ty, tx): exteriors have positive shoelace area and holes negative. No vertex is repeated.
"""

from collections.abc import Sequence
from typing import final

import numpy as np

from curvseg_cli.geometry.chains import Chains, starts_of
from curvseg_cli.geometry.kernels.rings import resample_rings
from curvseg_cli.jit.arrays import Flags, Floats, Indices
from curvseg_cli.units import MIN_POINTS


@final
class Rings(Chains):
    """Chains that are all closed."""

    @classmethod
    def from_arrays(cls, rings: Sequence[Floats]) -> "Rings":
        """From one (n, 2) array a ring."""
        x, y = np.concatenate([np.empty((0, 2)), *rings]).T.copy()
        return cls(x, y, starts_of(np.array([len(ring) for ring in rings], np.int64)))

    def with_vertices(self, x: Floats, y: Floats, starts: Indices) -> "Rings":
        return Rings(x, y, starts)

    def from_middles(self) -> tuple[Floats, Floats]:
        """x and y of each vertex, less the mean of its ring."""
        across, down = (z - (self.total(z) / self.counts).repeat(self.counts) for z in (self.x, self.y))
        return across, down

    def from_tips(self) -> "Rings":
        """The same rings, each begun at the vertex furthest from its middle, as its mirror image is."""
        across, down = self.from_middles()
        tips, firsts, beyond = self.least(-(across**2) - down**2), self.starts[:-1], self.starts[1:]
        shifts, lengths = np.array(((tips - firsts, tips - beyond), (beyond - tips, tips - firsts)))
        order = np.arange(self.points) + shifts.T.repeat(lengths.T.ravel())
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
        rings = super().keep_vertices(kept)
        return rings.take(rings.counts >= MIN_POINTS)

    def joined(self, other: "Rings") -> "Rings":
        starts = np.concatenate((self.starts, other.starts[1:] + self.points))
        return Rings(np.concatenate((self.x, other.x)), np.concatenate((self.y, other.y)), starts)

    def resampled(self, counts: Indices, weights: Floats, chosen: Flags) -> "Rings":
        """Each chosen ring with `counts` vertices, at equal steps of the edges' weights."""
        starts = starts_of(np.where(chosen, counts, self.counts))
        x, y = np.empty(starts[-1]), np.empty(starts[-1])
        resample_rings(self.x, self.y, self.starts, weights, chosen, x, y, starts)
        return Rings(x, y, starts)
