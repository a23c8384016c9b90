"""Which points of a dense outline become vertices, and where those vertices go."""

import math
from typing import Generic

import numpy as np

from curvseg_cli.fit.dense import Border
from curvseg_cli.fit.kernels.breaks import merge_edges, relax_breaks
from curvseg_cli.fit.kernels.lines import COLUMNS, LINE_COLUMNS, accumulate_moments, seed_breaks
from curvseg_cli.fit.kernels.vertices import PLACING_COLUMNS, place_vertices
from curvseg_cli.geometry.chains import AnyChains, Chains
from curvseg_cli.jit.arrays import Flags, Floats, Indices
from curvseg_cli.units import MIN_POINTS

TRIANGLE_PERIMETER = 25.0  # cube roots of the penalty; a smaller ring keeps 4 vertices, as a pixel has
SMALL_RING_PENALTY = 8e-7  # of its perimeter cubed is the most that a ring pays: a circle gets 12 vertices
ANY_COST = 1e300  # px³; lets every break go but those that must stay, whose cost is infinite
BATCH = 0.7  # of the vertices still to be removed go in one round; the others adjust before the next
SEED_SHARE = 0.2  # of a vertex's penalty is the error of a first stretch: on an arc, three then become two
FEWEST_SEEDS = 8  # stretches of a ring, so that merging can still choose among a small one's corners
FEWEST_OPEN_SEEDS = 2  # of a chain between junctions, which is only one side of its regions
MERGE_SHARE = 0.9  # of the penalty is enough for a break to stay, as it saves more once it has been moved
TOLERANCE_ROUNDS = 3  # of merging under a tolerance; breaks that have moved let a few more go
TOLERANCE_SHARE = 0.97  # of the tolerance is spent on the lines; joining and rounding them takes the rest
NO_REFERENCE = np.empty((0, 2))


class Breaks(Generic[AnyChains]):
    """A choice of points on a dense outline: the polygon has one edge for each stretch between two."""

    def __init__(
        self,
        outline: AnyChains,
        border: Border,
        penalty: float | Floats,
        corners: Flags | None = None,
        *,
        noise_penalty: float | Floats = math.inf,
    ) -> None:
        """Choose junctions, border points, `corners`, and what lowers ∫ distance² ds by `penalty` px³.

        A small ring pays less, so that it keeps its shape, but no less than the `noise_penalty`.
        """
        self.outline: AnyChains = outline
        self._border, self._held = border, border.axes
        self._moments = np.empty((outline.points + len(outline), COLUMNS))
        accumulate_moments(outline.x, outline.y, outline.starts, outline.closed, self._moments)
        needed, fewest, longest = (
            border.points,
            np.full(len(outline), MIN_POINTS),
            outline.counts // FEWEST_SEEDS,
        )
        perimeters = outline.sizes.perimeters
        if outline.ends.size:
            needed, opened = needed.copy(), ~outline.closed
            needed[outline.ends], fewest[opened] = True, 2
            longest[opened] = outline.counts[opened] // FEWEST_OPEN_SEEDS
            perimeters = np.where(opened, math.inf, perimeters)  # only rings count as small
            if corners is not None:  # a junction that is a known corner stays where it is
                self._held = border.axes.copy()
                self._held[:, outline.ends] |= outline.shared(corners)[outline.ends]
        self._staying = needed if corners is None else needed | corners
        self._fewest = fewest + (perimeters < TRIANGLE_PERIMETER * np.cbrt(penalty))
        self._breaks, self._starts = np.empty(outline.points, np.int64), np.empty_like(outline.starts)
        penalties = np.minimum(penalty, np.maximum(SMALL_RING_PENALTY * perimeters**3, noise_penalty))
        seed_breaks(*self._choice(), SEED_SHARE * penalties, longest)
        self._merge(MERGE_SHARE * penalties)
        self._relax()
        self._staying, self._fewest = needed, fewest  # a ceiling or a tolerance may take the corners too

    def __len__(self) -> int:
        return int(self._starts[-1])

    @property
    def counts(self) -> Indices:
        """The breaks of each chain."""
        return self._starts[1:] - self._starts[:-1]

    @property
    def points(self) -> Indices:
        """The dense point of each break: in order along each chain, but in a closed one not sorted."""
        return self._breaks[: len(self)] + self.outline.starts[:-1].repeat(self.counts)

    def reduce_within(self, reference: Chains, tolerance: float) -> None:
        """Remove every break that can go while each edge stays near its points of `reference`."""
        spots = np.column_stack((reference.x, reference.y))
        for _ in range(TOLERANCE_ROUNDS):
            self._merge(self._for_all(ANY_COST), reference=spots, limit=TOLERANCE_SHARE * tolerance)
            self._relax()

    def reduce_to(self, count: int, uses: Indices | int = 1) -> None:
        """Remove the breaks that save least, over all chains, until so many vertices are left or none can go.

        An edge counts as often as its chain has `uses`. So does its error, so the costs compare as they are.
        """
        while (excess := int(np.sum(uses * (self.counts - ~self.outline.closed))) - count) > 0:
            before, costs = len(self), self._merge(self._for_all(-math.inf))
            most = math.ceil(excess / np.max(uses))
            if batch := min(math.ceil(BATCH * most), int((costs < math.inf).sum())):
                self._merge(self._for_all(np.partition(costs, batch - 1)[batch - 1]), most_removed=most)
                self._relax()
            if len(self) == before:
                return

    def polygon(self) -> AnyChains:
        """The vertices of least error, within the image. Edges may cross."""
        border, points, lines = self._border, self.points, np.empty((len(self), PLACING_COLUMNS))
        polygon = self.outline.with_vertices(
            self.outline.x[points], self.outline.y[points], self._starts.copy()
        )
        x, y, links = polygon.x, polygon.y, (polygon.preceding, polygon.following, polygon.siblings)
        place_vertices(
            self._moments, self.outline.starts, self._held, self._breaks, self._starts, *links, lines, x, y
        )
        np.minimum(np.maximum(x, border.margin), border.width - border.margin, out=x)
        np.minimum(np.maximum(y, border.margin), border.height - border.margin, out=y)
        return polygon

    def outcome(self) -> tuple[AnyChains, AnyChains, Indices]:
        """The outline, the polygon, and the outline's point that each vertex stands for."""
        return self.outline, self.polygon(), self.points

    def _for_all(self, cost: float) -> Floats:
        return np.full(len(self.outline), cost)

    def _choice(self) -> tuple[Floats, Indices, Flags, Indices, Indices]:
        return self._moments, self.outline.starts, self._staying, self._breaks, self._starts

    def _merge(
        self,
        most_costs: Floats,
        most_removed: int | None = None,
        reference: Floats = NO_REFERENCE,
        limit: float = math.inf,
    ) -> Floats:
        """Remove the breaks that save at most so much ∫ distance² ds. At -∞, returns what each saves."""
        count = len(self)
        costs, scratch = np.empty(count), (np.empty((2, count), np.int64), np.empty((count, LINE_COLUMNS)))
        merge_edges(
            *self._choice(),
            costs,
            *scratch,
            most_costs,
            most_removed or count,
            self._fewest,
            reference,
            limit,
        )
        return costs[: len(self)]

    def _relax(self) -> None:
        """Walk the breaks to where the edges fit best."""
        relax_breaks(*self._choice(), np.zeros(len(self), np.bool_))
