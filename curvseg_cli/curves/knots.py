"""From demands to segments: nodes that may become knots, the best choice among them, and its refinement."""

from typing import NamedTuple

import numpy as np

from curvseg_cli.curves.demands import Demands
from curvseg_cli.curves.kernels.bezier import MATRIX_COLUMNS, UNKNOWNS
from curvseg_cli.curves.kernels.knots import (
    HELD,
    KNOT_COLUMNS,
    LINK_COLUMNS,
    NODE,
    ROUTE_ROWS,
    RULED,
    STRAIGHT,
    choose_knots,
)
from curvseg_cli.curves.kernels.refine import refine_chains
from curvseg_cli.curves.kernels.samples import PER_PIECE, SAMPLE_COLUMNS, sample_pieces
from curvseg_cli.fit.breaks import Breaks
from curvseg_cli.fit.dense import Border
from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.chains import starts_of
from curvseg_cli.geometry.splines import Splines, lines_between
from curvseg_cli.geometry.topology import GRID
from curvseg_cli.jit.arrays import Flags, Floats, Indices
from curvseg_cli.units import TINY

FEWEST_NODES = (4, 8)  # of an open chain and of a ring; with fewer, each piece is halved
UNEVEN = 2.5  # times its neighbour's length makes a piece too long for three samples to hold a cubic down
NO_PIECE = 1e18  # px; the length of what follows an open chain's last node, which is short beside none
ARC_TURN = 0.8  # radians; a vertex that turns less may be the first on an arc
ARC_START = 0.45  # of the arc's first edge is how far before that vertex a straight side ends


class Fit(NamedTuple):
    splines: Splines
    points: Indices  # the dense point at which each segment begins

    def updated(self, chosen: Flags, other: "Fit") -> "Fit":
        """With the chosen chains from a fit of only those."""
        old, new = self.splines, other.splines
        counts = old.counts.copy()
        counts[chosen] = new.counts
        kept = np.flatnonzero(~chosen.repeat(old.counts))
        renewed, order = chosen.repeat(counts), np.empty(counts.sum(), np.int64)
        order[~renewed], order[renewed] = kept, len(self.points) + np.arange(len(other.points))
        controls = np.concatenate((old.controls, new.controls))[order]
        straight = np.concatenate((old.straight, new.straight))[order]
        points = np.concatenate((self.points, other.points))[order]
        return Fit(Splines(controls, straight, starts_of(counts), old.chains), points)


def polygon_points(demands: Demands, penalty: float, chosen: Flags) -> Flags:
    """The points of the true edge that a polygon of the chosen chains has as vertices, corners among them."""
    target, flags = demands.target, np.zeros(demands.chains.points, np.bool_)
    if chosen.any():
        points, dense = np.flatnonzero(chosen.repeat(demands.chains.counts)), demands.chains.take(chosen)
        edge, border = (
            dense.moved(target.edge.x[points], target.edge.y[points]),
            Border(dense, target.width, target.height),
        )
        flags[points[Breaks(edge, border, penalty, target.corners[points]).points]] = True
    return flags


