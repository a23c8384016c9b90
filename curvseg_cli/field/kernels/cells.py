"""Passes between an image and a coarse grid of cells. Cell i spans pixels edges[i] to edges[i + 1]."""

import numpy as np

from curvseg_cli.jit.arrays import Flags, Floats, Indices, Pixels
from curvseg_cli.jit.decorators import inlined, kernel

EDGE_SUMS = 5  # the greatest g², Σ grey, Σ g², Σ g⁴ and Σ g⁴ grey, for the gradient g
CLASS_SUMS = 3  # Σ 1, Σ grey, Σ grey²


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
def _square_gradient(above: Pixels, row: Pixels, below: Pixels, out: Pixels) -> None:
    """Four times g², from central differences; the border pixel continues outwards."""
    last = len(row) - 1
    ahead, inner = row[2:], out[1:]
    for x in range(last - 1):
        inner[x] = (ahead[x] - row[x]) ** 2
    out[0] = (row[min(1, last)] - row[0]) ** 2
    out[last] = (row[last] - row[max(last - 1, 0)]) ** 2
    for x in range(last + 1):
        out[x] += (below[x] - above[x]) ** 2


@kernel("void(f4[:, ::1], i8[::1], i8[::1], f4[:, ::1], f4[:, :, ::1])")
def edge_sums(grey: Pixels, rows: Indices, columns: Indices, work: Pixels, out: Pixels) -> None:
    """Fill out[:, i, j] with the EDGE_SUMS of each cell, g being twice the gradient.

    `work` has EDGE_SUMS + 1 rows as wide as the image.
    """
    height, width = grey.shape
    steepest, total, squares, weights, moments, gradient = (
        work[0],
        work[1],
        work[2],
        work[3],
        work[4],
        work[5],
    )
    for i in range(len(rows) - 1):
        for k in range(EDGE_SUMS):
            for x in range(width):
                work[k, x] = 0
        for y in range(rows[i], rows[i + 1]):
            row = grey[y]
            _square_gradient(grey[max(y - 1, 0)], row, grey[min(y + 1, height - 1)], gradient)
            for x in range(width):
                square = gradient[x]
                steepest[x] = square if square > steepest[x] else steepest[x]
                total[x] += row[x]
                squares[x] += square
                weights[x] += square * square
                moments[x] += square * square * row[x]
        for j in range(len(columns) - 1):
            at, end = np.uint64(columns[j]), np.uint64(columns[j + 1])
            a = b = c = d = e = np.float32(0)
            while at < end:
                a = steepest[at] if steepest[at] > a else a
                b, c, d, e = b + total[at], c + squares[at], d + weights[at], e + moments[at]
                at += np.uint64(1)
            out[0, i, j], out[1, i, j], out[2, i, j], out[3, i, j], out[4, i, j] = a, b, c, d, e


@kernel("void(f4[:, ::1], b1[:, ::1], i8[::1], i8[::1], f8[:, ::1], f8[:, :, ::1])")
def class_sums(
    grey: Pixels, chosen: Flags, rows: Indices, columns: Indices, work: Floats, out: Floats
) -> None:
    """Fill out[:, i, j] with the CLASS_SUMS of each cell's chosen pixels. `work` has CLASS_SUMS rows."""
    counts, totals, squares = work[0], work[1], work[2]
    for i in range(len(rows) - 1):
        for x in range(len(counts)):
            counts[x] = totals[x] = squares[x] = 0.0
        for y in range(rows[i], rows[i + 1]):
            row, flags = grey[y], chosen[y]
            for x in range(len(counts)):
                share = 1.0 * flags[x]
                value = share * row[x]
                counts[x] += share
                totals[x] += value
                squares[x] += value * value
        for j in range(len(columns) - 1):
            x, a, b, c = columns[j], 0.0, 0.0, 0.0
            while x < columns[j + 1]:
                a, b, c = a + counts[x], b + totals[x], c + squares[x]
                x += 1
            out[0, i, j], out[1, i, j], out[2, i, j] = a, b, c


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
    `work` has four rows as wide as the image.
    """
    last, widened = surfaces.shape[1] - 1, -1
    for y in range(len(grey)):
        for node in range(max(widened + 1, rows[y]), rows[y] + 2):
            for k in range(2):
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
