"""Marching squares that follows each ring round, with the object on its left.

The nodes are the pixel centres and two more layers all round, both `margin` px outside the
image: the first repeats the border pixels and the second is background, so every line closes.
"""

import numpy as np

from curvseg_cli.jit.arrays import Flags, Floats, Indices, Pixels
from curvseg_cli.jit.decorators import helper, kernel
from curvseg_cli.units import HALF

CLEARANCE = 0.02  # px; a line stays this far from every node, so that lines never touch
SADDLE_BIAS = 1.02  # diagonal neighbours join only if clearly the stronger pair, whatever the rounding


@helper
def excess(image: Pixels, column: int, row: int) -> float:
    """How far a node is above the half level."""
    height, width = image.shape
    if (np.uint64(column) < np.uint64(width)) & (np.uint64(row) < np.uint64(height)):
        return float(image[np.uint64(row), np.uint64(column)]) - HALF
    if column < -1 or row < -1 or column > width or row > height:
        return -1.0
    return float(image[min(max(row, 0), height - 1), min(max(column, 0), width - 1)]) - HALF


@helper
def position(index: int, size: int, margin: float) -> float:
    """The coordinate of a node."""
    if index < 0:
        return -margin + CLEARANCE * (index + 1)
    return index + 0.5 if index < size else size + margin + CLEARANCE * (index - size)


@helper
def follow(image: Pixels, margin: float, seen: Flags, column: int, row: int, x: Floats, y: Floats) -> int:
    """Trace the ring that passes left of an object node. Returns its vertex count."""
    height, width = image.shape
    first_column, first_row, out_x, out_y = column, row, -1, 0
    inside, outside = excess(image, column, row), excess(image, column - 1, row)
    for count in range(len(x)):
        if out_x == -1 and 0 <= row < height:
            seen[row, max(column, 0)] = True
        share = min(max(inside / (inside - outside), CLEARANCE), 1.0 - CLEARANCE)
        x[count] = (1 - share) * position(column, width, margin) + share * position(
            column + out_x, width, margin
        )
        y[count] = (1 - share) * position(row, height, margin) + share * position(row + out_y, height, margin)
        on_x, on_y = -out_y, out_x
        ahead = excess(image, column + on_x, row + on_y)
        across = excess(image, column + on_x + out_x, row + on_y + out_y)
        if across > 0.0 and (ahead > 0.0 or inside * across > SADDLE_BIAS * outside * ahead):
            column, row = column + on_x + out_x, row + on_y + out_y
            out_x, out_y, inside = -on_x, -on_y, across
        elif ahead > 0.0:
            column, row, inside, outside = column + on_x, row + on_y, ahead, across
        else:
            out_x, out_y, outside = on_x, on_y, ahead
        if column == first_column and row == first_row and out_x == -1:
            return count + 1
    return len(x)


@kernel("i8(f4[:, ::1], f8, i8[::1], b1[:, ::1], f8[::1], f8[::1], i8[::1])", common=True)
def trace_level_lines(
    image: Pixels, margin: float, entries: Indices, seen: Flags, x: Floats, y: Floats, starts: Indices
) -> int:
    """Write all the rings of the half level, and return their number.

    `entries` are the object's pixels that have none to their left, as flat indices. `seen` is all False.
    `x` and `y` have room for all the vertices.
    """
    rings = starts[0] = 0
    for entry in entries:
        row, column = divmod(entry, image.shape[1])
        if not seen[row, column]:
            at = starts[rings]
            rings += 1
            starts[rings] = at + follow(image, margin, seen, column if column else -1, row, x[at:], y[at:])
    return rings
