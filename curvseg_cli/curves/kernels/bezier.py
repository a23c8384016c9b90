"""One segment against its samples, as a step of Gauss–Newton sees it.

A segment is a (4, 2) array of control points, and its 8 unknowns are their moves in x and y. Normal equations
are kept as a band: row i has the entries from the diagonal on, and then the right-hand side.
"""

from curvseg_cli.curves.kernels.samples import PLACE, WEIGHT, X, Y, norm
from curvseg_cli.jit.arrays import Floats
from curvseg_cli.jit.decorators import helper, inlined
from curvseg_cli.units import TINY

UNKNOWNS = 8
BAND = 18  # entries: a smooth joint ties control points 4 apart, and folding a ring doubles that
RIGHT, MATRIX_COLUMNS = BAND, BAND + 1
RIGID = 1e10  # px; a weight that holds an unknown where it is


@helper
def direction(segment: Floats, leg: int) -> tuple[float, float, float]:
    """The unit vector from control point `leg` to the next, and their distance."""
    dx, dy = segment[leg + 1, X] - segment[leg, X], segment[leg + 1, Y] - segment[leg, Y]
    length = norm(dx, dy)
    return dx / length, dy / length, length


@helper
def chord_of(segment: Floats) -> tuple[float, float, float]:
    """The same from its start to its end."""
    dx, dy = segment[3, X] - segment[0, X], segment[3, Y] - segment[0, Y]
    return dx / norm(dx, dy), dy / norm(dx, dy), norm(dx, dy)


@helper
def straighten(segment: Floats) -> None:
    """Make the segment the line between its ends."""
    for axis in range(2):
        third = (segment[3, axis] - segment[0, axis]) / 3.0
        segment[1, axis], segment[2, axis] = segment[0, axis] + third, segment[3, axis] - third


@inlined
def evaluate(segment: Floats, axis: int, t: float) -> tuple[float, float]:
    """One coordinate of the point at t, and its derivative."""
    start = segment[0, axis]
    linear = 3.0 * (segment[1, axis] - start)
    square = 3.0 * (segment[2, axis] - segment[1, axis]) - linear
    cube = segment[3, axis] - start - linear - square
    return start + t * (linear + t * (square + t * cube)), linear + t * (2.0 * square + 3.0 * t * cube)


@inlined
def add_distance(local: Floats, slopes: tuple[float, ...], distance: float, weight: float) -> None:
    """Ask the unknowns, times their slopes, to make up for a distance."""
    for i in range(len(slopes)):
        pull = weight * slopes[i]
        for j in range(len(slopes) - i):
            local[i, j] += pull * slopes[i + j]
        local[i, RIGHT] += pull * distance


@inlined
def add_sample(segment: Floats, straight: bool, sample: Floats, local: Floats) -> float:
    """Correct a sample's place, and add its distance along the normal to the equations. Returns its error."""
    t = sample[PLACE]
    x, dx = evaluate(segment, X, t)
    y, dy = evaluate(segment, Y, t)
    free = t + ((sample[X] - x) * dx + (sample[Y] - y) * dy) / (dx * dx + dy * dy + TINY)
    t = sample[PLACE] = min(max(free, 0.0), 1.0)
    x, dx = evaluate(segment, X, t)
    y, dy = evaluate(segment, Y, t)
    speed = norm(dx, dy)
    nx, ny, weight, s = -dy / speed, dx / speed, sample[WEIGHT], 1.0 - t
    distance = (sample[X] - x) * nx + (sample[Y] - y) * ny
    a, b, c, d = (s, 0.0, 0.0, t) if straight else (s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t)
    slopes = (a * nx, a * ny, b * nx, b * ny, c * nx, c * ny, d * nx, d * ny)
    add_distance(local, slopes, distance, weight)
    overshoot = (free - t) * speed
    return float(weight * (distance * distance + overshoot * overshoot))


@helper
def clear(matrix: Floats, rows: int) -> None:
    for i in range(rows):
        for j in range(MATRIX_COLUMNS):
            matrix[i, j] = 0.0


@helper
def solve(matrix: Floats, rows: int) -> float:
    """Replace the right-hand side by the solution. Returns the error that this step is to remove."""
    gain = 0.0
    for i in range(rows):
        row, width = matrix[i], min(BAND, rows - i)
        inverse = 1.0 / row[0]
        for j in range(1, width):
            if row[j] != 0.0:
                factor, below = row[j] * inverse, matrix[i + j]
                for k in range(width - j):
                    below[k] -= factor * row[j + k]
                below[RIGHT] -= factor * row[RIGHT]
        gain += row[RIGHT] * row[RIGHT] * inverse
        row[0] = inverse
    for i in range(rows - 1, -1, -1):
        rest = matrix[i, RIGHT]
        for j in range(1, min(BAND, rows - i)):
            rest -= matrix[i, j] * matrix[i + j, RIGHT]
        matrix[i, RIGHT] = rest * matrix[i, 0]
    return gain
