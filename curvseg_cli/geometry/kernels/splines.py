"""Points along cubic Bézier curves and circular arcs."""

import math

from curvseg_cli.jit.arrays import Floats, Indices
from curvseg_cli.jit.decorators import kernel


@kernel("void(f8[:, :, ::1], f8[::1], i8[::1], i8[::1], b1, f8[:, ::1])", exact=True)
def flatten(
    controls: Floats, halves: Floats, steps: Indices, firsts: Indices, closer_at_ends: bool, points: Floats
) -> None:
    """Write x and y of segment k's vertices, from firsts[k] on, at so many steps of its parameter.

    Unless halves[k] is 0, it is the arc between its ends that turns by twice that angle.
    """
    for k in range(len(steps)):
        segment, half = controls[k], halves[k]
        for point in range(firsts[k], firsts[k + 1]):
            t = (point - firsts[k]) / steps[k]
            t = t * t * (3.0 - 2.0 * t) if closer_at_ends else t
            s = 1.0 - t
            for axis in range(2):
                a, b, c, d = segment[0, axis], segment[1, axis], segment[2, axis], segment[3, axis]
                points[axis, point] = s * s * (s * a + 3.0 * t * b) + t * t * (3.0 * s * c + t * d)
                if half and s:
                    across = (1 - 2 * axis) * (segment[3, 1 - axis] - segment[0, 1 - axis])
                    way = (d - a) * math.cos(s * half) + across * math.sin(s * half)
                    points[axis, point] = a + way * math.sin(t * half) / math.sin(half)
