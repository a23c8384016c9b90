"""The cyclic Thomas solver for the paper's system (11), with one factorisation for both coordinates."""

from curvseg_cli.jit.arrays import Floats
from curvseg_cli.jit.decorators import helper

RESCALE_ABOVE = 1e100  # determinants grow with every row; only their ratios matter
FLOOR = 1e-200  # keeps the decaying spike out of the subnormal numbers, which are slow on many processors


@helper
def solve_cyclic(lower: Floats, diagonal: Floats, upper: Floats, x: Floats, y: Floats) -> None:
    """Solve -lower[i] u[i-1] + diagonal[i] u[i] - upper[i] u[i+1] = x[i], and for y, in place.

    The matrix must be diagonally dominant, and is overwritten. The last unknown is set aside: its
    column, the spike, is solved for as a third right-hand side and stored in `lower`. Each pivot is
    a ratio of leading determinants, which keeps the division out of the chain from row to row.
    """
    last = len(x) - 1
    older, old, coupling = 1.0, 1.0, 0.0
    carry_x, carry_y, spike = 0.0, 0.0, 1.0
    for i in range(last):
        determinant = diagonal[i] * old - lower[i] * coupling * older
        inverse_pivot = old / determinant
        older, old, coupling = old, determinant, upper[i]
        if old > RESCALE_ABOVE:
            older, old = inverse_pivot, 1.0
        share = lower[i] * inverse_pivot
        carry_x = x[i] * inverse_pivot + share * carry_x
        carry_y = y[i] * inverse_pivot + share * carry_y
        spike = share * spike + FLOOR
        x[i], y[i], lower[i], upper[i] = carry_x, carry_y, spike, coupling * inverse_pivot
    carry_x, carry_y, spike = 0.0, 0.0, 1.0
    for i in range(last - 1, -1, -1):
        carry_x = x[i] + upper[i] * carry_x
        carry_y = y[i] + upper[i] * carry_y
        spike = lower[i] + upper[i] * spike
        x[i], y[i], lower[i] = carry_x, carry_y, spike
    pivot = diagonal[last] - lower[last] * lower[last - 1] - upper[last] * lower[0]
    last_x = (x[last] + lower[last] * x[last - 1] + upper[last] * x[0]) / pivot
    last_y = (y[last] + lower[last] * y[last - 1] + upper[last] * y[0]) / pivot
    x[last], y[last] = last_x, last_y
    for i in range(last):
        x[i] += last_x * lower[i]
        y[i] += last_y * lower[i]