class Knots:
    """The cheapest lines and cubics for the chosen chains, where a cubic costs its chain's penalty in px³."""

    def __init__(self, demands: Demands, vertices: Flags, penalties: Floats, chosen: Flags) -> None:
        dense = demands.chains
        self._chains, self._penalties = dense.take(chosen), penalties[chosen]
        flags = (vertices | demands.candidates) & chosen.repeat(dense.counts)
        flags[self._cuts(demands, flags, chosen)] = True
        self._points, nodes = self._nodes(demands, flags, chosen)
        firsts, lasts = self._points, self._points[nodes.following]
        samples = np.empty((PER_PIECE * nodes.points, SAMPLE_COLUMNS))
        sample_pieces(demands.spots, dense.following, firsts, lasts, demands.weights(firsts, lasts), samples)

        rules = demands.rules[firsts]
        held = rules & HELD > 0
        rules[held & held[nodes.following] & (dense.following[firsts] == lasts)] |= RULED
        turns = nodes.turns()
        surest_corners = nodes.least(-np.abs(turns) - np.pi * held)
        origins = np.where(nodes.closed, surest_corners - nodes.starts[:-1], -1)

        self._problem = np.column_stack((nodes.x, nodes.y, turns)), rules, samples, nodes.starts
        knots, controls = np.empty((nodes.points, KNOT_COLUMNS), np.int64), np.empty((nodes.points, 4, 2))
        self._solution = knots, controls, np.empty_like(nodes.starts)
        stops = nodes.counts.max() + 2
        routes, links = np.empty((stops, 2, ROUTE_ROWS, 2)), np.empty((stops, 2, LINK_COLUMNS), np.int64)
        scratch = (
            routes,
            links,
            np.empty((PER_PIECE * stops, SAMPLE_COLUMNS)),
            np.empty((UNKNOWNS, MATRIX_COLUMNS)),
        )
        choose_knots(*self._problem, origins, self._penalties, *self._solution, scratch)

    @property
    def written(self) -> int:
        """The segments over all polygons' rings."""
        return int(self._chains.uses @ np.diff(self._solution[2]))

    def refined(self) -> Fit:
        """The segments, joined and moved to the least error, on the grid of results."""
        knots, controls, starts = self._solution
        most = np.diff(starts).max() + 1
        scratch = (
            np.empty(most, np.int64),
            np.empty((UNKNOWNS, MATRIX_COLUMNS)),
            np.empty((6 * most, MATRIX_COLUMNS)),
        )
        refine_chains(*self._problem, self._chains.closed, self._penalties, *self._solution, *scratch)
        knots, controls = knots[: starts[-1]], np.rint(controls[: starts[-1]] * GRID) / GRID + 0.0
        straight = knots[:, STRAIGHT] > 0
        controls[straight] = lines_between(controls[straight, 0], controls[straight, 3])
        return Fit(Splines(controls, straight, starts, self._chains), self._points[knots[:, NODE]])

    def _nodes(self, demands: Demands, flags: Flags, chosen: Flags) -> tuple[Indices, Boundaries]:
        """The flagged points, and the chains through them."""
        points = np.flatnonzero(flags)
        starts = np.append(np.searchsorted(points, demands.chains.starts[:-1][chosen]), len(points))
        return points, self._chains.with_vertices(demands.spots[points, 0], demands.spots[points, 1], starts)

    def _cuts(self, demands: Demands, flags: Flags, chosen: Flags) -> Indices:
        """More nodes: halfway along pieces that are too long or too few, and where a side may meet an arc."""
        points, nodes = self._nodes(demands, flags, chosen)
        dense, ahead, behind = demands.chains, nodes.following, nodes.preceding
        low, size = (each[chosen].repeat(nodes.counts) for each in (dense.starts[:-1], dense.counts))
        steps = (points[ahead] - points) % size
        lengths = np.where(steps > 0, nodes.sizes.edges + TINY, NO_PIECE)
        after_short, before_short = (
            (lengths > UNEVEN * lengths[other]) & (steps > 0) for other in (behind, ahead)
        )
        few = (nodes.counts < np.take(FEWEST_NODES, nodes.closed)).repeat(nodes.counts)
        gentle = np.abs(nodes.turns()) < ARC_TURN
        lead_in, lead_out = (ARC_START * steps * lengths[other] / lengths for other in (behind, ahead))
        cuts = (
            (steps / 2, after_short | before_short | few),
            (lead_in, after_short & gentle),
            (steps - lead_out, before_short & gentle[ahead]),
        )
        return np.concatenate(
            [
                low[at] + (points[at] - low[at] + np.rint(along[at]).astype(np.int64)) % size[at]
                for along, at in cuts
            ]
        )
