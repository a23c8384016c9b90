"""Passes between an image and a coarser grid."""

import numpy as np

from curvseg_cli.jit.arrays import Indices, Pixels
from curvseg_cli.jit.decorators import inlined, kernel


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
def _widen(nodes: Pixels, cells: Indices, shares: Pixels, out: Pixels) -> None:
    last = len(nodes) - 1
    for x in range(len(out)):
        left = nodes[np.uint64(cells[x])]  # unsigned, an index needs no test for wrapping round
        out[x] = left + shares[x] * (nodes[np.uint64(min(cells[x] + 1, last))] - left)


@kernel("void(f4[:, ::1], f4[:, :, ::1], i8[::1], f4[::1], i8[::1], f4[::1], f4[:, ::1], f4[:, ::1])")
def rescale_rows(
    grey: Pixels,
    surfaces: Pixels,
    rows: Indices,
    down: Pixels,
    columns: Indices,
    across: Pixels,
    work: Pixels,
    out: Pixels,
) -> None:
    """out = (grey - surfaces[0]) / surfaces[1], the two surfaces read bilinearly. `out` may be `grey`.

    Pixel row y lies the share down[y] of the way from node row rows[y] to the next; columns likewise.
    `work` has four rows as wide as the image. Without a second surface, its last two must hold ones.
    """
    last, widened = surfaces.shape[1] - 1, -1
    for y in range(len(grey)):
        for node in range(max(widened + 1, rows[y]), rows[y] + 2):
            for k in range(len(surfaces)):
                _widen(surfaces[k, min(node, last)], columns, across, work[2 * k + node % 2])
        widened, upper = rows[y] + 1, rows[y] % 2
        zero_above, zero_below = work[upper], work[1 - upper]
        unit_above, unit_below = work[2 + upper], work[3 - upper]
        row, share = out[y], down[y]
        for x in range(len(row)):
            row[x] = grey[y, x]
        for x in range(len(row)):
            zero = zero_above[x] + share * (zero_below[x] - zero_above[x])
            row[x] = (row[x] - zero) / (unit_above[x] + share * (unit_below[x] - unit_above[x]))
