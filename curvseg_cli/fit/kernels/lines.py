"""Least-squares lines through stretches of a dense ring, in constant time from running moments.

A ring of n points has n + 1 rows of moments: row i holds the integrals of 1, x, y, x², xy and y²
along its first i edges, measured from its first point, and then point i itself.
An open chain is a ring whose last edge has no length. Its line has no normal, and so binds nothing.
"""

import math

from curvseg_cli.jit.arrays import Flags, Floats, Indices
from curvseg_cli.jit.decorators import helper, kernel
from curvseg_cli.units import TINY

X, Y, COLUMNS = 6, 7, 8
# The unit normal and offset of nx·x + ny·y = offset, 1 / the stretch's length, and its ∫ distance² ds.
Line = tuple[float, float, float, float, float]
ERROR, LINE_COLUMNS = 4, 5

# px; the weight that holds a vertex near its point of the ring. It only matters between lines
# that are close to parallel, whose crossing could be anywhere.
TETHER = 0.01


@helper
def stored(lines: Floats, edge: int) -> Line:
    return lines[edge, 0], lines[edge, 1], lines[edge, 2], lines[edge, 3], lines[edge, 4]


@helper
def store(lines: Floats, edge: int, line: Line) -> None:
    lines[edge, 0], lines[edge, 1], lines[edge, 2], lines[edge, 3], lines[edge, 4] = line


@helper
def fit_line(moments: Floats, first: int, last: int) -> Line:
    """The line of the stretch from one point of a ring to another, which may pass its start."""
    start, end, whole = moments[first], moments[last], moments[len(moments) - 1 if last <= first else 0]
    length = end[0] - start[0] + whole[0]
    inverse = 1.0 / (length if length > TINY else TINY)
    sx, sy = end[1] - start[1] + whole[1], end[2] - start[2] + whole[2]
    cx, cy = sx * inverse, sy * inverse
    xx = end[3] - start[3] + whole[3] - sx * cx
    xy = end[4] - start[4] + whole[4] - sx * cy
    yy = end[5] - start[5] + whole[5] - sy * cy
    half = 0.5 * (xx - yy)
    radius = math.sqrt(half * half + xy * xy) + TINY
    nx, ny = (-xy, half + radius) if half > 0.0 else (radius - half, -xy)
    scale = (length > 0.0) / math.sqrt(nx * nx + ny * ny)
    nx, ny, error = nx * scale, ny * scale, 0.5 * (xx + yy) - radius
    return nx, ny, nx * (cx + whole[X]) + ny * (cy + whole[Y]), inverse, error if error > 0.0 else 0.0


@helper
def joint_error(moments: Floats, point: int, before: Line, after: Line) -> float:
    """The ∫ distance² ds that is added by bending two lines to meet near a point between them."""
    x, y = float(moments[point, X]), float(moments[point, Y])
    first, second = before[0] * x + before[1] * y - before[2], after[0] * x + after[1] * y - after[2]
    cosine = before[0] * after[0] + before[1] * after[1]
    p, q = 1.0 + 4.0 * TETHER * before[3], 1.0 + 4.0 * TETHER * after[3]
    misfit = q * first * first - 2.0 * cosine * first * second + p * second * second
    return TETHER * misfit / (p * q - cosine * cosine)


@kernel("void(f8[::1], f8[::1], i8[::1], b1[::1], f8[:, ::1])", common=True)
def accumulate_moments(x: Floats, y: Floats, starts: Indices, closed: Flags, moments: Floats) -> None:
    for ring in range(len(starts) - 1):
        a, b = starts[ring], starts[ring + 1]
        m0 = mx = my = mxx = mxy = myy = u = v = 0.0
        for i in range(a, b + 1):
            row = moments[i + ring]
            row[0], row[1], row[2], row[3], row[4], row[5] = m0, mx, my, mxx, mxy, myy
            row[X], row[Y] = x[i if i < b else a], y[i if i < b else a]
            if i + 1 >= b and not closed[ring]:
                continue
            ahead = i + 1 if i + 1 < b else a
            dx, dy = x[ahead] - x[a] - u, y[ahead] - y[a] - v
            length, cx, cy = math.sqrt(dx * dx + dy * dy + TINY), u + 0.5 * dx, v + 0.5 * dy
            m0, mx, my = m0 + length, mx + length * cx, my + length * cy
            mxx += length * (cx * cx + dx * dx / 12.0)
            mxy += length * (cx * cy + dx * dy / 12.0)
            myy += length * (cy * cy + dy * dy / 12.0)
            u, v = u + dx, v + dy


@kernel("void(f8[:, ::1], i8[::1], b1[::1], i8[::1], i8[::1], f8[::1], i8[::1])", common=True)
def seed_breaks(
    moments: Floats,
    point_starts: Indices,
    staying: Flags,
    breaks: Indices,
    starts: Indices,
    most_errors: Floats,
    longest: Indices,
) -> None:
    """Cut each ring into stretches of so little error and its `longest` edges, for `merge_edges`."""
    at = starts[0] = 0
    for ring in range(len(starts) - 1):
        low, high = point_starts[ring], point_starts[ring + 1]
        own = moments[low + ring : high + ring + 1]
        for point in range(high - low):
            due = point == 0 or staying[low + point] or point - breaks[at - 1] >= longest[ring]
            if due or fit_line(own, breaks[at - 1], point + 1)[ERROR] > most_errors[ring]:
                breaks[at], at = point, at + 1
        starts[ring + 1] = at
