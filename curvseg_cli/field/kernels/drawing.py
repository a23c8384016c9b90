"""Counting what sets a drawing apart from a photograph."""

import numpy as np

from curvseg_cli.jit.arrays import Pixels
from curvseg_cli.jit.decorators import inlined, kernel

RUN = 64  # px of a row that are passed over together where nothing happens, which is most of a drawing


@inlined
def _is_all(above: Pixels, row: Pixels, below: Pixels, value: float) -> bool:
    odd = False
    for x in range(len(row)):
        odd |= (above[x] != value) | (row[x] != value) | (below[x] != value)
    return not odd


@kernel("UniTuple(i8, 4)(f4[:, ::1], i8, i8, UniTuple(f4, 5))")
def count_marks(
    grey: Pixels, start: int, stop: int, bounds: tuple[float, float, float, float, float]
) -> tuple[int, int, int, int]:
    """Over the rows from `start` to `stop`, the image's border left out, count

    - the pixels between the first and the last of the ascending `bounds`,
    - those between the second and the fourth whose four neighbours have the same grey,
    - the steps across the middle bound to the right and downwards,
    - and the pixels whose eight neighbours all lie across it.
    """
    low, dim, half, pale, high = bounds
    greys = patches = steps = specks = 0
    for y in range(max(start, 1), min(stop, len(grey) - 1)):
        for first in range(0, grey.shape[1] - 2, RUN):
            run = slice(first, first + RUN + 2)
            above, row, below = grey[y - 1][run], grey[y][run], grey[y + 1][run]
            if not low < row[0] < high and _is_all(above, row, below, row[0]):
                continue
            run_greys = run_patches = run_steps = run_specks = np.int32(0)  # a fifth faster than 64 bits
            for x in range(len(row) - 2):
                value, left, right, up, down = row[x + 1], row[x], row[x + 2], above[x + 1], below[x + 1]
                side = value > half
                flat = (value == left) & (value == right) & (value == up) & (value == down)
                rightwards, downwards = side != (right > half), side != (down > half)
                lone = rightwards & downwards & (side != (left > half)) & (side != (up > half))
                lone &= (side != (above[x] > half)) & (side != (above[x + 2] > half))
                lone &= (side != (below[x] > half)) & (side != (below[x + 2] > half))
                run_greys = np.int32(run_greys + ((value > low) & (value < high)))
                run_patches = np.int32(run_patches + (flat & (value > dim) & (value < pale)))
                run_steps = np.int32(run_steps + rightwards + downwards)
                run_specks = np.int32(run_specks + lone)
            greys, patches = greys + int(run_greys), patches + int(run_patches)
            steps, specks = steps + int(run_steps), specks + int(run_specks)
    return greys, patches, steps, specks
