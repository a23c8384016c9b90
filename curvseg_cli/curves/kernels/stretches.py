"""The best line or cubic for a stretch of samples on its own, and what it costs to join two of them.

A stretch is a segment with a further row, SIZE, that holds the length and the weight of its samples.
"""

import math

from curvseg_cli.curves.kernels.bezier import (
    RIGHT,
    UNKNOWNS,
    add_sample,
    chord_of,
    clear,
    direction,
    evaluate,
    solve,
    straighten,
)
from curvseg_cli.curves.kernels.samples import LENGTH, PLACE, WEIGHT, X, Y, norm
from curvseg_cli.jit.arrays import Floats
from curvseg_cli.jit.decorators import helper
from curvseg_cli.units import TINY

SIZE = 4
TRUST = (0.3, 0.15, 0.03)  # of a stretch's length is the most that a handle moves in each step
ALONG = 1e4  # times that damping keeps an end from sliding along the curve
CLOSE_ENOUGH = 0.02  # of the penalty is an error that no longer matters
LAST_GAIN = 0.5  # of the penalty; a step that gains less is the last, which saves a fifth of the search
HOPELESS = 3.0  # times the error that would do; after one step, more does not come down that far
WIDEST_TURN = math.cos(math.radians(150))  # of one cubic: so a ring without corners has three or more
SHORTEST_HANDLE = 0.08  # of a segment's length; a shorter one makes a hook that looks like a corner
SLOWEST = 0.6  # of its mean speed is a cubic's least away from its ends; one that stalls hides a corner
TETHER = 0.01  # px; the weight that holds a corner near its node, where its sides are close to parallel
# How far the end of a least-squares polynomial gives way: the variances of its offset and slope and their
# covariance, on a length and weight of 1. A cubic's handles also slide, which counts as one more degree.
LINE_PLAY, ARC_PLAY, CUBIC_PLAY = (4.0, 12.0, 6.0), (9.0, 192.0, 36.0), (25.0, 4800.0, 300.0)
JOINT_PLAY = 2000.0  # variance of a cubic's slope at an end that a neighbour holds
SLIP = 2.0  # px that a smooth knot slides for nothing, turning with the curve as it goes

End = tuple[float, float, float, float, float, float]  # see `end_of`


@helper
def fit_line(samples: Floats, stretch: Floats) -> float:
    """Move the stretch's ends onto the least-squares line. Returns its ∫ distance² ds."""
    x0, y0, weight = stretch[0, X], stretch[0, Y], stretch[SIZE, 1]
    sx = sy = xx = xy = yy = 0.0
    for i in range(len(samples)):
        x, y, w = samples[i, X] - x0, samples[i, Y] - y0, samples[i, WEIGHT]
        sx, sy, xx, xy, yy = sx + w * x, sy + w * y, xx + w * x * x, xy + w * x * y, yy + w * y * y
    cx, cy = sx / weight, sy / weight
    xx, xy, yy = xx - sx * cx, xy - sx * cy, yy - sy * cy
    half = 0.5 * (xx - yy)
    radius = norm(half, xy)
    tx, ty = (half + radius, xy) if half > 0.0 else (xy, radius - half)
    scale = 1.0 / math.sqrt(tx * tx + ty * ty)
    tx, ty, cx, cy = tx * scale, ty * scale, cx + x0, cy + y0
    first = (x0 - cx) * tx + (y0 - cy) * ty
    last = (stretch[3, X] - cx) * tx + (stretch[3, Y] - cy) * ty
    stretch[0, X], stretch[0, Y] = cx + first * tx, cy + first * ty
    stretch[3, X], stretch[3, Y] = cx + last * tx, cy + last * ty
    straighten(stretch)
    error = max(0.5 * (xx + yy) - radius, 0.0)
    for i in range(len(samples)):
        along = (samples[i, X] - cx) * tx + (samples[i, Y] - cy) * ty
        overshoot = max(along - max(first, last), min(first, last) - along, 0.0)
        error += samples[i, WEIGHT] * overshoot * overshoot
    return error


@helper
def guess_handles(samples: Floats, stretch: Floats) -> None:
    """The handles of least squares, if the cubic passes each sample at its share of the length."""
    passed = bb = bc = cc = bx = by = cx = cy = 0.0
    for i in range(len(samples)):
        length = samples[i, LENGTH]
        t = samples[i, PLACE] = (passed + 0.5 * length) / stretch[SIZE, 0]
        s, passed = 1.0 - t, passed + length
        b, c = 3.0 * s * s * t, 3.0 * s * t * t
        x = samples[i, X] - s * s * s * stretch[0, X] - t * t * t * stretch[3, X]
        y = samples[i, Y] - s * s * s * stretch[0, Y] - t * t * t * stretch[3, Y]
        bb, bc, cc = bb + length * b * b, bc + length * b * c, cc + length * c * c
        bx, by, cx, cy = bx + length * b * x, by + length * b * y, cx + length * c * x, cy + length * c * y
    inverse = 1.0 / (bb * cc - bc * bc)
    stretch[1, X], stretch[1, Y] = (cc * bx - bc * cx) * inverse, (cc * by - bc * cy) * inverse
    stretch[2, X], stretch[2, Y] = (bb * cx - bc * bx) * inverse, (bb * cy - bc * by) * inverse


