"""Passes between an image and a coarser grid."""

import numpy as np
from numpy.typing import NDArray

from curvseg_cli.jit.arrays import Pixels
from curvseg_cli.jit.decorators import inlined, kernel

Cells = NDArray[np.uint32]  # unsigned, so that no code is emitted for negative indices
# What is done to an image with a widened grid. In the same pass, that takes 0.7 of the time of two.
WRITE, SUBTRACT, DIVIDE = range(3)


@inlined
def _add_pairs(first: Pixels, second: Pixels, out: Pixels) -> None:
    for x in range(len(out)):
        out[x] = (first[2 * x] + second[2 * x] + first[2 * x + 1] + second[2 * x + 1]) / 4


@kernel("void(f4[:, ::1], i8, i8, f4[:, ::1])")
def halve_rows(source: Pixels, start: int, stop: int, out: Pixels) -> None:
    """Means of 2 × 2 pixels. An odd size leaves out its middle row or column, so mirroring commutes."""
    height, width = source.shape
    left = width // 4
    for y in range(start, stop):
        upper, lower = 2 * y, 2 * y + 1
        first = source[upper + (height % 2 if upper >= height // 2 else 0)]
        second = source[lower + (height % 2 if lower >= height // 2 else 0)]
        row, skip = out[y], 2 * left + width % 2
        _add_pairs(first, second, row[:left])
        _add_pairs(first[skip:], second[skip:], row[left:])
        if width % 4 == 3:
            row[left] = (first[skip - 1] + second[skip - 1] + first[skip + 1] + second[skip + 1]) / 4


@inlined
def _blend(above: Pixels, below: Pixels, share: float, action: int, row: Pixels) -> None:
    if action == WRITE:
        for x in range(len(row)):
            row[x] = above[x] + share * (below[x] - above[x])
    elif action == SUBTRACT:
        for x in range(len(row)):
            row[x] -= above[x] + share * (below[x] - above[x])
    else:
        for x in range(len(row)):
            row[x] /= above[x] + share * (below[x] - above[x])


@kernel("void(f4[:, ::1], u4[::1], f4[::1], u4[::1], f4[::1], f4[:, ::1], i8, f4[:, ::1])")
def widen_rows(
    grid: Pixels,
    rows: Cells,
    down: Pixels,
    columns: Cells,
    across: Pixels,
    recent: Pixels,
    action: int,
    out: Pixels,
) -> None:
    """Read a grid bilinearly, and take the `action` on `out`. `recent` is scratch, of two rows as wide.

    Row y of `out` lies the share down[y] of the way from the grid's row rows[y] to the next, and its
    columns likewise. Those are not the grid's last, unless it has only one.
    """
    last, step, widened = len(grid) - 1, np.uint32(grid.shape[1] > 1), -1
    for y in range(len(out)):
        for node in range(max(widened + 1, int(rows[y])), int(rows[y]) + 2):
            nodes, row = grid[min(node, last)], recent[node % 2]
            for x in range(len(row)):
                left = nodes[columns[x]]
                row[x] = left + across[x] * (nodes[columns[x] + step] - left)
        widened = int(rows[y]) + 1
        _blend(recent[1 - widened % 2], recent[widened % 2], down[y], action, out[y])
