"""Choosing the knots among a chain's nodes, which segments are lines, and which joints are corners.

Dynamic programming finds the least sum of ∫ distance² ds and prices. It keeps the cheapest route to each node
that ends in a line, and the cheapest that ends in a curve. A stretch is fitted only if the error of a shorter
one from the same node leaves it a chance. Routes count the nodes from the chain's origin, as `stops`.
"""

import math

from curvseg_cli.curves.kernels.bezier import direction
from curvseg_cli.curves.kernels.circular import DETOUR, WIDEST_ARC, bend, fit_arc, half_turn, sliding_error
from curvseg_cli.curves.kernels.samples import PER_PIECE, X, Y, gather, norm, wrapped
from curvseg_cli.curves.kernels.stretches import (
    ARC_PLAY,
    CUBIC_PLAY,
    LINE_PLAY,
    SIZE,
    end_of,
    fit_cubic,
    fit_line,
    is_tame,
    joint_errors,
    upright_error,
)
from curvseg_cli.jit.arrays import Floats, Indices
from curvseg_cli.jit.decorators import helper, kernel

# What is known of a node, as bits.
HELD_X, HELD_Y, HELD = 1, 2, 3  # it must be a knot, and keeps that coordinate
SHARP = 4  # it must be a knot, and a corner
SQUARE = 8  # the pixels turn squarely there, so a wide turn costs nothing
RULED = 16  # the piece that leaves it is a line
EXTREME = 32  # the outline is about level or upright there, which is where fonts have their knots
CURVED = 64  # it is a node only for that reason, so no line ends at it

# Prices, in penalties. A curve, which is a cubic or else a circular arc, costs one.
LINE_PRICE = 0.55
VERTEX_PRICE = 0.5  # of a corner between two lines, or among arcs
CORNER_PRICE = 1.1  # at a cubic; over 1, so that a slight kink does not stand in for one more curve
CLEAR_PRICE = 0.7  # of one that turns clearly; under 1, or in noise a tiny cubic would round it
SHALLOW_PRICE = 0.8  # more, at a curve: a slight kink is more often a misfit than a corner
SHALLOW, CLEAR, WIDE = (math.cos(math.radians(turn)) for turn in (25, 50, 75))
EXTREME_BONUS = 0.5  # for a smooth knot at an extreme; over 1/3, so that an O has four rather than three
RESERVE = 0.9  # a route that costs this much more than the other kind's seldom gains that at its next joint
MANY_SEGMENTS = 16  # a ring with more is not searched again only to save one, which would double its time
BEATEN = 2.5  # a start that is this far behind cannot gain by saving a knot, and nor can those before it


# A node's columns after X and Y: its angle in radians, and the tangent that a chain should end with, or 0.
TURN, AIM_X, AIM_Y = 2, 3, 4
CURVE, LINE = 0, 1
HEADINGS = 2.4  # radians; no cubic is tried along pieces whose directions range wider
# A route is its last stretch and one more row: its COST, and the BOUND on stretches that leave its stop.
TOTALS, ROUTE_ROWS, COST, BOUND = 5, 6, 0, 1
FROM_STOP, FROM_KIND, AT_CORNER, LINK_COLUMNS = 0, 1, 2, 3  # where a route's last stretch begins
NODE, STRAIGHT, CORNER, KNOT_COLUMNS = 0, 1, 2, 3  # of a knot and the segment that leaves it

Chain = tuple[Floats, Indices, Floats, int, float, bool]  # nodes, rules, samples, origin, penalty, circular
Scratch = tuple[Floats, Indices, Floats, Floats]  # routes, their links, a stretch's samples and its equations


@helper
def joint(
    chain: Chain, node: int, before: Floats, earlier: int, after: Floats, later: int
) -> tuple[float, bool]:
    """The cost of joining two stretches of these kinds at a node, and whether that makes a corner."""
    nodes, rules, _, _, penalty, circular = chain
    play = ARC_PLAY if circular else CUBIC_PLAY
    arriving = end_of(before, LINE_PLAY if earlier == LINE else play, True, nodes[node])
    leaving = end_of(after, LINE_PLAY if later == LINE else play, False, nodes[node])
    smooth, sharp = joint_errors(arriving, leaving)
    cosine = arriving[0] * leaving[0] + arriving[1] * leaving[1]
    if rules[node] & SHARP or (rules[node] & SQUARE and cosine < WIDE):
        return sharp, True
    if earlier == LINE and later == LINE:
        return sharp + VERTEX_PRICE * penalty, True
    if circular:
        # Arcs cannot bend far, nor slide where they are held; and a line that touches one meets it only once.
        smooth = min(
            smooth if cosine > SHALLOW else math.inf, sliding_error(before, after, arriving, leaving)
        )
        apart = norm(after[3, X] - before[0, X], after[3, Y] - before[0, Y]) / min(
            before[SIZE, 0], after[SIZE, 0]
        )
        if cosine < CLEAR or rules[node] & HELD or (earlier != later and apart < DETOUR):
            smooth = math.inf
    elif earlier == later and rules[node] & EXTREME:
        smooth -= max(EXTREME_BONUS * penalty - upright_error(before, after), 0.0)
    sharp += (VERTEX_PRICE if circular else CLEAR_PRICE if cosine < CLEAR else CORNER_PRICE) * penalty
    if cosine > SHALLOW:
        sharp += SHALLOW_PRICE * penalty
    return (smooth, False) if smooth < sharp else (sharp, True)


