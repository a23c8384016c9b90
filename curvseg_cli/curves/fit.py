"""Spending segments on a target: set their price, fit them, and fit again where they are not valid."""

import math
from dataclasses import replace

import numpy as np

from curvseg_cli.curves.demands import PINNED, Demands
from curvseg_cli.curves.faults import Inspection
from curvseg_cli.curves.junctions import through_tangents
from curvseg_cli.curves.knots import Fit, Knots, Prices, polygon_points
from curvseg_cli.fit.finish import SHARPENING_TOLERANCE
from curvseg_cli.fit.fit import CHECKED_SHARE, THIN_FEATURE, fitted
from curvseg_cli.flow.evolve import too_few
from curvseg_cli.geometry.faces import Faces
from curvseg_cli.geometry.splines import Splines
from curvseg_cli.geometry.target import Target
from curvseg_cli.parameters import Parameters

# The penalty of a cubic, in px³: it stays only if it lowers ∫ distance² ds by more. The largest of:
VERTEX_PENALTIES = (
    4.0  # times the target's: a cubic has about so many unknowns, where a vertex on an arc has one
)
NOISE_PENALTY = (
    14.0  # times the scatter: what those unknowns gain from noise alone, at the best of many places
)
RIPPLE_PENALTY = 0.2  # times the spread cubed: what following the ripples that sharpening leaves can gain
TOLERANCE_LENGTH = 20.0  # px; under a tolerance, the penalty is that distance squared along this length
THIN_RING = (
    5.0  # px; a thinner ring's penalty shrinks with its thickness cubed, so that serifs keep their form
)
THIN_SHARE = 0.25  # but to no less than this share
COLLAPSE_SHARE = 0.1  # of the error of flattening a ring to a line is the most that its penalty can be
LEVEL_SHARE = 0.6  # of the target's own penalty may go on a level line: 3σ of its slope's noise

NODE_PENALTIES = 2.0  # times a cubic's penalty is that of the polygon whose vertices may become knots
COARSEST_NODES = 4.0  # px³; a higher penalty, if only -N or a tolerance raised it, takes no more of them
MAX_ROUNDS = 24  # of tightening; each reaches further, so a few are the rule
FIRST_REACH, REACH_GROWTH = 2.0, 1.3  # points to either side of a fault, and their growth with each round

PENALTY_GROWTH, HIGHEST_PENALTY = 8.0, 1e12  # in the search for one that meets -N; px³
HALVINGS = 5  # of that factor's logarithm
CEILING_TRIES = 4  # each leaves room for the segments that the last needed to be valid


def fitted_curves(target: Target, parameters: Parameters, warnings: list[str]) -> Splines:
    """Valid curves with at most N segments. Lines alone are the last resort, as a polygon never fails."""
    splines = _curves(target, parameters, warnings) if len(target.fallback) else None
    if splines is None:
        polygon, remarks = fitted(target, parameters.points, parameters.tolerance)
        warnings += map(str, remarks)
        return Splines.from_polygon(polygon)
    if target.dropped:
        warnings.append(str(too_few(parameters.points, target.dropped)))
    return splines


def _curves(target: Target, parameters: Parameters, warnings: list[str]) -> Splines | None:
    if (tolerance := parameters.tolerance) is not None:
        return _within(target, tolerance, parameters)
    if parameters.points is not None:
        fit = _under_ceiling(target, parameters.points, parameters.arcs, warnings)
    else:
        fit = _valid(Demands(target, parameters.arcs), _own_penalty(target), target.reach)
    return fit.splines if fit else None


def _least_penalty(target: Target) -> float:
    return max(NOISE_PENALTY * target.scatter, RIPPLE_PENALTY * target.spread**3)


def _own_penalty(target: Target) -> float:
    return max(VERTEX_PENALTIES * target.penalty, _least_penalty(target))


