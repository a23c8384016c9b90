"""Loops over the two classes of a view."""

import numpy as np

from curvseg_cli.field.kernels.edges import row_and_column
from curvseg_cli.jit.arrays import Flags, Indices, Pixels
from curvseg_cli.jit.decorators import helper, kernel


@kernel("UniTuple(f8, 3)(f4[:, ::1], b1[:, ::1])")
def class_sums(values: Pixels, chosen: Flags) -> tuple[float, float, float]:
    """The sum of the chosen values; the number of pairs of them that are neighbours; their squared steps."""
    total = pairs = squares = 0.0
    height, width = values.shape
    for y in range(height):
        row, flags = values[y], chosen[y]
        lower, lower_flags = values[min(y + 1, height - 1)], chosen[min(y + 1, height - 1)]
        row_total = row_pairs = row_squares = np.float32(0)
        for x in range(width):
            is_pair, step = np.float32(flags[x] & lower_flags[x] & (y + 1 < height)), lower[x] - row[x]
            row_total += np.float32(flags[x]) * row[x]
            row_pairs += is_pair
            row_squares += is_pair * step * step
        for x in range(width - 1):
            is_pair, step = np.float32(flags[x] & flags[x + 1]), row[x + 1] - row[x]
            row_pairs += is_pair
            row_squares += is_pair * step * step
        total, pairs, squares = (
            total + float(row_total),
            pairs + float(row_pairs),
            squares + float(row_squares),
        )
    return total, pairs, squares


@helper
def half_index(index: int, size: int) -> int:
    """Where `halve_rows` puts a row or a column, or -1 for the middle one that it leaves out."""
    beyond = size % 2 == 1 and index >= size // 2
    return -1 if beyond and index == size // 2 else (index - beyond) >> 1


@kernel("void(f4[:, ::1], f4[:, ::1], i8[::1], i8, f4[:, :, ::1])")
def gather_peaks(first: Pixels, second: Pixels, places: Indices, radius: int, halves: Pixels) -> None:
    """Halve two images that are 0 but at the flat `places`, into `halves`, which is 0 on entry.

    One has the greatest mean of `first` and `second` in the square around each place, and the other has 1.
    The `radius` is 2 at most.
    """
    height, width = first.shape
    for place in places:
        y, x = row_and_column(place, width)
        most = first[y, x] + second[y, x]
        for row in range(max(y - radius, 0), min(y + radius + 1, height)):
            upper, lower = first[np.uint64(row)], second[np.uint64(row)]
            for offset in (-2, -1, 0, 1, 2):
                beside = np.uint64(min(max(x + min(max(offset, -radius), radius), 0), width - 1))
                value = upper[beside] + lower[beside]
                most = value if value > most else most
        row, column = half_index(y, height), half_index(x, width)
        if min(row, column) >= 0:
            halves[0, row, column] += np.float32(0.125) * most
            halves[1, row, column] += np.float32(0.25)
