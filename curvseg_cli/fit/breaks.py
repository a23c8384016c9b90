"""Which points of a dense outline become vertices, and where those vertices go."""

import math

import numpy as np

from curvseg_cli.curve.rings import Rings, starts_of
from curvseg_cli.kernels import breaks as kernels
from curvseg_cli.kernels.arrays import Flags, Floats, Indices
from curvseg_cli.kernels.lines import COLUMNS, X, Y, accumulate_moments
from curvseg_cli.kernels.vertices import place_vertices
from curvseg_cli.parameters import MIN_POINTS

FEWEST_BY_CHOICE = 4  # vertices that a ring keeps unless N forces it lower: a pixel has four corners
RIGID = 1e12  # px; a tether that holds a vertex on the image's border
ANY_COST = 1e300  # px³; lets every break go but those that must stay, whose cost is infinite
BATCH = 0.5  # of the vertices still to be removed go in one round; the others adjust before the next


class Breaks:
    """A choice of points on a dense outline: the polygon has one edge for each stretch between two."""

    def __init__(self, outline: Rings, border: Flags, points: Indices | None = None) -> None:
        """`border` has two rows, for the points whose x or whose y is on the image's border. Those stay."""
        self._outline, self._border = outline, border
        self._moments = np.empty((outline.points + len(outline), COLUMNS))
        accumulate_moments(outline.x, outline.y, outline.starts, self._moments)
        self._choose(np.arange(outline.points) if points is None else points)

    def __len__(self) -> int:
        return len(self.points)

    def _choose(self, points: Indices) -> None:
        self.points = points  # in order round each ring, but not sorted once they have moved
        self._owners = self._outline.owners[points]
        self._starts = starts_of(np.bincount(self._owners, minlength=len(self._outline)))
        self._origins = self._outline.starts[self._owners]
        self._locked = self._border[0, points] | self._border[1, points]
        self._links = Rings(self._outline.x[points], self._outline.y[points], self._starts)

    def _arguments(self) -> tuple[Floats, Indices, Indices, Indices]:
        return self._moments, self._outline.starts, self.points - self._origins, self._starts

    def merge(
        self,
        most_cost: float,
        *,
        most_removed: int | None = None,
        fewest: int = FEWEST_BY_CHOICE,
        fence: Rings | None = None,
        limit: float = math.inf,
    ) -> Floats:
        """Remove the breaks that save at most so much ∫ distance² ds. Returns what the others save.

        No edge is made that is further than `limit` from its points of `fence`.
        """
        posts = np.empty((2, 0))
        if fence is not None:
            origins = fence.starts[fence.owners]
            posts = np.stack((fence.x - self._outline.x[origins], fence.y - self._outline.y[origins]))
        costs, lines = np.empty(len(self)), np.empty((len(self), kernels.LINE_COLUMNS))
        links = self._links.preceding.copy(), self._links.following.copy()
        quota = len(self) if most_removed is None else most_removed
        kernels.merge_edges(
            *self._arguments(), self._locked, *links, lines, costs, most_cost, quota, fewest, posts, limit
        )
        kept = costs != kernels.REMOVED
        if not kept.all():
            self._choose(self.points[kept])
        return costs[kept]

    def relax(self) -> None:
        """Walk the breaks to where the edges fit best."""
        arguments, links = self._arguments(), (self._links.preceding, self._links.following)
        kernels.relax_breaks(*arguments, self._locked, *links, np.zeros(len(self), np.bool_))
        self.points = arguments[2] + self._origins

    def reduce_to(self, count: int) -> None:
        """Remove the breaks that save least, over all rings, until so many are left or none can go."""
        while (excess := len(self) - count) > 0:
            costs = self.merge(kernels.REMOVED, fewest=MIN_POINTS)
            batch = min(math.ceil(BATCH * excess), int((costs < math.inf).sum()))
            if not batch:
                return
            self.merge(np.partition(costs, batch - 1)[batch - 1], most_removed=excess, fewest=MIN_POINTS)
            self.relax()
            if len(self) - count == excess:
                return

    def polygon(self, width: int, height: int) -> Rings:
        """The vertices of least error, within the image. Edges may cross."""
        outline, rows = self._outline, self.points + self._owners
        x, y = self._moments[rows, X], self._moments[rows, Y]
        held = self._border[:, self.points]
        links, lines = (
            (self._links.preceding, self._links.following),
            np.empty((len(self), kernels.LINE_COLUMNS)),
        )
        place_vertices(*self._arguments(), *links, np.ascontiguousarray(RIGID * held), lines, x, y)
        x, y = x + outline.x[self._origins], y + outline.y[self._origins]
        return self._links.moved(x.clip(0, width), y.clip(0, height))