def _prices(demands: Demands, penalty: float) -> Prices:
    """Extremes get knots only at the target's own penalty: one that was raised asks for few segments."""
    target, closed, sizes = demands.target, demands.chains.closed, demands.chains.sizes
    thickness = 2 * np.abs(sizes.areas) / sizes.perimeters
    thin = closed & (thickness < THIN_RING) & (not demands.circular)  # a small hole is better round
    least = min(penalty, max(_least_penalty(target), THIN_SHARE * penalty))
    penalties = np.where(thin, np.maximum(penalty * (thickness / THIN_RING) ** 3, least), penalty)
    collapse = np.where(closed, sizes.areas**2 / sizes.perimeters, math.inf)

    coarsest = max(NODE_PENALTIES * _own_penalty(target), COARSEST_NODES)
    fine = penalties < penalty / NODE_PENALTIES
    vertices = polygon_points(demands, min(NODE_PENALTIES * penalty, coarsest), ~fine)
    vertices |= polygon_points(demands, min(NODE_PENALTIES * least, coarsest), fine)
    own = _own_penalty(target)
    extremes = penalty == own and not demands.circular
    return Prices(vertices, np.minimum(penalties, COLLAPSE_SHARE * collapse), LEVEL_SHARE * own, extremes)


def _valid(demands: Demands, penalty: float, limit: float, *, strictly: bool = False) -> Fit | None:
    """Curves with the fallback's topology, within `limit` px of it."""
    target, model = demands.target, Faces(demands.chains)
    prices, changed = _prices(demands, penalty), np.ones(len(target.fallback), np.bool_)
    fit = (knots := Knots(demands, prices, changed)).refined()
    if demands.chains.ends.size and not demands.circular:
        demands.aims[demands.chains.ends] = through_tangents(fit.splines, penalty)
        fit = knots.refined()
    for attempt in range(MAX_ROUNDS):
        inspection = Inspection(fit, target)
        pinned = demands.levels == PINNED
        mendable = ~(pinned[fit.points] & pinned[target.fallback.following[fit.points]])
        astray = inspection.astray(limit, strictly=strictly)
        faults = np.concatenate((inspection.crossed(changed), inspection.invalid(model, mendable), astray))
        if not len(faults):
            return fit
        changed = demands.tighten(faults, round(FIRST_REACH * REACH_GROWTH**attempt))
        fit = fit.updated(changed, Knots(demands, prices, changed).refined())
    return None


def _within(target: Target, tolerance: float, parameters: Parameters) -> Splines | None:
    """None if the tolerance is within the dense outline's own noise, and a polygon takes fewer segments."""
    fit = _valid(
        Demands(target, parameters.arcs),
        TOLERANCE_LENGTH * tolerance**2,
        CHECKED_SHARE * tolerance,
        strictly=True,
    )
    if fit and tolerance < SHARPENING_TOLERANCE:
        polygon = fitted(target, None, tolerance)[0]
        if polygon.written_points(polygon.counts) < fit.splines.written:
            return None
    return fit.splines if fit else None


def _under_ceiling(target: Target, ceiling: int, circular: bool, warnings: list[str]) -> Fit | None:
    demands, own, aim = Demands(target, circular), _own_penalty(target), ceiling
    for _ in range(CEILING_TRIES):
        if (penalty := _penalty_for(demands, own, aim)) is None:
            return None
        forced = penalty > own
        if (fit := _valid(Demands(target, circular), penalty, math.inf if forced else target.reach)) is None:
            return None
        if fit.splines.written <= ceiling:
            against_edge = Inspection(fit, replace(target, fallback=target.edge))
            if forced and len(against_edge.astray(THIN_FEATURE, strictly=False)):
                warnings.append(f"-N {ceiling} is small for this outline: thin features may be lost")
            return fit
        aim -= max(fit.splines.written - ceiling, ceiling - aim)
    return None


def _penalty_for(demands: Demands, least: float, count: int) -> float | None:
    """About the lowest penalty from `least` on that leaves at most so many segments."""
    everything = np.ones(len(demands.chains), np.bool_)

    def excess(penalty: float) -> int:
        return Knots(demands, _prices(demands, penalty), everything).written - count

    low = high = least
    while (spare := -excess(high)) < 0:
        low, high = high, PENALTY_GROWTH * high
        if high > HIGHEST_PENALTY:
            return None
    for _ in range(HALVINGS):
        if not spare or low == high:
            break
        middle = math.sqrt(low * high)
        if (over := excess(middle)) > 0:
            low = middle
        else:
            high, spare = middle, -over
    return high
