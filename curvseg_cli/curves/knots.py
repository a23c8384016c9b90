"""From demands to segments: nodes that may become knots, the best choice among them, and its refinement."""

from typing import NamedTuple

import numpy as np

from curvseg_cli.curves.demands import Demands
from curvseg_cli.curves.kernels.bezier import MATRIX_COLUMNS, UNKNOWNS
from curvseg_cli.curves.kernels.knots import (
    AIM_X,
    CORNER,
    CURVED,
    EXTREME,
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
from curvseg_cli.geometry.splines import Splines, arcs_between, half_turns, lines_between, spots_of
from curvseg_cli.geometry.topology import GRID
from curvseg_cli.jit.arrays import Flags, Floats, Indices
from curvseg_cli.units import TINY

FEWEST_NODES = (4, 8)  # of an open chain and of a ring; with fewer, each piece is halved
UNEVEN = 2.5  # times its neighbour's length makes a piece too long for three samples to hold a cubic down
NO_PIECE = 1e18  # px; the length of what follows an open chain's last node, which is short beside none
ARC_TURN = 0.8  # radians; a vertex that turns less may be the first on an arc
EXTREME_TURN = 1.2  # radians; a vertex that turns more is a corner, and no extreme of a curve
TIE = 0.0123  # of a step of the grid; keeps equal coordinates off the halves, where they could round apart
FILLET_STEPS = (
    2,
    4,
    8,
)  # points from a vertex; more nodes for arcs, which cannot make up for a knot that is off
ARC_START = 0.45  # of the arc's first edge is how far before that vertex a straight side ends


class Prices(NamedTuple):
    vertices: Flags  # the dense points that may become knots
    penalties: Floats  # px³; of a curve, in each chain
    levelling: float  # px³; the most that making a line level or upright may cost
    extremes: bool  # whether to spend on knots at the extremes of curves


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
        return Fit(Splines(controls, straight, starts_of(counts), old.chains, old.circular), points)


def polygon_points(demands: Demands, penalty: float, chosen: Flags) -> Flags:
    """The points of the true edge that a polygon of the chosen chains has as vertices, corners among them."""
    target, flags = demands.target, np.zeros(demands.chains.points, np.bool_)
    if chosen.any():
        points, dense = np.flatnonzero(chosen.repeat(demands.chains.counts)), demands.chains.take(chosen)
        edge = dense.moved(target.edge.x[points], target.edge.y[points])
        border = Border(dense, target.width, target.height)
        flags[points[Breaks(edge, border, penalty, target.corners[points]).points]] = True
    return flags


class Knots:
    """The cheapest lines and curves for the chosen chains, where a curve costs its chain's penalty in px³."""

    def __init__(self, demands: Demands, prices: Prices, chosen: Flags) -> None:
        self._demands, self.prices, dense = demands, prices, demands.chains
        self._chains, self._penalties = dense.take(chosen), prices.penalties[chosen]
        flags = (prices.vertices | demands.candidates) & chosen.repeat(dense.counts)
        level, upright, *others = self._cuts(demands, flags, chosen, prices.extremes)
        flags[np.concatenate(others)] = True
        extremes = np.append(level, upright)
        added, flags[extremes] = extremes[~flags[extremes]], True
        self._points, nodes = self._nodes(demands, flags, chosen)
        firsts, lasts, self._ends = self._points, self._points[nodes.following], nodes.ends
        samples = np.empty((PER_PIECE * nodes.points, SAMPLE_COLUMNS))
        sample_pieces(demands.spots, dense.following, firsts, lasts, demands.weights(firsts, lasts), samples)

        rules = demands.rules[firsts]
        rules[np.searchsorted(firsts, extremes)] |= EXTREME
        rules[np.searchsorted(firsts, added)] |= CURVED
        held = rules & HELD > 0
        rules[held & held[nodes.following] & (dense.following[firsts] == lasts)] |= RULED
        turns = nodes.turns()
        surest_corners = nodes.least(
            -np.maximum(np.abs(turns), ARC_TURN * (rules & EXTREME > 0)) - np.pi * held
        )
        origins = np.where(nodes.closed, surest_corners - nodes.starts[:-1], -1)

        self._problem = (
            np.column_stack((nodes.x, nodes.y, turns, np.zeros((nodes.points, 2)))),
            rules,
            samples,
            nodes.starts,
        )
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
        choose_knots(*self._problem, origins, self._penalties, demands.circular, *self._solution, scratch)

    @property
    def written(self) -> int:
        """The segments over all polygons' rings."""
        return int(self._chains.uses @ (np.diff(self._solution[2]) - self._circles(self._solution[0])))

    def refined(self, aims: Floats | float = 0.0) -> Fit:
        """The segments, joined and moved to the least error, on the grid of results.

        `aims` are the tangents that the chains' `ends` should have, or 0.
        """
        demands, starts = self._demands, self._solution[2]
        knots, controls = self._solution[0][: starts[-1]].copy(), self._solution[1][: starts[-1]].copy()
        self._problem[0][self._ends, AIM_X:] = aims
        most = np.diff(starts).max() + 1
        scratch = (
            np.empty(most, np.int64),
            np.empty((UNKNOWNS, MATRIX_COLUMNS)),
            np.empty((6 * most, MATRIX_COLUMNS)),
        )
        terms = self._chains.closed, self._penalties, demands.circular, self.prices.levelling
        refine_chains(*self._problem, *terms, knots, controls, starts, *scratch)

        points, straight, halves = self._points[knots[:, NODE]], knots[:, STRAIGHT] > 0, half_turns(controls)
        if len(first := starts[:-1][self._circles(knots)]):  # each becomes its two halves
            start, end = controls[first, 0], controls[first, 3]
            opposite = end + (end - start)[:, ::-1] * (-1, 1) / np.tan(halves[first, None])
            controls[first, 3] = controls[first + 1, 0] = opposite
            halves[first] = halves[first + 1] = np.sign(halves[first]) * np.pi / 2
            low, size = (
                each[demands.chains.owners[points[first]]]
                for each in (demands.chains.starts, demands.chains.counts)
            )
            points[first + 1] = low + (points[first] - low + size // 2) % size
        controls = np.rint(controls * GRID + TIE) / GRID + 0.0
        if demands.circular:
            controls = arcs_between(spots_of(controls[:, 0]), spots_of(controls[:, 3]), halves)
        controls[straight] = lines_between(controls[straight, 0], controls[straight, 3])
        return Fit(Splines(controls, straight, starts, self._chains, demands.circular), points)

    def _circles(self, knots: Indices) -> Flags:
        """The chains of two arcs without a corner, which can only lie on one circle."""
        starts = self._solution[2]
        breaks = np.add.reduceat(knots[: starts[-1], CORNER] | knots[: starts[-1], STRAIGHT], starts[:-1])
        return np.asarray(self._demands.circular & (np.diff(starts) == 2) & (breaks == 0))

    def _nodes(self, demands: Demands, flags: Flags, chosen: Flags) -> tuple[Indices, Boundaries]:
        """The flagged points, and the chains through them."""
        points = np.flatnonzero(flags)
        starts = np.append(np.searchsorted(points, demands.chains.starts[:-1][chosen]), len(points))
        return points, self._chains.with_vertices(demands.spots[points, 0], demands.spots[points, 1], starts)

    def _cuts(self, demands: Demands, flags: Flags, chosen: Flags, extremes: bool) -> list[Indices]:
        """More nodes: where a curve is level, where it is upright, and then others.

        Those lie halfway along pieces that are too long or too few, and where a side may meet an arc.
        """
        points, nodes = self._nodes(demands, flags, chosen)
        dense, ahead, behind = demands.chains, nodes.following, nodes.preceding
        low, size = (each[chosen].repeat(nodes.counts) for each in (dense.starts[:-1], dense.counts))
        steps = (points[ahead] - points) % size
        lengths, turns = np.where(steps > 0, nodes.sizes.edges + TINY, NO_PIECE), np.abs(nodes.turns())
        cuts = []
        for z in (nodes.y, nodes.x):  # the slope changes evenly from the middle of one piece to the next
            slopes = (z[ahead] - z) / lengths
            share = np.abs(slopes[behind]) / (np.abs(slopes[behind]) + np.abs(slopes) + TINY)
            turning = ((slopes > 0) != (slopes[behind] > 0)) & (np.minimum(steps, steps[behind]) > 0)
            turning &= extremes & (turns < EXTREME_TURN) & (demands.levels[points] == 0)
            cuts.append(((share * steps - (1 - share) * steps[behind]) / 2, turning))
        after_short, before_short = (
            (lengths > UNEVEN * lengths[other]) & (steps > 0) for other in (behind, ahead)
        )
        few = (nodes.counts < np.take(FEWEST_NODES, nodes.closed)).repeat(nodes.counts)
        lead_in, lead_out = (ARC_START * steps * lengths[other] / lengths for other in (behind, ahead))
        cuts += [
            (steps / 2, after_short | before_short | few | demands.circular),
            (lead_in, after_short & (turns < ARC_TURN)),
            (steps - lead_out, before_short & (turns[ahead] < ARC_TURN)),
        ]
        for step in FILLET_STEPS * demands.circular:
            cuts += [(along, steps > 2 * step) for along in (np.full_like(steps, step), steps - step)]
        return [
            low[at] + (points[at] - low[at] + np.rint(along[at]).astype(np.int64)) % size[at]
            for along, at in cuts
        ]
