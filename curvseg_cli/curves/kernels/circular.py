"""Circular arcs. One is kept as the cubic that has its ends, tangents and middle, and so its half turn."""

import math

from curvseg_cli.curves.kernels.bezier import add_distance, chord_of
from curvseg_cli.curves.kernels.samples import WEIGHT, X, Y, norm
from curvseg_cli.curves.kernels.stretches import SIZE, End
from curvseg_cli.jit.arrays import Floats
from curvseg_cli.jit.decorators import helper

WIDEST_ARC = math.radians(340)  # a wider one's chord is so short that rounding its ends would move it
SLIDE = 0.5  # of the shorter one's length is the farthest from their node that two stretches may touch
DETOUR = 0.3  # of its samples' length is the most that an arc's own may differ


@helper
def half_turn(segment: Floats) -> float:
    """The angle from the first handle to the chord."""
    hx, hy = segment[1, X] - segment[0, X], segment[1, Y] - segment[0, Y]
    dx, dy = segment[3, X] - segment[0, X], segment[3, Y] - segment[0, Y]
    return math.atan2(hx * dy - hy * dx, hx * dx + hy * dy)


@helper
def bend(segment: Floats, half: float) -> None:
    """Make the segment the arc between its ends that turns by twice this angle."""
    half = min(max(half, -0.5 * WIDEST_ARC), 0.5 * WIDEST_ARC)
    scale, cosine, sine = 1.5 + 1.5 * math.cos(half), math.cos(half), math.sin(half)
    dx, dy = (segment[3, X] - segment[0, X]) / scale, (segment[3, Y] - segment[0, Y]) / scale
    segment[1, X], segment[1, Y] = (
        segment[0, X] + cosine * dx + sine * dy,
        segment[0, Y] + cosine * dy - sine * dx,
    )
    segment[2, X], segment[2, Y] = (
        segment[3, X] - cosine * dx + sine * dy,
        segment[3, Y] - cosine * dy - sine * dx,
    )


@helper
def fit_arc(samples: Floats, stretch: Floats) -> tuple[float, bool]:
    """Move the stretch onto the best circle. Returns ∫ distance² ds, and whether its arc spans the samples.

    With u along the middle sample's tangent and v across it, the circle is v = a + b·u + c·(u² + v²).
    """
    middle = len(samples) // 2
    x0, y0 = samples[middle, X], samples[middle, Y]
    tx, ty = samples[middle + 1, X] - samples[middle - 1, X], samples[middle + 1, Y] - samples[middle - 1, Y]
    tx, ty = tx / norm(tx, ty), ty / norm(tx, ty)
    total = su = sv = sq = uu = uq = qq = uv = qv = vv = 0.0
    for i in range(len(samples)):
        x, y, w = samples[i, X] - x0, samples[i, Y] - y0, samples[i, WEIGHT]
        u, v, q = x * tx + y * ty, y * tx - x * ty, x * x + y * y
        total, su, sv, sq, vv = total + w, su + w * u, sv + w * v, sq + w * q, vv + w * v * v
        uu, uq, qq, uv, qv = uu + w * u * u, uq + w * u * q, qq + w * q * q, uv + w * u * v, qv + w * q * v
    uu, uq, qq = uu - su * su / total, uq - su * sq / total, qq - sq * sq / total
    uv, qv, vv = uv - su * sv / total, qv - sq * sv / total, vv - sv * sv / total
    b, c = (qq * uv - uq * qv) / (uu * qq - uq * uq), (uu * qv - uq * uv) / (uu * qq - uq * uq)
    a = (sv - b * su - c * sq) / total
    slope = math.sqrt(1.0 + b * b - 4.0 * a * c)  # of the equation's misfit against the distance
    for end in (3, 0):
        x, y = stretch[end, X] - x0, stretch[end, Y] - y0
        nx, ny = 2.0 * c * x + b * tx + ty, 2.0 * c * y + b * ty - tx
        misfit = a + b * (x * tx + y * ty) + c * (x * x + y * y) - (y * tx - x * ty)
        step = 2.0 * misfit / (slope + norm(nx, ny)) / norm(nx, ny)
        stretch[end, X], stretch[end, Y] = stretch[end, X] - step * nx, stretch[end, Y] - step * ny
    stretch[1, X], stretch[1, Y] = stretch[0, X] - ny, stretch[0, Y] + nx
    half = half_turn(stretch)
    bend(stretch, half)
    own_length = chord_of(stretch)[2] * (half / math.sin(half) if half else 1.0)
    spans = abs(own_length / stretch[SIZE, 0] - 1.0) < DETOUR and 2.0 * abs(half) < WIDEST_ARC
    return max(vv - b * uv - c * qv, 0.0) / (slope * slope), spans


@helper
def sliding_error(before: Floats, after: Floats, arriving: End, leaving: End) -> float:
    """The ∫ distance² ds of making two stretches touch where they are parallel, which is near their node."""
    (ax, ay, first, first_shift, _, _), (bx, by, second, second_shift, _, _) = arriving, leaving
    step = 2.0 * (
        math.sin(half_turn(after)) / chord_of(after)[2] - math.sin(half_turn(before)) / chord_of(before)[2]
    )
    kink = math.atan2(ax * by - ay * bx, ax * bx + ay * by)
    if not abs(kink) < SLIDE * abs(step) * min(before[SIZE, 0], after[SIZE, 0]):
        return math.inf
    gap = second - first - 0.5 * kink * kink / step
    return float(gap * gap / (first_shift + second_shift) + abs(kink**5 / step**3) / 20.0)


@helper
def add_arc_sample(segment: Floats, straight: bool, sample: Floats, local: Floats) -> float:
    """As `add_sample`. In place of the first handle's x, the unknown is the half turn times the chord."""
    half = 0.0 if straight else half_turn(segment)
    ax, ay = sample[X] - segment[0, X], sample[Y] - segment[0, Y]
    bx, by = sample[X] - segment[3, X], sample[Y] - segment[3, Y]
    chord, dot, cross = norm(ax - bx, ay - by), ax * bx + ay * by, ax * by - ay * bx
    c, s = math.cos(half) / chord, math.sin(half) / chord
    distance, turning = s * dot - c * cross, 0.0 if straight else -(c * dot + s * cross) / chord
    slopes = (s * bx - c * by, s * by + c * bx, turning, 0.0, 0.0, 0.0, s * ax + c * ay, s * ay - c * ax)
    add_distance(local, slopes, distance, sample[WEIGHT])
    return float(sample[WEIGHT] * distance * distance)
