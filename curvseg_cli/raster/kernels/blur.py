"""Separable, symmetric filtering, a band of rows at a time."""

from curvseg_cli.jit.arrays import Pixels
from curvseg_cli.jit.decorators import inlined, kernel

Pair = tuple[float, Pixels, Pixels]  # a weight, and the rows that lie so far before and after


@inlined
def _start_sum(total: Pixels, weight: float, centre: Pixels, nearest: Pair) -> None:
    near, before, after = nearest
    for x in range(len(total)):
        total[x] = weight * centre[x] + near * (before[x] + after[x])


@inlined
def _add_pairs(total: Pixels, inner: Pair, outer: Pair) -> None:
    """Two in one pass take three quarters of the time of one after the other."""
    (near, before, after), (far, first, last) = inner, outer
    for x in range(len(total)):
        total[x] += near * (before[x] + after[x]) + far * (first[x] + last[x])


@kernel("void(f4[:, ::1], f4[::1], i8, i8, f4[::1], f4[:, ::1])")
def filter_rows(source: Pixels, weights: Pixels, start: int, stop: int, padded: Pixels, out: Pixels) -> None:
    """Write the rows `start` to `stop` of `out`, which is not `source`.

    `weights` runs from the centre outwards to an odd radius. `padded` is one row and its two margins.
    """
    last, width, radius = len(source) - 1, source.shape[1], len(weights) - 1
    row = padded[radius : radius + width]
    for y in range(start, stop):
        _start_sum(row, weights[0], source[y], (weights[1], source[max(y - 1, 0)], source[min(y + 1, last)]))
        for k in range(2, radius, 2):
            inner = weights[k], source[max(y - k, 0)], source[min(y + k, last)]
            _add_pairs(row, inner, (weights[k + 1], source[max(y - k - 1, 0)], source[min(y + k + 1, last)]))
        for k in range(radius):
            padded[k], padded[radius + width + k] = row[0], row[width - 1]
        _start_sum(out[y], weights[0], row, (weights[1], padded[radius - 1 :], padded[radius + 1 :]))
        for k in range(2, radius, 2):
            inner = weights[k], padded[radius - k :], padded[radius + k :]
            _add_pairs(out[y], inner, (weights[k + 1], padded[radius - k - 1 :], padded[radius + k + 1 :]))
