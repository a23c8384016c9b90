"""Loops over the two classes of a view."""

import numpy as np

from curvseg_cli.jit.arrays import Flags, Pixels
from curvseg_cli.jit.decorators import kernel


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


@kernel("void(f4[:, ::1], f4[:, ::1], b1[:, ::1], i8, f4[:, ::1])")
def find_peaks(first: Pixels, second: Pixels, chosen: Flags, radius: int, peaks: Pixels) -> None:
    """At each chosen pixel, the greatest mean of two images in the square around it."""
    height, width = chosen.shape
    for y in range(height):
        for x in range(width):
            if chosen[y, x]:
                most = first[y, x] + second[y, x]
                for row in range(max(y - radius, 0), min(y + radius + 1, height)):
                    for column in range(max(x - radius, 0), min(x + radius + 1, width)):
                        most = max(most, first[row, np.uint64(column)] + second[row, np.uint64(column)])
                peaks[y, x] = most / 2
