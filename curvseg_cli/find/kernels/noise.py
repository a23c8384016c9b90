"""The noise in tiles of an image."""

from curvseg_cli.jit.arrays import Floats, Indices, Pixels
from curvseg_cli.jit.decorators import kernel

TILE = 8  # px on a side: enough to hold the impulses of sparse noise, and to fit between objects


@kernel("void(f4[:, ::1], i8[::1], i8[::1], f8[:, ::1])")
def measure_tiles(grey: Pixels, tops: Indices, lefts: Indices, variances: Floats) -> None:
    """The variance of the white noise that would give each tile its mixed differences."""
    for row, top in enumerate(tops):
        for column, left in enumerate(lefts):
            total = 0.0
            for y in range(top, top + TILE - 1):
                upper, lower = grey[y][left:], grey[y + 1][left:]
                for x in range(TILE - 1):
                    mixed = float((lower[x + 1] - upper[x + 1]) - (lower[x] - upper[x]))
                    total += mixed * mixed
            variances[row, column] = total / (4 * (TILE - 1) * (TILE - 1))
