"""Choosing the points of a dense ring at which its polygon breaks into edges.

Ring r has the breaks starts[r] to starts[r + 1] - 1, in order round it. Break k is at point breaks[k]
of its own ring, and edge k leaves it. A break on a point that is `staying` neither moves nor goes.
"""

import math

from curvseg_cli.fit.kernels.lines import ERROR, Line, fit_line, joint_error, store, stored
from curvseg_cli.jit.arrays import Flags, Floats, Indices
from curvseg_cli.jit.decorators import helper, inlined, kernel

BEHIND, AHEAD = 0, 1  # rows of the links between the breaks that are left
ROUNDING = 1.001  # times a cost that is still worked out in full
RELAX_SWEEPS = 3  # round each ring; more gained nothing on the generated shapes


@inlined
def pair_error(
    moments: Floats, earlier: Line, first: int, middle: int, last: int, later: Line, enough: float
) -> float:
    """The error of the two edges that meet at `middle`, with their three joints.

    It is infinite if the edges alone have more than `enough`, which saves a third of the breaks' time.
    """
    one, two = fit_line(moments, first, middle), fit_line(moments, middle, last)
    if one[ERROR] + two[ERROR] > enough:
        return math.inf
    ends = joint_error(moments, first, earlier, one) + joint_error(moments, last, two, later)
    return one[ERROR] + two[ERROR] + ends + joint_error(moments, middle, one, two)


@helper
def removal(
    moments: Floats, staying: Flags, breaks: Indices, links: Indices, lines: Floats, k: int, most: float
) -> tuple[float, int]:
    """The error that is added when break k goes, and the point where the next break then is.

    That one stays, or comes half way back, which turns a chamfer into a corner. Over `most` may be infinite.
    """
    a, b = links[BEHIND, k], links[AHEAD, k]
    first, point, following, last = breaks[a], breaks[k], breaks[b], breaks[links[AHEAD, b]]
    if staying[point]:
        return math.inf, following
    earlier, later = stored(lines, links[BEHIND, a]), stored(lines, links[AHEAD, b])
    before, line = 0.0, earlier
    for edge in (a, k, b):
        before += lines[edge, ERROR] + joint_error(moments, breaks[edge], line, stored(lines, edge))
        line = stored(lines, edge)
    before += joint_error(moments, last, line, later)
    count = len(staying)
    middle = (point + following + count * (following < point)) // 2
    middle -= count * (middle >= count)
    stays = pair_error(moments, earlier, first, following, last, later, before + most)
    comes = (
        math.inf
        if staying[following]
        else pair_error(moments, earlier, first, middle, last, later, min(stays, before + most))
    )
    return (stays - before, following) if stays <= comes else (comes - before, middle)


@helper
def strays(line: Line, reference: Floats, first: int, last: int, limit: float) -> bool:
    """Is any of these points of a ring further from the line than the limit?"""
    point = first
    while abs(line[0] * reference[point, 0] + line[1] * reference[point, 1] - line[2]) <= limit:
        if point == last:
            return False
        point = point + 1 if point + 1 < len(reference) else 0
    return True


