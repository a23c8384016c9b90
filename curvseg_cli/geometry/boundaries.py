"""The borders between regions. Each is stored once, as a chain with a region on either side."""

from functools import cached_property
from typing import Self

import numpy as np

from curvseg_cli.geometry.chains import NO_ENDS, Chains, Sizes, starts_of
from curvseg_cli.geometry.edges import expand
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.geometry.topology import EdgeGrid, exact_grid
from curvseg_cli.jit.arrays import Flags, Floats, Indices


class Boundaries(Chains):
    """Chains with the number of the region on their `left` and `right`. 0 is background, or outside.

    Left of (tx, ty) is (-ty, tx), as for rings. A region may be in several pieces. Boundaries are
    valid if they lie on the grid of results, and no edges touch but at a vertex or junction they share.
    """

    def __init__(
        self, x: Floats, y: Floats, starts: Indices, closed: Flags, left: Indices, right: Indices
    ) -> None:
        (opened,) = (~closed).nonzero()
        super().__init__(
            x, y, starts, np.array((starts[opened], starts[opened + 1] - 1)) if len(opened) else NO_ENDS
        )
        self.closed, self.left, self.right = closed, left, right
        self._rings: Rings | None = None  # the same chains, so that both share one grid of edges

    @classmethod
    def from_rings(cls, rings: Rings) -> Self:
        """Region 1 on its background."""
        left, right = np.ones(len(rings), np.int64), np.zeros(len(rings), np.int64)
        boundaries = cls(rings.x, rings.y, rings.starts, rings.closed, left, right)
        boundaries._rings = rings
        return boundaries

    @property
    def grid(self) -> EdgeGrid:
        """The edges as they would be written."""
        return exact_grid(self if self.ends.size else self.as_rings())

    def as_rings(self) -> Rings:
        """Boundaries without junctions as rings, whatever regions they part."""
        if self._rings is None:
            self._rings = Rings(self.x, self.y, self.starts)
        return self._rings

    @cached_property
    def sizes(self) -> Sizes:
        return super().sizes if self.ends.size else self.as_rings().sizes

    @property
    def uses(self) -> Indices:
        """In how many polygons' rings each chain lies."""
        uses: Indices = (self.left > 0).astype(np.int64) + (self.right > 0)
        return uses

    def written_points(self, counts: Indices) -> int:
        """The vertices over all polygons' rings, if the chains had so many. This is what -N counts."""
        return int(self.uses @ (counts - ~self.closed))

    def with_vertices(self, x: Floats, y: Floats, starts: Indices) -> Self:
        other = type(self)(x, y, starts, self.closed, self.left, self.right)
        if self.ends.size:
            other.junctions, other.by_junction = self.junctions, self.by_junction
        return other

    def between(self, left: Indices, right: Indices) -> Self:
        """The same chains between other regions."""
        return type(self)(self.x, self.y, self.starts, self.closed, left, right)

    def opened(self) -> Self:
        """The same with no closed chain: each of those ends where it began."""
        chain, rank = expand(self.counts + self.closed)
        vertices, starts = (
            self.starts[chain] + rank % self.counts[chain],
            starts_of(self.counts + self.closed),
        )
        none = np.zeros(len(self), np.bool_)
        return type(self)(self.x[vertices], self.y[vertices], starts, none, self.left, self.right)

    def take(self, chosen: Flags) -> Self:
        """The chosen chains."""
        if chosen.all():
            return self
        kept, starts = chosen.repeat(self.counts), starts_of(self.counts[chosen])
        sides = self.left[chosen], self.right[chosen]
        return type(self)(self.x[kept], self.y[kept], starts, self.closed[chosen], *sides)