@helper
def is_clear_corner(before: Floats, after: Floats) -> bool:
    """Do two stretches meet at an angle that no misfit explains?"""
    (ax, ay, _), (bx, by, _) = direction(before, 2), direction(after, 0)
    return ax * bx + ay * by < CLEAR


@helper
def cheapest(routes: Floats, stop: int) -> float:
    return float(min(routes[stop, CURVE, TOTALS, COST], routes[stop, LINE, TOTALS, COST]))


@helper
def turns_too_far(nodes: Floats, start: int, pieces: int, widest: float) -> bool:
    """Do the pieces from a node on point in directions that no segment could span?"""
    heading = lowest = highest = 0.0
    for node in range(start + 1, start + pieces):
        heading += nodes[wrapped(node, len(nodes)), TURN]
        lowest, highest = min(lowest, heading), max(highest, heading)
    return highest - lowest > widest


@helper
def extend(chain: Chain, scratch: Scratch, first: int, last: int, kind: int) -> None:
    """Try to reach the stop `last` by a stretch of this kind from the stop `first`."""
    (nodes, rules, samples, origin, penalty, circular), (routes, links, chosen, local) = chain, scratch
    trial, best = routes[-1, 0], routes[last, kind]
    price = penalty * (LINE_PRICE if kind == LINE else 1.0)
    to_beat = min(best[TOTALS, COST], routes[last, 1 - kind, TOTALS, COST] + RESERVE * penalty)
    start, end = wrapped(origin + first, len(nodes)), wrapped(origin + last, len(nodes))
    bonus = EXTREME_BONUS * penalty if kind == CURVE and rules[start] & EXTREME else 0.0
    enough = to_beat - cheapest(routes, first) - price + bonus
    if not routes[first, kind, TOTALS, BOUND] < enough or (kind == LINE and first and rules[start] & CURVED):
        return

    if turns_too_far(nodes, start, last - first, WIDEST_ARC if circular and kind == CURVE else HEADINGS):
        routes[first, kind, TOTALS, BOUND] = math.inf
        return
    count, trial[SIZE, 0], trial[SIZE, 1] = gather(samples, start, last - first, chosen)
    for axis in (X, Y):
        trial[0, axis], trial[3, axis] = nodes[start, axis], nodes[end, axis]
    if kind == LINE:
        error, tame = fit_line(chosen[:count], trial), True
    elif circular:
        error, tame = fit_arc(chosen[:count], trial)
    else:
        error = fit_cubic(chosen[:count], trial, local, penalty, enough)
        tame = error < enough and is_tame(trial)
    routes[first, kind, TOTALS, BOUND] = error
    if not (error < enough and tame):
        return
    for node, at_end in ((start, False), (end, True)):
        if rules[node] & HELD:
            # With a cubic's play for both kinds, so that a junction's own error bends no straight side.
            _, _, offset, play, _, _ = end_of(trial, CUBIC_PLAY, at_end, nodes[node])
            error += offset * offset / play

    for earlier in range(2):
        cost, corner = routes[first, earlier, TOTALS, COST] + error + price, True
        if first and cost - bonus < best[TOTALS, COST]:
            joining, corner = joint(chain, start, routes[first, earlier], earlier, trial, kind)
            cost += joining
        if cost < best[TOTALS, COST]:
            for row in range(TOTALS):
                best[row, 0], best[row, 1] = trial[row, 0], trial[row, 1]
            best[TOTALS, COST], link = cost, links[last, kind]
            link[FROM_STOP], link[FROM_KIND], link[AT_CORNER] = first, earlier, corner


@helper
def search(chain: Chain, scratch: Scratch, final: int) -> None:
    """Fill in the cheapest routes to each stop up to the final one."""
    (_, rules, _, origin, penalty, _), (routes, links, _, _) = chain, scratch
    barrier = 0  # the last stop that must be a knot
    for last in range(final + 1):
        for kind in range(2):
            routes[last, kind, TOTALS, COST] = math.inf if last else 0.0
            routes[last, kind, TOTALS, BOUND] = 0.0
            links[last, kind, FROM_STOP], links[last, kind, FROM_KIND] = max(last - 1, 0), LINE
        for kind in (LINE, CURVE):
            rule = rules[wrapped(origin + last - (kind == CURVE), len(rules))]
            if not last or rule & (RULED if kind == CURVE else CURVED * (last < final)):
                continue
            likely = max(links[last - 1, kind, FROM_STOP], barrier)  # is tried first, to bound the others
            for turn in range(last, barrier - 1, -1):
                if turn != likely:
                    extend(chain, scratch, likely if turn == last else turn, last, kind)
                at_least = cheapest(routes, turn) + routes[turn, kind, TOTALS, BOUND]
                if at_least > cheapest(routes, last) + BEATEN * penalty:
                    break
        if rules[wrapped(origin + last, len(rules))] & (HELD | SHARP):
            barrier = last