@kernel(
    "void(f8[:, ::1], i8[::1], b1[::1], i8[::1], i8[::1], f8[::1], i8[:, ::1], f8[:, ::1],"
    " f8[::1], i8, i8[::1], f8[:, ::1], f8)",
    common=True,
)
def merge_edges(
    moments: Floats,
    point_starts: Indices,
    staying: Flags,
    breaks: Indices,
    starts: Indices,
    costs: Floats,
    links: Indices,
    lines: Floats,
    most_costs: Floats,
    most_removed: int,
    fewest: Indices,
    reference: Floats,
    limit: float,
) -> None:
    """Remove breaks, each when it is the cheapest of its neighbours, and write the cost of those left.

    Costs are sure to be exact only up to a ring's `most_costs`, or if that is not positive.
    Each ring keeps its `fewest` breaks. With a finite `limit`, each new edge is that close to its
    points of `reference`, which has a row of x and y for each. `links` and `lines` are scratch.
    """
    end = 0
    for ring in range(len(starts) - 1):
        low, high = point_starts[ring], point_starts[ring + 1]
        begin, end = end, starts[ring + 1]
        own, stay, spots = moments[low + ring : high + ring + 1], staying[low:high], reference[low:high]
        for k in range(begin, end):
            links[BEHIND, k], links[AHEAD, k] = (k if k > begin else end) - 1, k + 1 if k + 1 < end else begin
            store(lines, k, fit_line(own, breaks[k], breaks[links[AHEAD, k]]))
        most = ROUNDING * most_costs[ring] if most_costs[ring] > 0 else math.inf
        for k in range(begin, end):
            costs[k] = removal(own, stay, breaks, links, lines, k, most)[0]
        k, idle, left, most_cost = begin, 0, end - begin, most_costs[ring]
        while idle < left and left > fewest[ring] and most_removed > 0:
            a, b = links[BEHIND, k], links[AHEAD, k]
            if costs[k] > most_cost or costs[k] > costs[a] or costs[k] > costs[b]:
                k, idle = b, idle + 1
                continue
            cost, point = removal(own, stay, breaks, links, lines, k, most)
            first, last = breaks[a], breaks[links[AHEAD, b]]
            one, two = fit_line(own, first, point), fit_line(own, point, last)
            if limit < math.inf and (
                strays(one, spots, first, point, limit) or strays(two, spots, point, last, limit)
            ):
                cost = math.inf
            if cost > most_cost:  # the cost that was known is older than a neighbour's removal
                costs[k], idle = cost, 0
                continue
            store(lines, a, one)
            store(lines, b, two)
            links[AHEAD, a], links[BEHIND, b] = b, a
            breaks[b], breaks[k] = point, -1
            for near in (a, b):
                costs[near] = removal(own, stay, breaks, links, lines, near, most)[0]
            k, idle = links[BEHIND, a], 0
            left, most_removed = left - 1, most_removed - 1
        at = starts[ring]
        for k in range(begin, end):
            if breaks[k] >= 0:
                breaks[at] = breaks[k]
                costs[at] = costs[k] if left > fewest[ring] else math.inf
                at += 1
        starts[ring + 1] = at


@kernel("void(f8[:, ::1], i8[::1], b1[::1], i8[::1], i8[::1], b1[::1])", common=True)
def relax_breaks(
    moments: Floats, point_starts: Indices, staying: Flags, breaks: Indices, starts: Indices, settled: Flags
) -> None:
    """Walk each break along its ring for as long as that lowers the error. `settled` is False on entry."""
    for ring in range(len(starts) - 1):
        low, count = point_starts[ring], point_starts[ring + 1] - point_starts[ring]
        begin, end = starts[ring], starts[ring + 1]
        own = moments[low + ring : low + count + ring + 1]
        for _ in range(RELAX_SWEEPS):
            for k in range(begin, end):
                if settled[k] or staying[low + breaks[k]]:
                    continue
                a, b = (k if k > begin else end) - 1, k + 1 if k + 1 < end else begin
                first, began, last = breaks[a], breaks[k], breaks[b]
                earlier = fit_line(own, breaks[(a if a > begin else end) - 1], first)
                later = fit_line(own, last, breaks[b + 1 if b + 1 < end else begin])
                best = pair_error(own, earlier, first, began, last, later, math.inf)
                for stride, stop in ((1, last), (count - 1, first)):
                    point = began + stride - count * (began + stride >= count)
                    while point != stop:
                        error = pair_error(own, earlier, first, point, last, later, best)
                        if error >= best:
                            break
                        breaks[k], best = point, error
                        point += stride - count * (point + stride >= count)
                    if breaks[k] != began:
                        settled[a] = settled[b] = False
                        break
                settled[k] = True
