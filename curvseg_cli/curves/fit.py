"""Spending segments on a target: set their price, fit them, and fit again where they are not valid."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from curvseg_cli.curves.demands import CANDIDATE, PINNED, Demands
from curvseg_cli.curves.faults import Inspection
from curvseg_cli.curves.junctions import through_tangents
from curvseg_cli.curves.knots import Fit, Knots, Prices, polygon_points
from curvseg_cli.fit.finish import SHARPENING_TOLERANCE
from curvseg_cli.fit.fit import CHECKED_SHARE, THIN_FEATURE, fitted
from curvseg_cli.flow.evolve import too_few
from curvseg_cli.geometry.faces import Faces
from curvseg_cli.geometry.splines import Splines
from curvseg_cli.geometry.target import Target
from curvseg_cli.parameters import Spending
from curvseg_cli.remarks import Remark

# The penalty of a curve, in px³: it stays only if it lowers ∫ distance² ds by more. The largest of:
VERTEX_PENALTIES = 4.0  # times the target's: a cubic has about so many unknowns, and a vertex on an arc one
NOISE_PENALTY = 14.0  # times the scatter: what those gain from noise alone, at the best of many places
RIPPLE_PENALTY = 0.2  # times the spread cubed: what following the ripples that sharpening leaves can gain
TOLERANCE_LENGTH = 20.0  # px; under a tolerance, the penalty is that distance squared along this length
THIN_RING = 5.0  # px; a thinner ring's penalty shrinks with its thickness cubed, so that serifs survive
THIN_SHARE = 0.25  # but to no less than this share
COLLAPSE_SHARE = 0.1  # of the error of flattening a ring to a line is the most that its penalty can be
LEVEL_SHARE = 0.6  # of the target's own penalty may go on a level line: 3σ of its slope's noise

NODE_PENALTIES = 2.0  # times a curve's penalty is that of the polygon whose vertices may become knots
COARSEST_NODES = 4.0  # px³; a higher penalty, if only -N or a tolerance raised it, takes no more of them
MAX_ROUNDS = 24  # of tightening; each reaches further, so a few are the rule
FIRST_REACH, REACH_GROWTH = 2.0, 1.3  # points to either side of a fault, and their growth with each round
# Curves that still miss so many of all points, and of those missed at first, could only follow stairs.
STAIRS_ROUND, STAIRS_SHARE, STAIRS_LEFT = 2, 0.05, 0.6
STAIR = 1.0  # px; under a wider tolerance none show

# In the search for a penalty that meets -N:
PENALTY_POWER = 9  # of the segments' length: a cubic's ∫ distance² ds, and so its penalty, grows like this
PENALTY_GROWTH, HIGHEST_PENALTY = 8.0, 1e12  # the least first step; px³
NARROWINGS, FULL_SHARE = 4, 0.97  # steps between a penalty too low and one too high, until so much is spent
CEILING_TRIES = 4  # each leaves room for the segments that the last needed to be valid


def fitted_curves(target: Target, spending: Spending) -> tuple[Splines, list[Remark]]:
    """Valid curves with at most N segments. Lines alone are the last resort, as a polygon never fails."""
    points, tolerance, fit = spending.points, spending.tolerance, None
    remarks: list[Remark] = []
    if len(target.fallback) and points is not None:
        fit, remarks = _under_ceiling(target, points, spending.arcs)
    elif len(target.fallback):
        demands = Demands(target, spending.arcs)
        penalty = _own_penalty(target) if tolerance is None else TOLERANCE_LENGTH * tolerance**2
        limit = target.reach if tolerance is None else CHECKED_SHARE * tolerance
        knots = _knots(demands, penalty, extremes=tolerance is None and not spending.arcs)
        fit = _valid(demands, knots, limit, strictly=tolerance is not None)
    if fit is None or (tolerance or math.inf) < SHARPENING_TOLERANCE:  # within the outline's own noise
        polygon, of_polygon = fitted(target, points, tolerance)
        if fit is None or polygon.written_points(polygon.counts) < fit.splines.written:
            return Splines.from_polygon(polygon), of_polygon
    return fit.splines, remarks + ([too_few(points, target.dropped)] if target.dropped else [])


def _least_penalty(target: Target) -> float:
    return max(NOISE_PENALTY * target.scatter, RIPPLE_PENALTY * target.spread**3)


def _own_penalty(target: Target) -> float:
    return max(VERTEX_PENALTIES * target.penalty, _least_penalty(target))


def _knots(demands: Demands, penalty: float, *, extremes: bool = False) -> Knots:
    """Of all chains. `extremes` cost a few segments, which -N and a tolerance ask to save."""
    target, closed, sizes = demands.target, demands.chains.closed, demands.chains.sizes
    thickness = 2 * np.abs(sizes.areas) / sizes.perimeters
    thin = closed & (thickness < THIN_RING) & (not demands.circular)  # a small hole is better round
    least = min(penalty, max(_least_penalty(target), THIN_SHARE * penalty))
    penalties = np.where(thin, np.maximum(penalty * (thickness / THIN_RING) ** 3, least), penalty)
    collapse = np.where(closed, sizes.areas**2 / sizes.perimeters, math.inf)

    coarsest = max(NODE_PENALTIES * (own := _own_penalty(target)), COARSEST_NODES)
    fine = penalties < penalty / NODE_PENALTIES
    vertices = polygon_points(demands, min(NODE_PENALTIES * penalty, coarsest), ~fine)
    vertices |= polygon_points(demands, min(NODE_PENALTIES * least, coarsest), fine)
    prices = Prices(vertices, np.minimum(penalties, COLLAPSE_SHARE * collapse), LEVEL_SHARE * own, extremes)
    return Knots(demands, prices, np.ones(len(closed), np.bool_))


def _valid(demands: Demands, knots: Knots, limit: float, *, strictly: bool = False) -> Fit | None:
    """Curves from these knots on, with the fallback's topology and within `limit` px of it."""
    target, dense, missed = demands.target, demands.chains, []
    model, changed, fit = Faces(dense), np.ones(len(dense), np.bool_), knots.refined()
    for attempt in range(MAX_ROUNDS):
        if dense.ends.size and not demands.circular:
            aims = through_tangents(fit.splines, changed, knots.prices.penalties.max())
            aims[demands.levels[dense.ends] >= CANDIDATE] = 0
            fit = fit.updated(changed, knots.refined(aims[:, changed[~dense.closed]])) if aims.any() else fit
        inspection = Inspection(fit, target)
        pinned = demands.levels == PINNED
        mendable = ~(pinned[fit.points] & pinned[dense.following[fit.points]])
        astray = np.unique(inspection.astray(limit, strictly=strictly))
        faults = np.concatenate((inspection.crossed(changed), inspection.invalid(model, mendable), astray))
        if not len(faults):
            return fit
        missed.append(len(astray) * (limit < STAIR))
        if attempt == STAIRS_ROUND and missed[-1] > max(STAIRS_SHARE * dense.points, STAIRS_LEFT * missed[0]):
            break
        changed = demands.tighten(faults, round(FIRST_REACH * REACH_GROWTH**attempt))
        knots = Knots(demands, knots.prices, changed)
        fit = fit.updated(changed, knots.refined())
    return None


