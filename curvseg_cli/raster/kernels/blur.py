"""Separable, symmetric filtering, a band of rows at a time."""

from curvseg_cli.jit.arrays import Pixels
from curvseg_cli.jit.decorators import inlined, kernel


@inlined
def _start_sum(total: Pixels, weight: float, centre: Pixels) -> None:
    for x in range(len(total)):
        total[x] = weight * centre[x]


@inlined
def _add_pair(total: Pixels, weight: float, first: Pixels, second: Pixels) -> None:
    for x in range(len(total)):
        total[x] += weight * (first[x] + second[x])


@kernel("void(f4[:, ::1], f4[::1], i8, i8, f4[::1], f4[:, ::1], f4[:, ::1])")
def filter_rows(
    source: Pixels, weights: Pixels, start: int, stop: int, padded: Pixels, recent: Pixels, out: Pixels
) -> None:
    """Take steps `start` to `stop` of height + radius. Step y reads row y and writes row y - radius.

    `weights` runs from the centre outwards. `recent` holds the last 2 radius + 1 rows, filtered along
    x, from one call to the next, which lets `out` be `source`. `padded` is one row and its two margins.
    """
    height, width = source.shape
    radius, kept = len(weights) - 1, len(recent)
    middle = padded[radius:]
    for y in range(start, stop):
        if y < height:
            row, total = source[y], recent[y % kept]
            for x in range(width):
                middle[x] = row[x]
            for k in range(radius):
                padded[k], middle[width + k] = row[0], row[width - 1]
            _start_sum(total, weights[0], middle)
            for k in range(1, radius + 1):
                _add_pair(total, weights[k], padded[radius - k :], middle[k:])
        done = y - radius
        if done >= 0:
            total = out[done]
            _start_sum(total, weights[0], recent[done % kept])
            for k in range(1, radius + 1):
                above, below = max(done - k, 0), min(done + k, height - 1)
                _add_pair(total, weights[k], recent[above % kept], recent[below % kept])