@helper
def fit_cubic(samples: Floats, stretch: Floats, local: Floats, penalty: float, enough: float) -> float:
    """Fit the handles, and the ends across the curve. Gives up where the error stays far above `enough`."""
    guess_handles(samples, stretch)
    error = 0.0
    for trust in TRUST:
        clear(local, UNKNOWNS)
        before = 0.0
        for i in range(len(samples)):
            before += add_sample(stretch, False, samples[i], local)
        damping = (before + CLOSE_ENOUGH * penalty) / (trust * stretch[SIZE, 0]) ** 2
        for i in range(UNKNOWNS):
            local[i, 0] += damping
        for end in range(2):
            tx, ty, _ = direction(stretch, 2 * end)
            local[6 * end, 0] += ALONG * damping * tx * tx
            local[6 * end, 1] += ALONG * damping * tx * ty
            local[6 * end + 1, 0] += ALONG * damping * ty * ty
        error = max(before - solve(local, UNKNOWNS), 0.0)
        for i in range(UNKNOWNS):
            stretch[i // 2, i % 2] += local[i, RIGHT]
        if before - error < LAST_GAIN * penalty or error > HOPELESS * enough:
            break
    return error


@helper
def is_tame(stretch: Floats) -> bool:
    """Has the cubic no hook, no stall and not too wide a turn?"""
    ax, ay, first = direction(stretch, 0)
    bx, by, last = direction(stretch, 2)
    cx, cy = stretch[3, X] - stretch[0, X], stretch[3, Y] - stretch[0, Y]
    onward, back = ax * cx + ay * cy, bx * cx + by * cy
    steady = True
    for t in (0.25, 0.5, 0.75):
        speed = norm(evaluate(stretch, X, t)[1], evaluate(stretch, Y, t)[1])
        steady &= speed > SLOWEST * stretch[SIZE, 0]
    long_enough = min(first, last) > SHORTEST_HANDLE * stretch[SIZE, 0]
    return steady and long_enough and min(onward, back) > 0.0 and ax * bx + ay * by > WIDEST_TURN


@helper
def end_of(stretch: Floats, play: tuple[float, float, float], end: bool, node: Floats) -> End:
    """At the start, or the `end`: the tangent, the offset from the node, and the play as in LINE_PLAY."""
    tx, ty, _ = direction(stretch, 2 * end)
    offset = (stretch[3 * end, Y] - node[Y]) * tx - (stretch[3 * end, X] - node[X]) * ty
    shift, tilt, both = play
    length, weight = stretch[SIZE, 0], stretch[SIZE, 1]
    return tx, ty, offset, shift / weight, tilt / (weight * length * length), both / (weight * length)


@helper
def joint_errors(before: End, after: End) -> tuple[float, float]:
    """The ∫ distance² ds that is added by bending two ends to meet: with one tangent, and at a corner."""
    ax, ay, first, first_shift, first_tilt, first_both = before
    bx, by, second, second_shift, second_tilt, second_both = after
    cosine, sine = ax * bx + ay * by, ax * by - ay * bx
    gap, kink = second - first, 2.0 * sine / (1.0 + cosine + TINY)  # twice the tangent of half the angle
    shift, tilt, both = first_shift + second_shift, first_tilt + second_tilt, first_both - second_both
    smooth = (tilt * gap * gap - 2.0 * both * gap * kink + shift * kink * kink) / (shift * tilt - both * both)
    p, q = 1.0 + TETHER * first_shift, 1.0 + TETHER * second_shift
    misfit = q * first * first - 2.0 * cosine * first * second + p * second * second
    return smooth if cosine > 0.0 else math.inf, TETHER * misfit / (p * q - cosine * cosine)


@helper
def upright_error(before: Floats, after: Floats) -> float:
    """The ∫ distance² ds of turning the tangent between two cubics onto the nearest axis."""
    error, level = 0.0, abs(after[1, X] - before[2, X]) > abs(after[1, Y] - before[2, Y])
    for segment, leg in ((before, 2), (after, 0)):
        (ax, ay, _), (bx, by, _), length = (
            direction(segment, leg),
            direction(segment, 2 - leg),
            chord_of(segment)[2],
        )
        lever = max(abs(ay if level else ax) * length - SLIP * norm(bx - ax, by - ay), 0.0)
        error += lever * lever * length / JOINT_PLAY
    return error
