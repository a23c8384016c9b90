"""Choosing the points of a dense ring at which its polygon breaks into edges.

Break k of the polygons is at point breaks[k] of its own ring; edge k leaves it.
"""

import math

from curvseg_cli.kernels.arrays import Flags, Floats, Indices
from curvseg_cli.kernels.jit import helper, kernel
from curvseg_cli.kernels.lines import Line, fit_line, joint_error

REMOVED = -math.inf  # in place of a break's cost
LINE_COLUMNS = 5
RELAX_SWEEPS = 4  # round each ring; more gained nothing on the generated shapes


@helper
def stored(lines: Floats, edge: int) -> Line:
    return lines[edge, 0], lines[edge, 1], lines[edge, 2], lines[edge, 3], lines[edge, 4]


@helper
def store(lines: Floats, edge: int, line: Line) -> None:
    lines[edge, 0], lines[edge, 1], lines[edge, 2], lines[edge, 3], lines[edge, 4] = line


@helper
def pair_error(moments: Floats, earlier: Line, first: int, middle: int, last: int, later: Line) -> float:
    """The error of the two edges that meet at `middle`, with their three joints."""
    one, two = fit_line(moments, first, middle), fit_line(moments, middle, last)
    ends = joint_error(moments, first, earlier, one) + joint_error(moments, last, two, later)
    return one[4] + two[4] + ends + joint_error(moments, middle, one, two)


@helper
def removal(
    moments: Floats, breaks: Indices, lines: Floats, locked: Flags, behind: Indices, ahead: Indices, k: int
) -> tuple[float, int]:
    """The error that is added when break k goes, and the point where the next break then is.

    That one stays, or comes half way back, which turns a chamfer into a corner.
    """
    a, b, c = behind[k], ahead[k], ahead[ahead[k]]
    if locked[k]:
        return math.inf, breaks[b]
    earlier, later = stored(lines, behind[a]), stored(lines, c)
    before, line = 0.0, earlier
    for edge in (a, k, b):
        before += lines[edge, 4] + joint_error(moments, breaks[edge], line, stored(lines, edge))
        line = stored(lines, edge)
    before += joint_error(moments, breaks[c], line, later)
    count = len(moments) - 1
    middle = (breaks[k] + (breaks[b] - breaks[k]) % count // 2) % count
    stays = pair_error(moments, earlier, breaks[a], breaks[b], breaks[c], later)
    comes = math.inf if locked[b] else pair_error(moments, earlier, breaks[a], middle, breaks[c], later)
    return (stays - before, breaks[b]) if stays <= comes else (comes - before, middle)


@helper
def strays(line: Line, x: Floats, y: Floats, first: int, last: int, limit: float) -> bool:
    """Is any of these points of a ring further from the line than the limit?"""
    for step in range((last - first) % len(x) + 1):
        i = first + step - len(x) * (first + step >= len(x))
        if abs(line[0] * x[i] + line[1] * y[i] - line[2]) > limit:
            return True
    return False


@kernel(
    "void(f8[:, ::1], i8[::1], i8[::1], i8[::1], b1[::1], i8[::1], i8[::1], f8[:, ::1], f8[::1],"
    " f8, i8, i8[::1], f8[:, ::1], f8)"
)
def merge_edges(
    moments: Floats,
    point_starts: Indices,
    breaks: Indices,
    starts: Indices,
    locked: Flags,
    behind: Indices,
    ahead: Indices,
    lines: Floats,
    costs: Floats,
    most_cost: float,
    most_removed: int,
    fewest: Indices,
    fence: Floats,
    limit: float,
) -> None:
    """Remove breaks, each when it is the cheapest of its neighbours, and write the cost of those left.

    Each ring keeps its `fewest` breaks. With a finite `limit`, each edge stays that close to its points
    of `fence`, whose rows are x and y from the moments' origin. `behind` and `ahead` are used up.
    """
    for ring in range(len(starts) - 1):
        low, high = point_starts[ring], point_starts[ring + 1]
        own = moments[low + ring : high + ring + 1]
        left = starts[ring + 1] - starts[ring]
        for k in range(starts[ring], starts[ring + 1]):
            store(lines, k, fit_line(own, breaks[k], breaks[ahead[k]]))
        for k in range(starts[ring], starts[ring + 1]):
            costs[k] = removal(own, breaks, lines, locked, behind, ahead, k)[0]
        k, idle = starts[ring], 0
        while idle < left and left > fewest[ring] and most_removed > 0:
            a, b = behind[k], ahead[k]
            if costs[k] > most_cost or costs[k] > costs[a] or costs[k] > costs[b]:
                k, idle = b, idle + 1
                continue
            cost, point = removal(own, breaks, lines, locked, behind, ahead, k)
            first, last = breaks[a], breaks[ahead[b]]
            one, two = fit_line(own, first, point), fit_line(own, point, last)
            x, y = fence[0, low:high], fence[1, low:high]
            if limit < math.inf and (
                strays(one, x, y, first, point, limit) or strays(two, x, y, point, last, limit)
            ):
                cost = math.inf
            if cost > most_cost:  # the cost that was known is older than a neighbour's removal
                costs[k], idle = cost, 0
                continue
            store(lines, a, one)
            store(lines, b, two)
            ahead[a], behind[b], breaks[b], costs[k] = b, a, point, REMOVED
            for near in (a, b):
                costs[near] = removal(own, breaks, lines, locked, behind, ahead, near)[0]
            k, idle, left, most_removed = behind[a], 0, left - 1, most_removed - 1
        for k in range(starts[ring], starts[ring + 1]):
            if left <= fewest[ring] and costs[k] != REMOVED:
                costs[k] = math.inf


@kernel("void(f8[:, ::1], i8[::1], i8[::1], i8[::1], b1[::1], i8[::1], i8[::1], b1[::1])")
def relax_breaks(
    moments: Floats,
    point_starts: Indices,
    breaks: Indices,
    starts: Indices,
    locked: Flags,
    behind: Indices,
    ahead: Indices,
    settled: Flags,
) -> None:
    """Walk each break along its ring for as long as that lowers the error. `settled` is False on entry."""
    for ring in range(len(starts) - 1):
        own = moments[point_starts[ring] + ring : point_starts[ring + 1] + ring + 1]
        count = len(own) - 1
        for _ in range(RELAX_SWEEPS):
            for k in range(starts[ring], starts[ring + 1]):
                if locked[k] or settled[k]:
                    continue
                a, b = behind[k], ahead[k]
                first, began, last = breaks[a], breaks[k], breaks[b]
                earlier, later = (
                    fit_line(own, breaks[behind[a]], first),
                    fit_line(own, last, breaks[ahead[b]]),
                )
                best = pair_error(own, earlier, first, began, last, later)
                for stride, end in ((1, last), (count - 1, first)):
                    point = (began + stride) % count
                    while point != end:
                        error = pair_error(own, earlier, first, point, last, later)
                        if error >= best:
                            break
                        breaks[k], best, point = point, error, (point + stride) % count
                    if breaks[k] != began:
                        settled[a] = settled[b] = False
                        break
                settled[k] = True
