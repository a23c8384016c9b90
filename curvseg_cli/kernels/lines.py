"""Least-squares lines through stretches of a dense ring, in constant time from running moments.

A ring of n points has n + 1 rows of moments: row i holds the integrals of 1, x, y, x², xy and y²
along its first i edges, measured from its first point, and then point i itself.
"""

import math

from curvseg_cli.kernels.arrays import Flags, Floats, Indices
from curvseg_cli.kernels.geometry import TINY
from curvseg_cli.kernels.jit import helper, kernel

X, Y, COLUMNS = 6, 7, 8
# The unit normal and offset of nx·x + ny·y = offset, the stretch's length, and its ∫ distance² ds.
Line = tuple[float, float, float, float, float]

# px; the weight that holds a vertex near its point of the ring. It only matters between lines
# that are close to parallel, whose crossing could be anywhere.
TETHER = 0.01


@kernel("void(f8[::1], f8[::1], i8[::1], f8[:, ::1])")
def accumulate_moments(x: Floats, y: Floats, starts: Indices, moments: Floats) -> None:
    for ring in range(len(starts) - 1):
        a, b = starts[ring], starts[ring + 1]
        m0 = mx = my = mxx = mxy = myy = u = v = 0.0
        for i in range(a, b + 1):
            row = moments[i + ring]
            row[0], row[1], row[2], row[3], row[4], row[5], row[X], row[Y] = m0, mx, my, mxx, mxy, myy, u, v
            ahead = i + 1 if i + 1 < b else a
            dx, dy = x[ahead] - x[a] - u, y[ahead] - y[a] - v
            length, cx, cy = math.sqrt(dx * dx + dy * dy + TINY), u + 0.5 * dx, v + 0.5 * dy
            m0, mx, my = m0 + length, mx + length * cx, my + length * cy
            mxx += length * (cx * cx + dx * dx / 12.0)
            mxy += length * (cx * cy + dx * dy / 12.0)
            myy += length * (cy * cy + dy * dy / 12.0)
            u, v = u + dx, v + dy


@helper
def fit_line(moments: Floats, first: int, last: int) -> Line:
    """The line of the stretch from one point of a ring to another, which may pass its start."""
    whole = len(moments) - 1 if last <= first else 0
    length = moments[last, 0] - moments[first, 0] + moments[whole, 0] + TINY
    sx = moments[last, 1] - moments[first, 1] + moments[whole, 1]
    sy = moments[last, 2] - moments[first, 2] + moments[whole, 2]
    cx, cy = sx / length, sy / length
    xx = moments[last, 3] - moments[first, 3] + moments[whole, 3] - sx * cx
    xy = moments[last, 4] - moments[first, 4] + moments[whole, 4] - sx * cy
    yy = moments[last, 5] - moments[first, 5] + moments[whole, 5] - sy * cy
    half = 0.5 * (xx - yy)
    radius = math.sqrt(half * half + xy * xy) + TINY
    nx, ny = (-xy, half + radius) if half > 0.0 else (radius - half, -xy)
    scale = 1.0 / math.sqrt(nx * nx + ny * ny)
    nx, ny = nx * scale, ny * scale
    return nx, ny, nx * cx + ny * cy, length, max(0.5 * (xx + yy) - radius, 0.0)


@helper
def joint_error(moments: Floats, point: int, before: Line, after: Line) -> float:
    """The ∫ distance² ds that is added by bending two lines to meet near a point between them."""
    x, y = float(moments[point, X]), float(moments[point, Y])
    first, second = before[0] * x + before[1] * y - before[2], after[0] * x + after[1] * y - after[2]
    cosine = before[0] * after[0] + before[1] * after[1]
    p, q = 1.0 + 4.0 * TETHER / before[3], 1.0 + 4.0 * TETHER / after[3]
    return (
        TETHER
        * (q * first * first - 2.0 * cosine * first * second + p * second * second)
        / (p * q - cosine * cosine)
    )


@kernel("void(f8[:, ::1], i8[::1], f8, i8, b1[::1])")
def seed_breaks(moments: Floats, starts: Indices, most_error: float, fewest: int, chosen: Flags) -> None:
    """Also choose the points that cut each ring into `fewest` or more stretches of so little error."""
    for ring in range(len(starts) - 1):
        low, high = starts[ring], starts[ring + 1]
        own, first, longest = moments[low + ring : high + ring + 1], 0, (high - low) // fewest
        chosen[low] = True
        for point in range(1, high - low):
            if (
                chosen[low + point]
                or point - first >= longest
                or fit_line(own, first, point + 1)[4] > most_error
            ):
                chosen[low + point], first = True, point
