"""The image that a polygon would give, and how far the true edge lies from it."""

import math

import numpy as np

from curvseg_cli.kernels.arrays import Floats, Indices, Pixels
from curvseg_cli.kernels.geometry import TINY
from curvseg_cli.kernels.jit import kernel
from curvseg_cli.kernels.sampling import bilinear


@kernel("void(f8[::1], f8[::1], i8[::1], f4[:, ::1])")
def render_coverage(x: Floats, y: Floats, following: Indices, canvas: Pixels) -> None:
    """The exact share of each pixel that the rings enclose. They lie within the canvas, which is zero on entry.

    Each piece of an edge leaves its width in the pixel that it crosses and the one below, and sums
    down the columns fill in the rest.
    """
    height, width = canvas.shape
    for edge in range(len(x)):
        x0, y0 = x[edge], y[edge]
        dx, dy = x[following[edge]] - x0, y[following[edge]] - y0
        if dx == 0.0:
            continue
        across, down = 1.0 / abs(dx), 1.0 / (abs(dy) + TINY)
        next_x = (x0 - math.floor(x0) if dx < 0.0 else math.floor(x0) + 1.0 - x0) * across
        next_y = (y0 - math.floor(y0) if dy < 0.0 else math.floor(y0) + 1.0 - y0) * down
        done = 0.0
        while done < 1.0:
            reached = min(next_x, next_y, 1.0)
            middle_x, middle_y = x0 + 0.5 * (done + reached) * dx, y0 + 0.5 * (done + reached) * dy
            column, row = min(max(int(middle_x), 0), width - 1), min(max(int(middle_y), 0), height - 1)
            span = (reached - done) * dx
            canvas[row, column] += span * (row + 1 - middle_y)
            if row + 1 < height:
                canvas[row + 1, column] += span * (middle_y - row)
            next_x, next_y = next_x + across * (next_x <= reached), next_y + down * (next_y <= reached)
            done = reached
    for row in range(1, height):
        above, below = canvas[row - 1], canvas[row]
        for column in range(width):
            below[column] = np.float32(below[column] + above[column])


@kernel(
    "void(f8[::1], f8[::1], i8[::1], i8[::1], i8[::1], i8[::1], f4[:, ::1], f4[:, ::1], UniTuple(f8, 3), f8[:, ::1])"
)
def probe_edges(
    x: Floats,
    y: Floats,
    behind: Indices,
    ahead: Indices,
    points: Indices,
    onward: Indices,
    coverage: Pixels,
    model: Pixels,
    probe: tuple[float, float, float],
    found: Floats,
) -> None:
    """Spread the dense points along the polygon, and read from the image how far out each should be.

    Vertex k stands for the dense point points[k]. The image is compared with its model at `near` px
    to either side, where an offset of 1 px makes a difference of `gain`. The model at `far` px
    shows whether another edge is close, which sees the same difference and shares the work.
    The rows of `found` are x, y, the outward normal and the offset.
    """
    near, far, gain = probe
    for k in range(len(x)):
        a, b = behind[k], ahead[k]
        count, point = 0, points[k]
        while point != points[b]:
            count, point = count + 1, onward[point]
        dx, dy = x[b] - x[k], y[b] - y[k]
        scale = 1.0 / math.sqrt(dx * dx + dy * dy + TINY)
        before = 1.0 / math.sqrt((x[k] - x[a]) * (x[k] - x[a]) + (y[k] - y[a]) * (y[k] - y[a]) + TINY)
        nx, ny = dy * scale + (y[k] - y[a]) * before, -dx * scale - (x[k] - x[a]) * before
        bisector = 1.0 / math.sqrt(nx * nx + ny * ny + TINY)
        nx, ny, point = nx * bisector, ny * bisector, points[k]
        for i in range(count):
            px, py = x[k] + dx * (i / count), y[k] + dy * (i / count)
            excess, contrast = 0.0, 0.0
            for side in (-1.0, 1.0):
                u, v = px + side * near * nx, py + side * near * ny
                excess += bilinear(coverage, u, v)[0] - bilinear(model, u, v)[0]
                contrast -= side * bilinear(model, px + side * far * nx, py + side * far * ny)[0]
            found[0, point], found[1, point], found[2, point], found[3, point] = px, py, nx, ny
            found[4, point] = excess / (gain * (2.0 - min(max(contrast, 0.0), 1.0)))
            nx, ny, point = dy * scale, -dx * scale, onward[point]
