"""The equations that tie a chain's control points together: smooth joints, and tangents with an aim.

Control point 3k is the knot that begins segment k. Among arcs it is 2k, and the x of the next stands for the
turn. The equations list the points from both ends of the chain in turn, so that a ring's are a band too.
"""

import math

from curvseg_cli.curves.kernels.bezier import RIGHT, chord_of, direction
from curvseg_cli.curves.kernels.knots import CORNER, STRAIGHT
from curvseg_cli.curves.kernels.samples import X, Y, wrapped
from curvseg_cli.curves.kernels.stretches import upright_error
from curvseg_cli.jit.arrays import Floats, Indices
from curvseg_cli.jit.decorators import helper

STIFFNESS = 1e5  # px; of a smooth joint's handles against leaving their common line
FIRM = 1e7  # px; of a tangent or line against leaving its aim. Only a held knot is stronger
LEVEL = 0.06  # the steepest slope of a line that may be made level or upright

Term = tuple[int, float, float]  # a control point, and the slopes of its x and y


@helper
def unknown(point: int, axis: int, points: int) -> int:
    """The row of the equations for one coordinate of a control point."""
    point = wrapped(point, points)
    return 2 * min(2 * point, 2 * (points - point) - 1) + axis


@helper
def add_rule(matrix: Floats, points: int, terms: tuple[Term, ...], lacking: float, weight: float) -> None:
    """Ask that the moves of some control points, each along its own vector, add up to what is lacking."""
    for i in range(2 * len(terms)):
        point, x, y = terms[i // 2]
        row, pull = unknown(point, i % 2, points), weight * (y if i % 2 else x)
        matrix[row, RIGHT] += pull * lacking
        for j in range(2 * len(terms)):
            point, x, y = terms[j // 2]
            column = unknown(point, j % 2, points)
            if column >= row:
                matrix[row, column - row] += pull * (y if j % 2 else x)


@helper
def add_smoothness(controls: Floats, knots: Indices, k: int, points: int, matrix: Floats) -> None:
    """Let the tangents on both sides of knot k turn only together."""
    back, on = 3 if knots[k - 1, STRAIGHT] else 1, 3 if knots[k, STRAIGHT] else 1
    tx, ty, second = direction(controls[k], 0)
    share = second * on / (direction(controls[k - 1], 2)[2] * back + second * on)
    rest = 1.0 - share
    terms = (3 * k - back, -share * ty, share * tx), (3 * k, ty, -tx), (3 * k + on, -rest * ty, rest * tx)
    add_rule(matrix, points, terms, 0.0, STIFFNESS)


@helper
def add_tangency(controls: Floats, knots: Indices, k: int, points: int, matrix: Floats) -> None:
    """Close the angle between the arcs on both sides of knot k. Each tangent turns with its chord."""
    (ax, ay, first), (bx, by, second) = chord_of(controls[k - 1]), chord_of(controls[k])
    ax, ay, bx, by = ax / first, ay / first, bx / second, by / second
    terms = (
        (2 * k - 2, ay, -ax),
        (2 * k - 1, (knots[k - 1, STRAIGHT] == 0) / first, 0.0),
        (2 * k, -ay - by, ax + bx),
        (2 * k + 1, (knots[k, STRAIGHT] == 0) / second, 0.0),
        (2 * k + 2, by, -bx),
    )
    (ax, ay, _), (bx, by, _) = direction(controls[k - 1], 2), direction(controls[k], 0)
    kink = math.atan2(ax * by - ay * bx, ax * bx + ay * by)
    add_rule(matrix, points, terms, kink, STIFFNESS * min(first, second) ** 2)


@helper
def add_aim(
    matrix: Floats, points: int, first: int, last: int, leg: Floats, aim: tuple[float, float]
) -> None:
    """Turn the way between two control points, which are the ends of `leg`, into this direction."""
    x, y = aim
    lacking = (leg[-1, X] - leg[0, X]) * y - (leg[-1, Y] - leg[0, Y]) * x
    add_rule(matrix, points, ((first, y, -x), (last, -y, x)), lacking, FIRM)


@helper
def levelled_leg(controls: Floats, knots: Indices, k: int, levelling: float, bonus: float) -> int:
    """The control point of segment k that is to be level or upright with its start, or else 0."""
    tx, ty, length = chord_of(controls[k])
    if knots[k, STRAIGHT]:
        slope = min(abs(tx), abs(ty))
        return 3 * (slope < LEVEL and slope * slope * length**3 / 12.0 < levelling)
    smooth = not (knots[k, CORNER] or knots[k - 1, STRAIGHT])
    return 1 * (smooth and upright_error(controls[k - 1], controls[k]) < bonus)
