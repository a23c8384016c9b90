"""Which points of a dense outline become vertices, and where those vertices go."""

import math

import numpy as np

from curvseg_cli.curve.rings import Rings, starts_of
from curvseg_cli.fit.dense import Border
from curvseg_cli.kernels import breaks as kernels
from curvseg_cli.kernels.arrays import Flags, Floats, Indices
from curvseg_cli.kernels.lines import COLUMNS, X, Y, accumulate_moments, seed_breaks
from curvseg_cli.kernels.vertices import place_vertices
from curvseg_cli.parameters import MIN_POINTS

TRIANGLE_PERIMETER = (
    25.0  # cube roots of the worth; a smaller ring keeps 4 vertices, or any speck is a triangle
)
RIGID = 1e12  # px; a tether that holds a vertex on the image's border
ANY_COST = 1e300  # px³; lets every break go but those that must stay, whose cost is infinite
BATCH = 0.7  # of the vertices still to be removed go in one round; the others adjust before the next
SEED_SHARE = 0.2  # of a vertex's worth is the error of a first stretch: on an arc, three then become two
FEWEST_SEEDS = 8  # stretches of a ring, so that merging can still choose among a small one's corners
MERGE_SHARES = (0.5, 1.0)  # of the worth: the breaks adjust once before the last of them go
FENCED_ROUNDS = 3  # of merging under a tolerance; breaks that have moved let a few more go
FENCE_SHARE = 0.97  # of the tolerance is spent on the lines; joining and rounding them takes the rest


class Breaks:
    """A choice of points on a dense outline: the polygon has one edge for each stretch between two."""

    def __init__(self, outline: Rings, border: Border, worth: float, corners: Flags | None = None) -> None:
        """Choose the border's points, the `corners`, and what lowers ∫ distance² ds by `worth` px³."""
        self.outline, self._border = outline, border
        self._moments = np.empty((outline.points + len(outline), COLUMNS))
        accumulate_moments(outline.x, outline.y, outline.starts, self._moments)
        self._staying = border.points if corners is None else border.points | corners
        chosen = self._staying.copy()
        seed_breaks(self._moments, outline.starts, SEED_SHARE * worth, FEWEST_SEEDS, chosen)
        self._choose(np.flatnonzero(chosen))
        small = outline.sizes.perimeters < TRIANGLE_PERIMETER * math.cbrt(worth)
        for share in MERGE_SHARES:
            self._merge(share * worth, small=small)
            self._relax()
        self._staying = border.points

    def __len__(self) -> int:
        return len(self.points)

    def _choose(self, points: Indices) -> None:
        self.points = points  # in order round each ring, but not sorted once they have moved
        self._owners = self.outline.owners[points]
        self._starts = starts_of(np.bincount(self._owners, minlength=len(self.outline)))
        self._origins = self.outline.starts[self._owners]
        self._links = Rings(self.outline.x[points], self.outline.y[points], self._starts)

    def _arguments(self) -> tuple[Floats, Indices, Indices, Indices]:
        return self._moments, self.outline.starts, self.points - self._origins, self._starts

    def _merge(
        self,
        most_cost: float,
        *,
        most_removed: int | None = None,
        small: Flags | bool = False,
        fence: Rings | None = None,
        limit: float = math.inf,
    ) -> Floats:
        """Remove the breaks that save at most so much ∫ distance² ds. Returns what the others save.

        The `small` rings keep four breaks. No new edge is over `limit` px from its points of `fence`.
        """
        posts = np.empty((2, 0))
        if fence is not None:
            origins = fence.starts[fence.owners]
            posts = np.stack((fence.x - self.outline.x[origins], fence.y - self.outline.y[origins]))
        costs, lines = np.empty(len(self)), np.empty((len(self), kernels.LINE_COLUMNS))
        links = self._links.preceding.copy(), self._links.following.copy()
        arguments = self._arguments()
        fewest = np.full(len(self.outline), MIN_POINTS) + small
        quota = len(self) if most_removed is None else most_removed
        kernels.merge_edges(
            *arguments,
            self._staying[self.points],
            *links,
            lines,
            costs,
            most_cost,
            quota,
            fewest,
            posts,
            limit,
        )
        kept = costs != kernels.REMOVED
        if not kept.all():
            self._choose((arguments[2] + self._origins)[kept])
        return np.asarray(costs[kept])

    def _relax(self) -> None:
        """Walk the breaks to where the edges fit best."""
        arguments, links = self._arguments(), (self._links.preceding, self._links.following)
        kernels.relax_breaks(*arguments, self._staying[self.points], *links, np.zeros(len(self), np.bool_))
        self.points = arguments[2] + self._origins

    def reduce_within(self, fence: Rings, tolerance: float) -> None:
        """Remove every break that can go while each edge stays near its points of `fence`."""
        for _ in range(FENCED_ROUNDS):
            self._merge(ANY_COST, fence=fence, limit=FENCE_SHARE * tolerance)
            self._relax()

    def reduce_to(self, count: int) -> None:
        """Remove the breaks that save least, over all rings, until so many are left or none can go."""
        while (excess := len(self) - count) > 0:
            costs = self._merge(kernels.REMOVED)
            batch = min(math.ceil(BATCH * excess), int((costs < math.inf).sum()))
            if not batch:
                return
            self._merge(np.partition(costs, batch - 1)[batch - 1], most_removed=excess)
            self._relax()
            if len(self) - count == excess:
                return

    def polygon(self) -> Rings:
        """The vertices of least error, within the image. Edges may cross."""
        outline, rows = self.outline, self.points + self._owners
        x, y = self._moments[rows, X], self._moments[rows, Y]
        held = self._border.axes[:, self.points]
        links, lines = (
            (self._links.preceding, self._links.following),
            np.empty((len(self), kernels.LINE_COLUMNS)),
        )
        place_vertices(*self._arguments(), *links, np.ascontiguousarray(RIGID * held), lines, x, y)
        x, y = x + outline.x[self._origins], y + outline.y[self._origins]
        return self._links.moved(x.clip(0, self._border.width), y.clip(0, self._border.height))
