"""Moving all control points of a chain at once to the least ∫ distance² ds, by damped Gauss–Newton steps.

Knots slide along the outline, corners go where their sides meet, and smooth joints keep one tangent.
Control point 3k is the knot that begins segment k. The equations list the control points from both ends of
the chain in turn, so that a ring's are a band too.
"""

from curvseg_cli.curves.kernels.bezier import (
    RIGHT,
    RIGID,
    UNKNOWNS,
    add_sample,
    clear,
    direction,
    solve,
    straighten,
)
from curvseg_cli.curves.kernels.knots import CORNER, HELD, HELD_X, NODE, STRAIGHT
from curvseg_cli.curves.kernels.samples import LENGTH, PER_PIECE, PLACE, WEIGHT, X, Y, norm, wrapped
from curvseg_cli.curves.kernels.stretches import CLOSE_ENOUGH, SHORTEST_HANDLE, TETHER
from curvseg_cli.jit.arrays import Flags, Floats, Indices
from curvseg_cli.jit.decorators import helper, kernel

# Of a segment's length, the most that a control point moves in each step. The last steps only settle.
TRUST = (0.1, 0.2, 0.2, 0.15, 0.1, 0.1, 0.05, 0.02)
STIFFNESS = 1e5  # px; of a smooth joint's handles against leaving their common line
EVEN_PACE = 0.5  # penalties for a handle that is off a third of its segment's length by that whole length
LINE_STEP = 2  # after which the knots have slid far enough to show which cubics are straight
FLAT = 0.015  # of its chord is the most that the handles of such a cubic lie off it
FEWEST_SAMPLES = 3  # that a segment keeps as its knots slide


@helper
def unknown(point: int, axis: int, points: int) -> int:
    """The row of the equations for one coordinate of a control point."""
    point = wrapped(point, points)
    return 2 * min(2 * point, 2 * (points - point) - 1) + axis


@helper
def add_entry(matrix: Floats, row: int, column: int, value: float) -> None:
    matrix[min(row, column), abs(row - column)] += value


@helper
def align(before: Floats, earlier_straight: bool, after: Floats, later_straight: bool) -> None:
    """Turn the handles at a smooth joint onto one line, and keep them from shrinking away."""
    ax, ay, first = direction(before, 2)
    bx, by, second = direction(after, 0)
    first_say = 0.0 if later_straight else first
    second_say = 0.0 if earlier_straight else second
    tx, ty = first_say * ax + second_say * bx, first_say * ay + second_say * by
    scale = 1.0 / norm(tx, ty)
    for axis, tangent in ((X, tx * scale), (Y, ty * scale)):
        before[2, axis] = before[3, axis] - first * tangent
        after[1, axis] = after[0, axis] + second * tangent


@helper
def move_handle(segment: Floats, end: int, dx: float, dy: float) -> None:
    """Move a handle against its knot, but along itself no closer than SHORTEST_HANDLE allows."""
    tx, ty, length = direction(segment, 2 * end)
    sign, chord = 1 - 2 * end, norm(segment[3, X] - segment[0, X], segment[3, Y] - segment[0, Y])
    lacking = max(SHORTEST_HANDLE * chord - length - sign * (dx * tx + dy * ty), 0.0)
    segment[1 + end, X] += dx + sign * lacking * tx
    segment[1 + end, Y] += dy + sign * lacking * ty


@helper
def make_joints(controls: Floats, knots: Indices) -> None:
    """Bring lines and smooth joints back to their exact form."""
    for k in range(len(knots)):
        if knots[k, STRAIGHT]:
            straighten(controls[k])
    for k in range(len(knots)):
        if not knots[k, CORNER]:
            align(controls[k - 1], knots[k - 1, STRAIGHT] != 0, controls[k], knots[k, STRAIGHT] != 0)


