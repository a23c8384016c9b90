"""Time steps of v = k + F, the paper's equations (2) to (4), for a set of rings.

`prepare` is steps 2 to 4 of its algorithm, and `move` is step 5. Lengths are in px and times in px².
"""

import math

from curvseg_cli.flow.kernels.curvature import measure_curvature, measure_edges, wrap
from curvseg_cli.flow.kernels.force import sample_force
from curvseg_cli.flow.kernels.redistribution import solve_alpha, weigh_edges, weight_loss
from curvseg_cli.flow.kernels.tridiagonal import solve_cyclic
from curvseg_cli.jit.arrays import Flags, Floats, Indices, Pixels
from curvseg_cli.jit.decorators import helper, kernel
from curvseg_cli.units import TINY

# ε, ω, F_min, F_max, the margin outside the image, λ, and the longest τ.
Settings = tuple[float, float, float, float, float, float, float]

# Rows of the scratch array. Each ring has its own columns, padded as in `curvature`.
LENGTH, INVERSE, TX, TY, INVERSE_DUAL, FORCE, SLOPE, ALPHA = range(8)
CURVATURE, WEIGHT, INVERSE_PHI, LOSS, EDGE_FORCE = range(8, 13)
LOWER, DIAGONAL, UPPER, DX, DY = range(8, 13)  # `move` reuses the rows that only `prepare` needs
ROWS = 13
PADDING = 2  # columns a ring

MIN_PERIMETER = 0.5  # px; a smaller ring has shrunk away, and its last moments would take endless steps
SPECK_PERIMETER = 12.0  # px; a smaller ring is all corner, and ε would only pinch its edges and with them τ
MAX_MOVE = 0.5  # px in one damped step: half the thinnest line, so that no vertex jumps over it
MAX_SLIDE = 0.5  # dual edges in one damped step: keeps the matrix diagonally dominant


@helper
def prepare(
    x: Floats, y: Floats, work: Floats, at: int, filtered: Pixels, settings: Settings, damped: bool
) -> tuple[float, float, float]:
    """Measure one ring, sample F and solve for α. Returns its perimeter, shortest edge and largest |α|."""
    epsilon, omega, f_min, f_max, margin, _, _ = settings
    count = len(x)
    end = at + count + PADDING
    length, inverse, inverse_dual = work[LENGTH, at:end], work[INVERSE, at:end], work[INVERSE_DUAL, at:end]
    tx, ty = work[TX, at:end], work[TY, at:end]
    curvature, weight = work[CURVATURE, at:end], work[WEIGHT, at:end]
    inverse_phi, loss, alpha = work[INVERSE_PHI, at:end], work[LOSS, at:end], work[ALPHA, at:end]
    measure_edges(x, y, length, inverse, tx, ty)
    for j in range(count + 1):
        inverse_dual[j] = 2.0 / (length[j] + length[j + 1])
    perimeter = 0.0
    for j in range(count):
        perimeter += length[j]
    epsilon *= perimeter > SPECK_PERIMETER
    slope = work[SLOPE, at + 1 : end if damped else at]
    sample_force(filtered, x, y, f_min, f_max, margin, work[FORCE, at + 1 : end], slope, inverse_phi, alpha)
    if epsilon > 0.0 or not damped:
        measure_curvature(inverse, tx, ty, curvature)
    if not damped:
        middle_x, middle_y = weight[:count], loss[:count]
        for i in range(count):
            middle_x[i] = x[i] - 0.5 * length[i + 1] * tx[i + 1]
            middle_y[i] = y[i] - 0.5 * length[i + 1] * ty[i + 1]
        on_edges = work[EDGE_FORCE, at + 1 : end]
        sample_force(filtered, middle_x, middle_y, f_min, f_max, margin, on_edges, slope, inverse_phi, alpha)
        wrap(work[EDGE_FORCE, at:end])
    weigh_edges(length, curvature, epsilon, weight, inverse_phi, loss)
    if damped:  # f is explicit and of fourth order, so unstable in a long step; at rest it is zero
        for j in range(count + 1):
            loss[j] = 0.0
    else:
        weight_loss(length, inverse_dual, curvature, work[EDGE_FORCE, at:end], weight, loss)
    shortest, fastest = solve_alpha(length, weight, loss, inverse_phi, omega, alpha)
    return perimeter, shortest, fastest


