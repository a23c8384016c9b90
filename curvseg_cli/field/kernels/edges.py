"""Loops over a smoothed view: its slopes, the way its edges bend, and how well each level follows them."""

import math

import numpy as np

from curvseg_cli.jit.arrays import Floats, Indices, Pixels
from curvseg_cli.jit.decorators import kernel

ALONG_AXIS = 0.05  # the say of an edge that runs along a row or a column, against 1 for a diagonal one
OFF_EDGE = 0.4  # of the typical slope; a line on a gentler one counts against its level,
LEAST_SAY = 0.5  # and does so with at least this say
FLAT = 1e-15  # a slope that only keeps a division finite


@kernel("void(f4[:, ::1], f4[::1], f4[::1], f4[:, ::1], f4[:, ::1])")
def measure_slopes(smooth: Pixels, down: Pixels, across: Pixels, slopes: Pixels, says: Pixels) -> None:
    """Each inner pixel's slope, and its say: how oblique the gradient is, times `down` × `across`."""
    half, root_two = np.float32(0.5), np.float32(math.sqrt(2))
    for y in range(1, len(smooth) - 1):
        above, below, left, right = smooth[y - 1, 1:], smooth[y + 1, 1:], smooth[y], smooth[y, 2:]
        slope, say, taper = slopes[y, 1:], says[y, 1:], across[1:]
        for x in range(len(right)):
            dx, dy = half * abs(right[x] - left[x]), half * abs(below[x] - above[x])
            length = math.sqrt(dx * dx + dy * dy)
            oblique = root_two * (dx if dx < dy else dy) / (length + np.float32(FLAT))
            slope[x], say[x] = length, down[y] * taper[x] * (np.float32(ALONG_AXIS) + oblique)


@kernel("void(f4[:, ::1], i8[::1], f8[::1])")
def measure_bends(smooth: Pixels, places: Indices, curvatures: Floats) -> None:
    """The curvature of the level line through some inner pixels, positive where it goes round the bright."""
    for i in range(len(places)):
        y, x = divmod(places[i], smooth.shape[1])
        above, row, below = smooth[y - 1], smooth[y], smooth[y + 1]
        dx, dy = 0.5 * (row[x + 1] - row[x - 1]), 0.5 * (below[x] - above[x])
        dxx, dyy = row[x + 1] - 2.0 * row[x] + row[x - 1], below[x] - 2.0 * row[x] + above[x]
        dxy = 0.25 * (below[x + 1] - below[x - 1] - above[x + 1] + above[x - 1])
        squared = dx * dx + dy * dy + FLAT * FLAT
        curvatures[i] = (2.0 * dx * dy * dxy - dxx * dy * dy - dyy * dx * dx) / (squared * math.sqrt(squared))


@kernel("void(f4[:, ::1], f4[:, ::1], f4[:, ::1], f8, f8, f8, f8[::1])")
def score_level_lines(
    heights: Pixels, slopes: Pixels, says: Pixels, steep: float, lowest: float, step: float, changes: Floats
) -> None:
    """How the score changes from each of the levels `lowest` + i `step` to the next. `changes` is 0 on entry.

    A pixel holds 1 px of every level line that passes within half a px of it. That gains most where the
    image's own slope is `steep` or more, and loses on a gentle one, wherever it lies.
    """
    last, scale = len(changes) - 1.0, 1.0 / step
    for y in range(1, len(heights) - 1):
        above, row, below = heights[y - 1], heights[y], heights[y + 1]
        for x in range(1, len(row) - 1):
            dx, dy = row[x + 1] - row[x - 1], below[x] - above[x]
            middle, reach = (row[x] - lowest) * scale + 1.0, 0.25 * math.sqrt(dx * dx + dy * dy) * scale
            if middle + reach > 1.0 and middle - reach < last:
                gain = min(slopes[y, x] / steep, 1.0) - OFF_EDGE
                gain *= says[y, x] if gain > 0.0 else max(says[y, x], LEAST_SAY)
                changes[np.uint64(max(middle - reach, 0.0))] += gain
                changes[np.uint64(min(middle + reach, last))] -= gain


@kernel("void(f4[:, ::1], i8[::1], f8, f8[::1])")
def measure_widths(smooth: Pixels, places: Indices, sign: float, widths: Floats) -> None:
    """From some inner pixels uphill, or downhill for sign -1: how far until their grey comes again."""
    height, width = smooth.shape
    for i in range(len(places)):
        y, x = divmod(places[i], width)
        dx, dy = smooth[y, x + 1] - smooth[y, x - 1], smooth[y + 1, x] - smooth[y - 1, x]
        scale = sign / (math.sqrt(dx * dx + dy * dy) + FLAT)
        way, rise, last_rise = 0, 1.0, 1.0
        while rise > 0.0 and way < height + width:
            way += 1
            column, row = x + 0.5 + way * scale * dx, y + 0.5 + way * scale * dy
            is_within = 0.0 <= column < width and 0.0 <= row < height
            last_rise, rise = (
                rise,
                sign * (smooth[int(row), int(column)] - smooth[y, x]) if is_within else 0.0,
            )
        widths[i] = way + rise / (last_rise - rise)
