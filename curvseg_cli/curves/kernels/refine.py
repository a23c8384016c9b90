"""Moving all control points of a chain at once to the least ∫ distance² ds, by damped Gauss–Newton steps.

Knots slide along the outline, corners go where their sides meet, and smooth joints keep one tangent.
"""

from curvseg_cli.curves.kernels.bezier import (
    RIGHT,
    RIGID,
    UNKNOWNS,
    add_distance,
    add_sample,
    chord_of,
    clear,
    direction,
    solve,
    straighten,
)
from curvseg_cli.curves.kernels.circular import add_arc_sample, bend, half_turn
from curvseg_cli.curves.kernels.knots import (
    AIM_X,
    AIM_Y,
    CORNER,
    EXTREME,
    EXTREME_BONUS,
    HELD,
    HELD_X,
    NODE,
    STRAIGHT,
)
from curvseg_cli.curves.kernels.samples import LENGTH, PER_PIECE, PLACE, WEIGHT, X, Y, norm, wrapped
from curvseg_cli.curves.kernels.stretches import CLOSE_ENOUGH, SHORTEST_HANDLE
from curvseg_cli.curves.kernels.ties import add_aim, add_smoothness, add_tangency, levelled_leg, unknown
from curvseg_cli.jit.arrays import Flags, Floats, Indices
from curvseg_cli.jit.decorators import helper, kernel

# Of a segment's length, the most that a control point moves in each step. The last steps only settle.
TRUST = (0.1, 0.2, 0.2, 0.15, 0.1, 0.1, 0.05, 0.02)
ANCHOR = 0.1  # px; holds a corner near its node, where its sides are close to parallel or fit badly
EVEN_PACE = 0.5  # penalties for a handle that is off a third of its segment's length by that whole length
LINE_STEP = 2  # after which the knots have slid far enough to show which cubics are straight
FLAT = 0.015  # of its chord is the most that the handles of such a cubic lie off it
FEWEST_SAMPLES = 3  # that a segment keeps as its knots slide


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
    sign, chord = 1 - 2 * end, chord_of(segment)[2]
    lacking = max(SHORTEST_HANDLE * chord - length - sign * (dx * tx + dy * ty), 0.0)
    segment[1 + end, X] += dx + sign * lacking * tx
    segment[1 + end, Y] += dy + sign * lacking * ty


@helper
def make_joints(controls: Floats, knots: Indices, circular: bool) -> None:
    """Bring lines, arcs and the smooth joints of cubics back to their exact form."""
    for k in range(len(knots)):
        if knots[k, STRAIGHT]:
            straighten(controls[k])
        elif circular:
            bend(controls[k], half_turn(controls[k]))
    for k in range(len(knots)):
        if not (knots[k, CORNER] or circular):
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
        tx, ty, chord = chord_of(segment)
        first = (segment[1, Y] - segment[0, Y]) * tx - (segment[1, X] - segment[0, X]) * ty
        second = (segment[2, Y] - segment[0, Y]) * tx - (segment[2, X] - segment[0, X]) * ty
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
    circular: bool,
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
        if circular:
            error += add_arc_sample(segment, straight, samples[i], local)
        else:
            error += add_sample(segment, straight, samples[i], local)
        length += samples[i, LENGTH]
    for i in range(UNKNOWNS):
        local[i, 0] += (error + CLOSE_ENOUGH * penalty) / (trust * length) ** 2
    for end in range(0 if straight or circular else 2):
        tx, ty, handle = direction(segment, 2 * end)
        add_distance(
            local[4 * end :], (-tx, -ty, tx, ty), length / 3.0 - handle, EVEN_PACE * penalty / length**2
        )