@helper
def move(x: Floats, y: Floats, work: Floats, at: int, tau: float, damped: bool) -> None:
    """Solve the semi-implicit system (11) of one prepared ring, written for the displacement over τ."""
    count = len(x)
    at += 1
    end = at + count + 1
    length, inverse, inverse_dual = work[LENGTH, at:end], work[INVERSE, at:end], work[INVERSE_DUAL, at:end]
    tx, ty, force = work[TX, at:end], work[TY, at:end], work[FORCE, at:end]
    slope, alpha = work[SLOPE, at:end], work[ALPHA, at:end]
    lower, diagonal, upper = work[LOWER, at:end], work[DIAGONAL, at:end], work[UPPER, at:end]
    dx, dy = work[DX, at : end - 1], work[DY, at : end - 1]
    for i in range(count):  # the normal velocity, ∂s²x + F N of (4)
        sum_x, sum_y = tx[i] + tx[i + 1], ty[i] + ty[i + 1]
        push = force[i] / math.sqrt(sum_x * sum_x + sum_y * sum_y + TINY)
        dx[i] = (tx[i + 1] - tx[i]) * inverse_dual[i] - push * sum_y
        dy[i] = (ty[i + 1] - ty[i]) * inverse_dual[i] + push * sum_x
    for i in range(count):
        diagonal[i] = 1.0
    if damped:
        for i in range(count):
            brake = math.sqrt(dx[i] * dx[i] + dy[i] * dy[i]) * (1.0 / MAX_MOVE)
            diagonal[i] = 1.0 + tau * (brake if brake > slope[i] else slope[i])
            limit = MAX_SLIDE * diagonal[i] * (length[i] + length[i + 1]) * (0.5 / tau)
            alpha[i] = math.copysign(abs(alpha[i]) if abs(alpha[i]) < limit else limit, alpha[i])
    for i in range(count):  # the tangential velocity, α ∂s x of (4)
        slide = 0.5 * alpha[i] * inverse_dual[i]
        dx[i] += slide * (length[i] * tx[i] + length[i + 1] * tx[i + 1])
        dy[i] += slide * (length[i] * ty[i] + length[i + 1] * ty[i + 1])
    for i in range(count):  # a τ and c τ of (11), where c is printed with r[i] for r[i + 1]
        a = tau * inverse_dual[i] * (inverse[i] - 0.5 * alpha[i])
        c = tau * inverse_dual[i] * (inverse[i + 1] + 0.5 * alpha[i])
        lower[i], upper[i] = a, c
        diagonal[i] += a + c
    solve_cyclic(lower, diagonal, upper, dx, dy)
    for i in range(count):
        x[i] += tau * dx[i]
        y[i] += tau * dy[i]


@kernel(
    "Tuple((f8, i8, f8))(f8[::1], f8[::1], i8[::1], b1[::1], f8[:, ::1], f4[:, ::1],"
    " UniTuple(f8, 7), b1, f8, f8, i8)",
    common=True,
)
def advance(
    x: Floats,
    y: Floats,
    starts: Indices,
    moving: Flags,
    work: Floats,
    filtered: Pixels,
    settings: Settings,
    damped: bool,
    enough: float,
    at_most: float,
    max_steps: int,
) -> tuple[float, int, float]:
    """Step the moving rings in place until `enough` time has passed, but never more than `at_most`.

    Damped steps all have the longest τ; the others have the paper's. A ring that shrinks away stops
    `moving`. Returns the time that passed, the number of steps and the largest τ.
    """
    _, _, f_min, f_max, _, lambda_, longest = settings
    t, steps, largest = 0.0, 0, 0.0
    while t < enough and t < at_most and steps < max_steps:
        shortest, fastest = math.inf, 0.0
        for ring in range(len(moving)):
            if moving[ring]:
                a, b = starts[ring], starts[ring + 1]
                at = a + PADDING * ring
                perimeter, edge, speed = prepare(x[a:b], y[a:b], work, at, filtered, settings, damped)
                if perimeter < MIN_PERIMETER:
                    moving[ring] = False
                else:
                    shortest, fastest = min(shortest, edge), max(fastest, speed)
        if shortest == math.inf:
            break
        tau = longest
        if not damped:
            eta = 4.0 / shortest * (1.0 / shortest + 0.5 * fastest)
            # The paper's τ, given below (11), ignores F, which would throw a coarse curve across the image.
            tau = min(tau, 1.0 / (eta * (1.0 + lambda_)), shortest / max(f_max, -f_min))
        last = tau >= at_most - t
        tau = at_most - t if last else tau
        for ring in range(len(moving)):
            if moving[ring]:
                a, b = starts[ring], starts[ring + 1]
                move(x[a:b], y[a:b], work, a + PADDING * ring, tau, damped)
        t = at_most if last else t + tau
        steps, largest = steps + 1, max(largest, tau)
    return t, steps, largest