@helper
def best_ending(chain: Chain, scratch: Scratch, final: int, closed: bool) -> tuple[float, int, bool]:
    """The best route to the final stop: its cost, its kind, and whether it meets its start at a corner."""
    routes, links, _, _ = scratch
    least, best, best_corner = math.inf, LINE, True
    for kind in range(2):
        cost, corner = routes[final, kind, TOTALS, COST], True
        if closed and cost < math.inf:
            stop, opening = final, kind
            while links[stop, opening, FROM_STOP]:
                stop, opening = links[stop, opening, FROM_STOP], links[stop, opening, FROM_KIND]
            joining, corner = joint(
                chain, chain[3], routes[final, kind], kind, routes[stop, opening], opening
            )
            cost += joining
        if cost < least:
            least, best, best_corner = cost, kind, corner
    return least, best, best_corner


@helper
def try_circle(chain: Chain, chosen: Floats, most: float, low: int, knots: Indices, controls: Floats) -> bool:
    """Write a ring as two arcs of one circle, if that costs less than `most`."""
    nodes, _, samples, _, penalty, _ = chain
    middle, (count, length, _) = len(nodes) // 2, gather(samples, 0, len(nodes), chosen)
    arc = chosen[-SIZE - 1 :]
    for axis in (X, Y):
        arc[0, axis], arc[3, axis], arc[SIZE, axis] = nodes[0, axis], nodes[middle, axis], length
    if not fit_arc(chosen[:count], arc)[0] + penalty < most:
        return False
    half = half_turn(arc)
    for k in range(2):
        knots[k, NODE], knots[k, STRAIGHT], knots[k, CORNER] = low + k * middle, 0, 0
        for axis in (X, Y):
            controls[k, 0, axis], controls[k, 3, axis] = arc[3 * k, axis], arc[3 - 3 * k, axis]
        bend(controls[k], math.copysign(math.pi, half) - half if k else half)
    return True


@kernel(
    "void(f8[:, ::1], i8[::1], f8[:, ::1], i8[::1], i8[::1], f8[::1], b1, i8[:, ::1], f8[:, :, ::1],"
    " i8[::1], Tuple((f8[:, :, :, ::1], i8[:, :, ::1], f8[:, ::1], f8[:, ::1])))",
    common=True,
)
def choose_knots(
    nodes: Floats,
    rules: Indices,
    samples: Floats,
    node_starts: Indices,
    origins: Indices,
    penalties: Floats,
    circular: bool,
    knots: Indices,
    controls: Floats,
    starts: Indices,
    scratch: Scratch,
) -> None:
    """Write the knots of chain c from starts[c] on, each with the control points of its own stretch.

    A ring is cut open at its node origins[c], which is -1 for an open chain. If that becomes a doubtful
    corner, or may have split the arc between two lines, it is cut again at a knot that was chosen freely.
    """
    routes, links, chosen, _ = scratch
    starts[0] = 0
    for c in range(len(origins)):
        low, high, closed, origin = node_starts[c], node_starts[c + 1], origins[c] >= 0, max(origins[c], 0)
        final = high - low - (not closed)
        for _ in range(2):
            own = samples[PER_PIECE * low : PER_PIECE * high]
            chain = nodes[low:high], rules[low:high], own, origin, penalties[c], circular
            search(chain, scratch, final)
            cost, last_kind, corner = best_ending(chain, scratch, final, closed)

            stop, kind, at = final, last_kind, starts[c]
            while stop:
                stop, kind, at = links[stop, kind, FROM_STOP], links[stop, kind, FROM_KIND], at + 1
            stop, kind, starts[c + 1] = final, last_kind, at
            while stop:
                link, route, at = links[stop, kind], routes[stop, kind], at - 1
                for row in range(4):
                    controls[at, row, X], controls[at, row, Y] = route[row, X], route[row, Y]
                knots[at, NODE], knots[at, STRAIGHT] = (
                    low + wrapped(origin + link[FROM_STOP], high - low),
                    kind,
                )
                stop, kind, knots[at, CORNER] = link[FROM_STOP], link[FROM_KIND], link[AT_CORNER]
            knots[at, CORNER], lines = corner, 0
            for k in range(at, starts[c + 1]):
                lines += knots[k, STRAIGHT]
            if circular and closed and not rules[low + origins[c]] & HELD:
                most = cost if starts[c + 1] - at > 2 or (corner and knots[at + 1, CORNER]) else math.inf
                if try_circle(chain, chosen, most, low, knots[at:], controls[at:]):
                    starts[c + 1] = at + 2
                    break
            if rules[low + origin] & (HELD | SHARP) or (
                corner and is_clear_corner(controls[starts[c + 1] - 1], controls[at])
            ):
                break
            if not (corner or circular) and (not lines or starts[c + 1] - at > MANY_SEGMENTS):
                break
            origin = knots[(at + starts[c + 1]) // 2, NODE] - low
