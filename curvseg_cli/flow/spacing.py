"""How many vertices each ring has during the flow, and where new ones are put."""

from dataclasses import dataclass

import numpy as np

from curvseg_cli.find.coverage import Coverage
from curvseg_cli.flow.kernels.step import SPECK_PERIMETER
from curvseg_cli.geometry.count import apportioned
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.jit.arrays import Flags, Floats, Indices
from curvseg_cli.units import MIN_POINTS, UNIT

DENSE_STEP = 1.25  # px between points, so that every pixel on the edge is read
TEXTURED_STEP = 1.75  # px, where single pixels say little: as accurate on photographs, in 0.8 of the time
FREE_MIN_POINTS = 8  # vertices of the smallest ring when nothing limits them: it has corners and sides
FINEST_SPACING = 0.1  # px; closer vertices see nothing new in the pixels, and τ falls with its square
COUNT_DRIFT = 1.4  # a ring is resampled once it has this factor too many or too few vertices
EDGE_DRIFT = 3.0  # or, where they should be even, once an edge is this factor off the mean
COLLAPSED_EDGE = 0.02  # px; r·φ(k) does not fall with r at a corner, so nothing would open such an edge again
COLLAPSED_SHARE = 0.01  # of the mean edge, so that an evenly dense ring does not count as collapsed


def dense_step(coverage: Coverage) -> float:
    """px between the points of the outline that the fit chooses from."""
    return TEXTURED_STEP if coverage.textured else DENSE_STEP


@dataclass(frozen=True)
class Spacing:
    """Either exactly `points` vertices over all rings, or one every `step` px."""

    points: int | None
    step: float
    epsilon: float

    def renewed(self, rings: Rings, stale: Flags, moving: Flags) -> tuple[Rings, Flags]:
        """Resample the stale rings and the moving ones that have drifted, and say which those were."""
        rings = _without_collapsed_edges(rings, moving)
        if self.points is None:
            counts = np.maximum(np.rint(rings.sizes.perimeters / self.step), FREE_MIN_POINTS).astype(np.int64)
            chosen = stale if stale.all() else stale | (self._have_drifted(rings, counts) & moving)
        else:
            counts = self._shares(rings, self.points)
            # A ring that vanished leaves its vertices to the others, unless those are as dense as can be.
            vertices_spare = rings.points != self.points and counts.sum() == self.points
            share_out = stale.any() or vertices_spare or _far_from(rings.counts, counts).any()
            chosen = stale | (share_out & (counts != rings.counts))
        return (rings.resampled(counts, self._weights(rings), chosen) if chosen.any() else rings), chosen

    def _have_drifted(self, rings: Rings, counts: Indices) -> Flags:
        sizes, drifted = rings.sizes, _far_from(rings.counts, counts)
        if self.epsilon == 0:
            mean = sizes.perimeters / rings.counts
            drifted |= (sizes.shortest * EDGE_DRIFT < mean) | (sizes.longest > EDGE_DRIFT / 2 * mean)
        return drifted

    def _shares(self, rings: Rings, points: int) -> Indices:
        """Vertices in proportion to ∫ φ(k) ds, as one curve would spread them."""
        demand = rings.total(self._weights(rings)) if len(rings) > 1 else np.ones(len(rings))
        most = np.maximum(rings.sizes.perimeters / FINEST_SPACING, FREE_MIN_POINTS).astype(np.int64)
        return np.minimum(MIN_POINTS + apportioned(points - MIN_POINTS * len(rings), demand), most)

    def _weights(self, rings: Rings) -> Floats:
        """r·φ(k) for each edge."""
        edges, epsilon = rings.sizes.edges, self.epsilon
        if epsilon == 0:
            return edges
        turns = rings.turns()
        turns = (turns + turns[rings.following]) / 2  # r·k
        bend = np.sqrt((1 - epsilon) * edges**2 + epsilon * (UNIT * turns) ** 2)
        specks = (rings.sizes.perimeters <= SPECK_PERIMETER).repeat(rings.counts)
        return np.where(specks, edges, (1 - epsilon) * edges + epsilon * bend)


def _without_collapsed_edges(rings: Rings, moving: Flags) -> Rings:
    """Space a ring evenly if one edge has become so short that τ, and with it time, stands still."""
    sizes = rings.sizes
    least = np.minimum(COLLAPSED_EDGE, COLLAPSED_SHARE * sizes.perimeters / rings.counts)
    collapsed = moving & (sizes.shortest < least)
    return rings.resampled(rings.counts, sizes.edges, collapsed) if collapsed.any() else rings


def _far_from(counts: Indices, wanted: Indices) -> Flags:
    return (counts > COUNT_DRIFT * wanted + 1) | (wanted > COUNT_DRIFT * counts + 1)
