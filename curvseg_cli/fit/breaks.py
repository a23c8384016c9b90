"""Which points of a dense outline become vertices, and where those vertices go."""

import math

import numpy as np

from curvseg_cli.fit.dense import Border
from curvseg_cli.fit.kernels.breaks import merge_edges, relax_breaks
from curvseg_cli.fit.kernels.lines import COLUMNS, LINE_COLUMNS, accumulate_moments, seed_breaks
from curvseg_cli.fit.kernels.vertices import place_vertices
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.jit.arrays import Flags, Floats, Indices
from curvseg_cli.units import MIN_POINTS

TRIANGLE_PERIMETER = 25.0  # cube roots of the penalty; a smaller ring keeps 4 vertices, as a pixel has
ANY_COST = 1e300  # px³; lets every break go but those that must stay, whose cost is infinite
BATCH = 0.7  # of the vertices still to be removed go in one round; the others adjust before the next
SEED_SHARE = 0.2  # of a vertex's penalty is the error of a first stretch: on an arc, three then become two
FEWEST_SEEDS = 8  # stretches of a ring, so that merging can still choose among a small one's corners
MERGE_SHARES = (0.5, 1.0)  # of the penalty: the breaks adjust once before the last of them go
TOLERANCE_ROUNDS = 3  # of merging under a tolerance; breaks that have moved let a few more go
TOLERANCE_SHARE = 0.97  # of the tolerance is spent on the lines; joining and rounding them takes the rest
NO_REFERENCE = np.empty((0, 2))


class Breaks:
    """A choice of points on a dense outline: the polygon has one edge for each stretch between two."""

    def __init__(self, outline: Rings, border: Border, penalty: float, corners: Flags | None = None) -> None:
        """Choose the border's points, the `corners`, and what lowers ∫ distance² ds by `penalty` px³."""
        self.outline, self._border = outline, border
        self._moments = np.empty((outline.points + len(outline), COLUMNS))
        accumulate_moments(outline.x, outline.y, outline.starts, self._moments)
        self._staying = border.points if corners is None else border.points | corners
        self._breaks, self._starts = np.empty(outline.points, np.int64), np.empty_like(outline.starts)
        seed_breaks(*self._choice(), SEED_SHARE * penalty, FEWEST_SEEDS)
        self._fewest = MIN_POINTS + (outline.sizes.perimeters < TRIANGLE_PERIMETER * math.cbrt(penalty))
        for share in MERGE_SHARES:
            self._merge(share * penalty)
            self._relax()
        self._staying = border.points  # a ceiling or a tolerance may take the corners too
        self._fewest.fill(MIN_POINTS)

    def __len__(self) -> int:
        return int(self._starts[-1])

    @property
    def points(self) -> Indices:
        """The dense point of each break: in order round each ring, but not sorted."""
        return self._breaks[: len(self)] + self.outline.starts[:-1].repeat(
            self._starts[1:] - self._starts[:-1]
        )

    def reduce_within(self, reference: Rings, tolerance: float) -> None:
        """Remove every break that can go while each edge stays near its points of `reference`."""
        spots = np.column_stack((reference.x, reference.y))
        for _ in range(TOLERANCE_ROUNDS):
            self._merge(ANY_COST, reference=spots, limit=TOLERANCE_SHARE * tolerance)
            self._relax()

    def reduce_to(self, count: int) -> None:
        """Remove the breaks that save least, over all rings, until so many are left or none can go."""
        while (excess := len(self) - count) > 0:
            costs = self._merge(-math.inf)
            if batch := min(math.ceil(BATCH * excess), int((costs < math.inf).sum())):
                self._merge(np.partition(costs, batch - 1)[batch - 1], most_removed=excess)
                self._relax()
            if len(self) - count == excess:
                return

    def polygon(self) -> Rings:
        """The vertices of least error, within the image. Edges may cross."""
        (x, y), lines, border = np.empty((2, len(self))), np.empty((len(self), LINE_COLUMNS)), self._border
        place_vertices(
            self._moments, self.outline.starts, border.axes, self._breaks, self._starts, lines, x, y
        )
        return Rings(x.clip(0, border.width), y.clip(0, border.height), self._starts.copy())

    def _choice(self) -> tuple[Floats, Indices, Flags, Indices, Indices]:
        return self._moments, self.outline.starts, self._staying, self._breaks, self._starts

    def _merge(
        self,
        most_cost: float,
        most_removed: int | None = None,
        reference: Floats = NO_REFERENCE,
        limit: float = math.inf,
    ) -> Floats:
        """Remove the breaks that save at most so much ∫ distance² ds. Returns what the others save."""
        count = len(self)
        costs, scratch = np.empty(count), (np.empty((2, count), np.int64), np.empty((count, LINE_COLUMNS)))
        merge_edges(
            *self._choice(), costs, *scratch, most_cost, most_removed or count, self._fewest, reference, limit
        )
        return costs[: len(self)]

    def _relax(self) -> None:
        """Walk the breaks to where the edges fit best."""
        relax_breaks(*self._choice(), np.zeros(len(self), np.bool_))