@helper
def find_lines(controls: Floats, knots: Indices, penalty: float) -> None:
    """Make lines of the cubics that have become nearly straight, unless they run on smoothly into one."""
    for k in range(len(knots)):
        segment, ahead = controls[k], wrapped(k + 1, len(knots))
        if (knots[k - 1, STRAIGHT] and not knots[k, CORNER]) or (
            knots[ahead, STRAIGHT] and not knots[ahead, CORNER]
        ):
            continue
        dx, dy = segment[3, X] - segment[0, X], segment[3, Y] - segment[0, Y]
        chord = norm(dx, dy)
        first = ((segment[1, Y] - segment[0, Y]) * dx - (segment[1, X] - segment[0, X]) * dy) / chord
        second = ((segment[2, Y] - segment[0, Y]) * dx - (segment[2, X] - segment[0, X]) * dy) / chord
        error = chord * (6.0 * (first * first + second * second) + 9.0 * first * second) / 70.0
        if error < penalty and max(abs(first), abs(second)) < FLAT * chord:
            knots[k, STRAIGHT] = 1


@helper
def hand_over(controls: Floats, knots: Indices, samples: Floats, bounds: Indices) -> None:
    """Give the samples that a smooth knot has slid past to the segment on its other side."""
    count, last = len(samples), len(knots)
    for k in range(last):
        if knots[k, CORNER]:
            continue
        tx, ty, _ = direction(controls[k], 0)
        for step in (1, -1):
            while True:
                room = bounds[k + 1] - bounds[k] if step > 0 else bounds[k or last] - bounds[(k or last) - 1]
                i = (bounds[k] - (step < 0)) % count
                along = (samples[i, X] - controls[k, 0, X]) * tx + (samples[i, Y] - controls[k, 0, Y]) * ty
                if room <= FEWEST_SAMPLES or step * along >= 0.0:
                    break
                samples[i, PLACE] = 1.0 if step > 0 else 0.0
                bounds[k] += step
                bounds[last] += step * (k == 0)


@helper
def add_segment(
    segment: Floats,
    straight: bool,
    samples: Floats,
    first: int,
    last: int,
    penalty: float,
    trust: float,
    local: Floats,
) -> None:
    """Fill `local` with a segment's damped equations."""
    clear(local, UNKNOWNS)
    error = length = 0.0
    laps = first - first % len(samples)  # a ring's knots may have slid past its first sample
    for index in range(first - laps, last - laps):
        i = wrapped(index, len(samples))
        error += add_sample(segment, straight, samples[i], local)
        length += samples[i, LENGTH]
    for i in range(UNKNOWNS):
        local[i, 0] += (error + CLOSE_ENOUGH * penalty) / (trust * length) ** 2
    for end in range(0 if straight else 2):
        tx, ty, handle = direction(segment, 2 * end)
        slopes, weight = (-tx, -ty, tx, ty), EVEN_PACE * penalty / (length * length)
        for i in range(4):
            for j in range(4 - i):
                local[4 * end + i, j] += weight * slopes[i] * slopes[i + j]
            local[4 * end + i, RIGHT] += weight * slopes[i] * (length / 3.0 - handle)


