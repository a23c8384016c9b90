"""Loops over a smoothed view and over some of its inner pixels, which are given as flat indices."""

import math

import numpy as np

from curvseg_cli.jit.arrays import Indices, Pixels
from curvseg_cli.jit.decorators import helper, kernel

ALONG_AXIS = 0.05  # the say of an edge along a row or a column, and of one on the border; at best it is 1
MARGIN = 0.2  # of each side, in which edges lose their say: scale bars, labels and vignettes lie there
FLAT = 1e-15  # a slope that only keeps a division finite


@kernel("void(f4[:, ::1], f4[:, ::1])")
def measure_slopes(smooth: Pixels, slopes: Pixels) -> None:
    """The length of the gradient at each inner pixel."""
    for y in range(1, len(smooth) - 1):
        above, below, left, right = smooth[y - 1, 1:], smooth[y + 1, 1:], smooth[y], smooth[y, 2:]
        slope = slopes[y, 1:]
        for x in range(len(right)):
            dx, dy = right[x] - left[x], below[x] - above[x]
            slope[x] = np.float32(0.5) * math.sqrt(dx * dx + dy * dy)


@helper
def row_and_column(place: int, width: int) -> tuple[int, int]:
    """Of a flat index. Unlike `divmod`, it emits no code for negative numbers."""
    row = np.int64(np.uint32(place) // np.uint32(width))
    return int(row), int(np.int64(np.uint32(place - row * width)))


@helper
def gradient(smooth: Pixels, x: int, y: int) -> tuple[float, float]:
    row, column, one = np.uint64(y), np.uint64(x), np.uint64(1)
    dx = smooth[row, column + one] - smooth[row, column - one]
    return 0.5 * dx, 0.5 * (smooth[row + one, column] - smooth[row - one, column])


@helper
def taper(place: int, size: int) -> float:
    """1 in the middle, and falling to ALONG_AXIS within the margins."""
    inwards = min(min(place + 0.5, size - place - 0.5) * (1 / (MARGIN * size)), 1.0)
    return ALONG_AXIS + (1 - ALONG_AXIS) * inwards * inwards


@helper
def say(smooth: Pixels, x: int, y: int) -> tuple[float, float]:
    """How much an edge here counts, and the factor of that which is due to the margins."""
    dx, dy = gradient(smooth, x, y)
    oblique = math.sqrt(2 * min(dx * dx, dy * dy) / (dx * dx + dy * dy + FLAT * FLAT))
    central = taper(x, smooth.shape[1]) * taper(y, len(smooth))
    return central * (ALONG_AXIS + oblique), central


@kernel("void(f4[:, ::1], i8[::1], f4[:, ::1])")
def describe_edges(smooth: Pixels, places: Indices, out: Pixels) -> None:
    """Rows 0 and 1 get the `say`. Row 2 gets the level line's curvature, positive round the bright side."""
    for i in range(len(places)):
        y, x = row_and_column(places[i], smooth.shape[1])
        above, row, below = smooth[y - 1], smooth[y], smooth[y + 1]
        dx, dy = gradient(smooth, x, y)
        dxx, dyy = row[x + 1] - 2.0 * row[x] + row[x - 1], below[x] - 2.0 * row[x] + above[x]
        dxy = 0.25 * (below[x + 1] - below[x - 1] - above[x + 1] + above[x - 1])
        squared = dx * dx + dy * dy + FLAT * FLAT
        out[0, i], out[1, i] = say(smooth, x, y)
        out[2, i] = (2.0 * dx * dy * dxy - dxx * dy * dy - dyy * dx * dx) / (squared * math.sqrt(squared))


@kernel("f8(f4[:, ::1], f4[:, ::1], f8)")
def rise_from_border(smooth: Pixels, slopes: Pixels, steep: float) -> float:
    """The mean sign of the first edge that each row and each column meets, from both of its ends.

    An edge is `steep`, and has more say than one along a row or a column near the border.
    """
    height, width = smooth.shape
    total = met = 0
    for side in range(4):
        is_row, step = side < 2, 1 - 2 * (side % 2)
        lines, length = (height, width) if is_row else (width, height)
        for line in range(1, lines - 1):
            for way in range(1, length - 1):
                along = way if step > 0 else length - 1 - way
                x, y = (along, line) if is_row else (line, along)
                if slopes[y, x] > steep and say(smooth, x, y)[0] > 0.6 * ALONG_AXIS:
                    dx, dy = gradient(smooth, x, y)
                    total, met = total + (1 if step * (dx if is_row else dy) > 0 else -1), met + 1
                    break
    return total / max(met, 1)


@kernel("void(f4[:, ::1], i8[::1], f8, i8, f4[::1])")
def measure_widths(smooth: Pixels, places: Indices, sign: float, longest: int, widths: Pixels) -> None:
    """From each place uphill, or downhill for sign -1: how far it is until its grey comes again."""
    height, width = smooth.shape
    for i in range(len(places)):
        y, x = row_and_column(places[i], width)
        dx, dy = gradient(smooth, x, y)
        scale = sign / (math.sqrt(dx * dx + dy * dy) + FLAT)
        way, rise, last_rise = 0, 1.0, 1.0
        while rise > 0.0 and way < longest:
            way += 1
            column, row = x + 0.5 + way * scale * dx, y + 0.5 + way * scale * dy
            last_rise, rise = rise, 0.0
            if 0.0 <= column < width and 0.0 <= row < height:
                rise = sign * (smooth[int(row), int(column)] - smooth[y, x])
        widths[i] = way + rise / (last_rise - rise) if rise <= 0.0 else longest
