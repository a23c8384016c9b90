"""The normal equations of a quadratic that has a view's gradient."""

from curvseg_cli.field.kernels.edges import gradient, row_and_column
from curvseg_cli.jit.arrays import Floats, Indices, Pixels
from curvseg_cli.jit.decorators import kernel

TERMS = 5  # y, x, y², xy and x²


@kernel("void(f4[:, ::1], f4[:, ::1], i8[::1], f8, f8[:, ::1])")
def add_gradients(
    smooth: Pixels, slopes: Pixels, places: Indices, steepest: float, equations: Floats
) -> None:
    """Add each of the inner `places` that is no steeper. The last column is the right-hand side."""
    for place in places:
        row, column = row_and_column(place, smooth.shape[1])
        if slopes[row, column] <= steepest:
            x, y, (dx, dy) = float(column), float(row), gradient(smooth, column, row)
            down, across = (1.0, 0.0, 2 * y, x, 0.0, dy), (0.0, 1.0, 0.0, y, 2 * x, dx)
            for i in range(TERMS):
                for j in range(TERMS + 1):
                    equations[i, j] += down[i] * down[j] + across[i] * across[j]