@helper
def move(segment: Floats, circular: bool, first: int, points: int, matrix: Floats) -> None:
    """Take the step that was solved for. The segment begins at the control point `first`."""
    half = half_turn(segment) + matrix[unknown(first + 1, X, points), RIGHT] / chord_of(segment)[2]
    for end in range(2):
        knot, handle = first + end * (3 - circular), first + 1 + end
        dx, dy = matrix[unknown(knot, X, points), RIGHT], matrix[unknown(knot, Y, points), RIGHT]
        for row in (3 * end, 1 + end):
            segment[row, X] += dx
            segment[row, Y] += dy
        dx = matrix[unknown(handle, X, points), RIGHT] - dx
        move_handle(segment, end, dx, matrix[unknown(handle, Y, points), RIGHT] - dy)
    if circular:
        bend(segment, half)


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
    "void(f8[:, ::1], i8[::1], f8[:, ::1], i8[::1], b1[::1], f8[::1], b1, f8, i8[:, ::1], f8[:, :, ::1],"
    " i8[::1], i8[::1], f8[:, ::1], f8[:, ::1])",
    common=True,
)
def refine_chains(
    nodes: Floats,
    rules: Indices,
    all_samples: Floats,
    node_starts: Indices,
    closed: Flags,
    penalties: Floats,
    circular: bool,
    levelling: float,
    all_knots: Indices,
    all_controls: Floats,
    starts: Indices,
    bounds: Indices,
    local: Floats,
    matrix: Floats,
) -> None:
    """Refine what `choose_knots` wrote, in place. A knot that slides gets the node that is then nearest.

    A line becomes level or upright if that costs less than `levelling` px³. From `bounds` on is scratch.
    """
    stride = 3 - circular
    for chain in range(len(closed)):
        low, high, penalty = node_starts[chain], node_starts[chain + 1], penalties[chain]
        samples = all_samples[PER_PIECE * low : PER_PIECE * high]
        knots = all_knots[starts[chain] : starts[chain + 1]]
        controls = all_controls[starts[chain] : starts[chain + 1]]
        count, end_node = len(knots), knots[0, NODE] if closed[chain] else high - 1
        points = stride * count + (not closed[chain])
        for k in range(count + 1):
            node = knots[k, NODE] if k < count else end_node
            bounds[k] = PER_PIECE * (node - low) + len(samples) * (k > 0 and node <= knots[0, NODE])
        begin(nodes, rules, samples, knots, controls, bounds)
        for k in range(count):
            for axis in range(2):
                ahead = controls[wrapped(k + 1, count), 0, axis]
                controls[k, 3, axis] = ahead if closed[chain] or k + 1 < count else nodes[end_node, axis]
        make_joints(controls, knots, circular)

        for step, trust in enumerate(TRUST):
            hand_over(controls, knots, samples, bounds)
            clear(matrix, 2 * points)
            for k in range(count):
                segment, straight, first = controls[k], knots[k, STRAIGHT] != 0, stride * k
                add_segment(
                    segment, straight, circular, samples, bounds[k], bounds[k + 1], penalty, trust, local
                )
                own = first, first + 1, first + stride - 1, first + stride
                for i in range(UNKNOWNS):
                    row = unknown(own[i // 2], i % 2, points)
                    matrix[row, RIGHT] += local[i, RIGHT]
                    for j in range(i, UNKNOWNS):
                        column = unknown(own[j // 2], j % 2, points)
                        matrix[min(row, column), abs(row - column)] += local[i, j - i]
                if circular and not knots[k, CORNER]:
                    add_tangency(controls, knots, k, points, matrix)
                elif not knots[k, CORNER]:
                    add_smoothness(controls, knots, k, points, matrix)
                bonus = EXTREME_BONUS * penalty * (rules[knots[k, NODE]] & EXTREME > 0)
                leg = levelled_leg(controls, knots, k, levelling * (step >= LINE_STEP), bonus)
                if leg:
                    tx, ty, _ = direction(segment, 0)
                    aim = (1.0, 0.0) if abs(tx) > abs(ty) else (0.0, 1.0)
                    add_aim(matrix, points, first, first + min(leg, stride), segment[: leg + 1], aim)
            for k in range(count + (not closed[chain])):
                node, end = knots[k, NODE] if k < count else end_node, k == count
                segment, sample = controls[k - end], all_samples[PER_PIECE * node]
                tether = ANCHOR * sample[WEIGHT] / sample[LENGTH] * (end or knots[k, CORNER])
                for axis in range(2):
                    row = unknown(stride * k, axis, points)
                    weight = RIGID if rules[node] & (HELD_X << axis) else tether
                    matrix[row, 0] += weight
                    matrix[row, RIGHT] += weight * (nodes[node, axis] - segment[3 * end, axis])
                if not knots[k - end, STRAIGHT] and (end or knots[k, CORNER]):
                    first, aim = stride * k - end, (nodes[node, AIM_X], nodes[node, AIM_Y])
                    add_aim(matrix, points, first, first + 1, segment[2 * end : 2 * end + 2], aim)
            gain = solve(matrix, 2 * points)
            for k in range(count):
                move(controls[k], circular, stride * k, points, matrix)
            if step == LINE_STEP:
                find_lines(controls, knots, penalty)
            make_joints(controls, knots, circular)
            if step > LINE_STEP and gain < CLOSE_ENOUGH * penalty * count:
                break
        for k in range(count):
            knots[k, NODE] = low + (bounds[k] + 1) // PER_PIECE % (high - low)