def _under_ceiling(target: Target, ceiling: int, circular: bool) -> tuple[Fit | None, list[Remark]]:
    knots_at = cache(partial(_knots, Demands(target, circular)))
    own, aim = _own_penalty(target), ceiling
    for _ in range(CEILING_TRIES):
        if (penalty := _penalty_for(lambda penalty: knots_at(penalty).written, own, aim)) is None:
            break
        limit = math.inf if (forced := penalty > own) else target.reach
        if (fit := _valid(Demands(target, circular), knots_at(penalty), limit)) is None:
            break
        if fit.splines.written <= ceiling:
            against_edge = Inspection(fit, replace(target, fallback=target.edge))
            if forced and len(against_edge.astray(THIN_FEATURE, strictly=False)):
                return fit, [Remark(f"-N {ceiling} is small for this outline: thin features may be lost")]
            return fit, []
        aim -= max(fit.splines.written - ceiling, ceiling - aim)
    return None, []


def _penalty_for(segments: Callable[[float], int], least: float, count: int) -> float | None:
    """About the lowest penalty from `least` on that leaves at most so many segments."""
    low = high = least
    while segments(high) > count:
        if high > HIGHEST_PENALTY or count < 1:
            return None
        low, high = high, high * max((segments(high) / count) ** PENALTY_POWER, PENALTY_GROWTH, high / low)
    for _ in range(NARROWINGS):
        if low == high or segments(high) >= FULL_SHARE * count:
            break
        share = math.log(segments(low) / (count * (1 + FULL_SHARE) / 2)) / math.log(
            segments(low) / segments(high)
        )
        middle = low * (high / low) ** min(max(share, 1 / 4), 3 / 4)  # or a long plateau would stall it
        low, high = (middle, high) if segments(middle) > count else (low, middle)
    return high
