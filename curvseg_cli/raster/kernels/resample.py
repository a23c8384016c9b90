"""Rows that are weighted sums of other rows."""

from curvseg_cli.jit.arrays import Indices, Pixels
from curvseg_cli.jit.decorators import kernel


@kernel("void(f4[:, ::1], i8[::1], f4[:, ::1], f4[:, ::1])")
def mix_rows(source: Pixels, firsts: Indices, weights: Pixels, out: Pixels) -> None:
    """Row y of `out` is made of the source's from firsts[y] on, by an even number of weights[y]."""
    last = len(source) - 1
    for y in range(len(out)):
        row = out[y]
        for tap in range(0, weights.shape[1], 2):
            upper, lower = source[min(firsts[y] + tap, last)], source[min(firsts[y] + tap + 1, last)]
            first, second = weights[y, tap], weights[y, tap + 1]
            if tap == 0:
                for x in range(len(row)):
                    row[x] = first * upper[x] + second * lower[x]
            else:
                for x in range(len(row)):
                    row[x] += first * upper[x] + second * lower[x]
