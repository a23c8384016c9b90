"""The points along the runs of a mask's outline."""

from curvseg_cli.jit.arrays import Floats, Indices
from curvseg_cli.jit.decorators import kernel


@kernel("void(f8[:, ::1], i8[::1], f8[:, ::1])")
def walk_runs(runs: Floats, firsts: Indices, points: Floats) -> None:
    """Put a point on each side of a pixel, and one on a sharp corner. Run r has those from firsts[r] on.

    The rows of `points` get x and y on the run, and x and y on the slope or arc that it stands for.
    That lies `first` px inside the run at its start and `last` px at its end, which fade out over
    `rise` and `fall` px, less a parabola of some `height`.
    """
    for run in range(len(firsts) - 1):
        x, y, tx, ty, length, sharp = (
            runs[0, run],
            runs[1, run],
            runs[2, run],
            runs[3, run],
            runs[4, run],
            runs[5, run],
        )
        first, last, rise, fall, height = (
            runs[6, run],
            runs[7, run],
            runs[8, run],
            runs[9, run],
            runs[10, run],
        )
        for point in range(firsts[run], firsts[run + 1]):
            along = max(point - firsts[run] - sharp + 0.5, 0.0)
            remaining = length - along
            lift = first * max(1.0 - along / rise, 0.0) + last * max(1.0 - remaining / fall, 0.0)
            lift = lift - height * along * remaining if along else 0.0
            points[0, point], points[1, point] = x + along * tx, y + along * ty
            points[2, point], points[3, point] = x + along * tx - lift * ty, y + along * ty + lift * tx
