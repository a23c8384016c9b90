"""The image that a polygon would give."""

import math

import numpy as np

from curvseg_cli.jit.arrays import Floats, Indices, Pixels
from curvseg_cli.jit.decorators import kernel
from curvseg_cli.units import TINY


@kernel("void(f8[::1], f8[::1], i8[::1], f8[::1], f4[:, ::1])", common=True)
def render_coverage(x: Floats, y: Floats, following: Indices, steps: Floats, canvas: Pixels) -> None:
    """Each pixel's exact mean, where the left of each edge is a step brighter. The canvas is 0 on entry.

    The chains may reach above and below it, but not past its sides. Each piece of an edge leaves its width
    in the pixel that it crosses and the one below, and sums down the columns fill in the rest.
    """
    height, width = canvas.shape
    for edge in range(len(x)):
        x0, y0 = x[edge], y[edge]
        dx, dy = x[following[edge]] - x0, y[following[edge]] - y0
        if dx * steps[edge] == 0.0 or min(y0, y0 + dy) >= height:
            continue
        across, down = 1.0 / abs(dx), 1.0 / (abs(dy) + TINY)
        next_x = (x0 - math.floor(x0) if dx < 0.0 else math.floor(x0) + 1.0 - x0) * across
        next_y = (y0 - math.floor(y0) if dy < 0.0 else math.floor(y0) + 1.0 - y0) * down
        done = 0.0
        while done < 1.0:
            reached = min(next_x, next_y, 1.0)
            middle_x, middle_y = x0 + 0.5 * (done + reached) * dx, y0 + 0.5 * (done + reached) * dy
            middle_y = min(max(middle_y, 0.0), height)
            column, row = min(max(int(middle_x), 0), width - 1), min(int(middle_y), height - 1)
            span = (reached - done) * dx * steps[edge]
            canvas[row, column] += span * (row + 1 - middle_y)
            if row + 1 < height:
                canvas[row + 1, column] += span * (middle_y - row)
            next_x, next_y = next_x + across * (next_x <= reached), next_y + down * (next_y <= reached)
            done = reached
    for row in range(1, height):
        above, below = canvas[row - 1], canvas[row]
        for column in range(width):
            below[column] = np.float32(below[column] + above[column])