@helper
def add_smoothness(controls: Floats, knots: Indices, k: int, points: int, matrix: Floats) -> None:
    """Let the tangents on both sides of knot k turn only together."""
    back, on = 3 if knots[k - 1, STRAIGHT] else 1, 3 if knots[k, STRAIGHT] else 1
    tx, ty, second = direction(controls[k], 0)
    first, second = direction(controls[k - 1], 2)[2] * back, second * on
    share = second / (first + second)
    tied, normal = ((3 * k - back, share), (3 * k, -1.0), (3 * k + on, 1.0 - share)), (-ty, tx)
    for i in range(6):
        for j in range(i, 6):
            (one, lever), (other, other_lever) = tied[i // 2], tied[j // 2]
            value = STIFFNESS * lever * normal[i % 2] * other_lever * normal[j % 2]
            add_entry(matrix, unknown(one, i % 2, points), unknown(other, j % 2, points), value)


@helper
def begin(
    nodes: Floats, rules: Indices, samples: Floats, knots: Indices, controls: Floats, bounds: Indices
) -> None:
    """Join the stretches at their knots, and give each its samples at their shares of its length."""
    for k in range(len(knots)):
        node = knots[k, NODE]
        for axis in range(2):
            middle = 0.5 * (controls[k - 1, 3, axis] + controls[k, 0, axis])
            controls[k, 0, axis] = nodes[node, axis] if knots[k, CORNER] or rules[node] & HELD else middle
        length = 0.0
        for index in range(bounds[k], bounds[k + 1]):
            i = wrapped(index, len(samples))
            samples[i, PLACE], length = length + 0.5 * samples[i, LENGTH], length + samples[i, LENGTH]
        for index in range(bounds[k], bounds[k + 1]):
            samples[wrapped(index, len(samples)), PLACE] /= length


@kernel(
    "void(f8[:, ::1], i8[::1], f8[:, ::1], i8[::1], b1[::1], f8[::1], i8[:, ::1], f8[:, :, ::1], i8[::1],"
    " i8[::1], f8[:, ::1], f8[:, ::1])",
    common=True,
)
def refine_chains(
    nodes: Floats,
    rules: Indices,
    all_samples: Floats,
    node_starts: Indices,
    closed: Flags,
    penalties: Floats,
    all_knots: Indices,
    all_controls: Floats,
    starts: Indices,
    bounds: Indices,
    local: Floats,
    matrix: Floats,
) -> None:
    """Refine what `choose_knots` wrote, in place. A knot that slides gets the node that is then nearest.

    From `bounds` on is scratch.
    """
    for chain in range(len(closed)):
        low, high = node_starts[chain], node_starts[chain + 1]
        samples = all_samples[PER_PIECE * low : PER_PIECE * high]
        knots, controls = (
            all_knots[starts[chain] : starts[chain + 1]],
            all_controls[starts[chain] : starts[chain + 1]],
        )
        count, end_node = len(knots), knots[0, NODE] if closed[chain] else high - 1
        points = 3 * count + (not closed[chain])
        for k in range(count + 1):
            node = knots[k, NODE] if k < count else end_node
            bounds[k] = PER_PIECE * (node - low) + len(samples) * (k > 0 and node <= knots[0, NODE])
        begin(nodes, rules, samples, knots, controls, bounds)
        for k in range(count):
            for axis in range(2):
                ahead = controls[wrapped(k + 1, count), 0, axis]
                controls[k, 3, axis] = ahead if closed[chain] or k + 1 < count else nodes[end_node, axis]
        make_joints(controls, knots)

        for step, trust in enumerate(TRUST):
            hand_over(controls, knots, samples, bounds)
            clear(matrix, 2 * points)
            for k in range(count):
                straight, penalty = knots[k, STRAIGHT] != 0, penalties[chain]
                add_segment(controls[k], straight, samples, bounds[k], bounds[k + 1], penalty, trust, local)
                for i in range(UNKNOWNS):
                    row = unknown(3 * k + i // 2, i % 2, points)
                    matrix[row, RIGHT] += local[i, RIGHT]
                    for j in range(i, UNKNOWNS):
                        add_entry(matrix, row, unknown(3 * k + j // 2, j % 2, points), local[i, j - i])
                if not knots[k, CORNER]:
                    add_smoothness(controls, knots, k, points, matrix)
            for k in range(count + (not closed[chain])):
                node = knots[k, NODE] if k < count else end_node
                sample = all_samples[PER_PIECE * node]
                tether = TETHER * sample[WEIGHT] / sample[LENGTH] * (k == count or knots[k, CORNER])
                for axis in range(2):
                    row, here = (
                        unknown(3 * k, axis, points),
                        controls[min(k, count - 1), 3 * (k == count), axis],
                    )
                    weight = RIGID if rules[node] & (HELD_X << axis) else tether
                    matrix[row, 0] += weight
                    matrix[row, RIGHT] += weight * (nodes[node, axis] - here)
            gain = solve(matrix, 2 * points)
            for k in range(count):
                for end in range(2):
                    knot, handle = 3 * (k + end), 3 * k + 1 + end
                    dx, dy = matrix[unknown(knot, X, points), RIGHT], matrix[unknown(knot, Y, points), RIGHT]
                    for row in (3 * end, 1 + end):
                        controls[k, row, X] += dx
                        controls[k, row, Y] += dy
                    dx = matrix[unknown(handle, X, points), RIGHT] - dx
                    dy = matrix[unknown(handle, Y, points), RIGHT] - dy
                    move_handle(controls[k], end, dx, dy)
            if step == LINE_STEP:
                find_lines(controls, knots, penalties[chain])
            make_joints(controls, knots)
            if step > LINE_STEP and gain < CLOSE_ENOUGH * penalties[chain] * count:
                break
        for k in range(count):
            knots[k, NODE] = low + (bounds[k] + 1) // PER_PIECE % (high - low)
