"""Points along cubic Bézier curves."""

from curvseg_cli.jit.arrays import Floats, Indices
from curvseg_cli.jit.decorators import kernel


@kernel("void(f8[:, :, ::1], i8[::1], i8[::1], b1, f8[:, ::1])", exact=True)
def flatten(controls: Floats, steps: Indices, firsts: Indices, closer_at_ends: bool, points: Floats) -> None:
    """Write x and y of segment k's vertices, from firsts[k] on, at so many steps of its parameter."""
    for k in range(len(steps)):
        for point in range(firsts[k], firsts[k + 1]):
            t = (point - firsts[k]) / steps[k]
            t = t * t * (3.0 - 2.0 * t) if closer_at_ends else t
            s = 1.0 - t
            for axis in range(2):
                a, b, c, d = (
                    controls[k, 0, axis],
                    controls[k, 1, axis],
                    controls[k, 2, axis],
                    controls[k, 3, axis],
                )
                points[axis, point] = s * s * (s * a + 3.0 * t * b) + t * t * (3.0 * s * c + t * d)
