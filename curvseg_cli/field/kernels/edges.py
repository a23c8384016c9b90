"""Loops over a smoothed view and over some of its inner pixels, which are given as flat indices."""

import math

import numpy as np

from curvseg_cli.jit.arrays import Floats, Indices, Pixels
from curvseg_cli.jit.decorators import helper, kernel
from curvseg_cli.raster.kernels.sampling import bilinear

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
def gradient(smooth: Pixels, x: int, y: int) -> tuple[float, float]:
    return 0.5 * (smooth[y, x + 1] - smooth[y, x - 1]), 0.5 * (smooth[y + 1, x] - smooth[y - 1, x])


@helper
def taper(place: int, size: int) -> float:
    """1 in the middle, and falling to ALONG_AXIS within the margins."""
    inwards = min(min(place + 0.5, size - place - 0.5) / (MARGIN * size), 1.0)
    return ALONG_AXIS + (1 - ALONG_AXIS) * inwards * inwards


@helper
def say(smooth: Pixels, x: int, y: int) -> tuple[float, float]:
    """How much an edge here counts, and the factor of that which is due to the margins."""
    dx, dy = gradient(smooth, x, y)
    oblique = math.sqrt(2 * min(dx * dx, dy * dy) / (dx * dx + dy * dy + FLAT * FLAT))
    central = taper(x, smooth.shape[1]) * taper(y, len(smooth))
    return central * (ALONG_AXIS + oblique), central


@kernel("void(f4[:, ::1], i8[::1], f8[:, ::1])")
def describe_edges(smooth: Pixels, places: Indices, out: Floats) -> None:
    """Rows 0 and 1 get the `say`. Row 2 gets the level line's curvature, positive round the bright side."""
    for i in range(len(places)):
        y, x = divmod(places[i], smooth.shape[1])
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


@kernel("void(f4[:, ::1], i8[::1], f8, i8, f8[::1])")
def measure_widths(smooth: Pixels, places: Indices, sign: float, longest: int, widths: Floats) -> None:
    """From each place uphill, or downhill for sign -1: how far it is until its grey comes again."""
    height, width = smooth.shape
    for i in range(len(places)):
        y, x = divmod(places[i], width)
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


@kernel("void(f4[:, ::1], f4[:, ::1], i8[::1], f8[::1], f8[::1])")
def measure_heights(smooth: Pixels, ground: Pixels, places: Indices, heights: Floats, slopes: Floats) -> None:
    """The view less a grid that spans it, and the slope of that, at each place."""
    down, across = ground.shape[0] / smooth.shape[0], ground.shape[1] / smooth.shape[1]
    for i in range(len(places)):
        y, x = divmod(places[i], smooth.shape[1])
        level, along_x, along_y = bilinear(ground, (x + 0.5) * across, (y + 0.5) * down)
        dx, dy = gradient(smooth, x, y)
        dx, dy = dx - along_x * across, dy - along_y * down
        heights[i], slopes[i] = smooth[y, x] - level, math.sqrt(dx * dx + dy * dy)


@kernel("void(f8[::1], f8[::1], f8[::1], f8, f8, f8[::1])")
def sum_along_level_lines(
    heights: Floats, slopes: Floats, gains: Floats, lowest: float, step: float, changes: Floats
) -> None:
    """How the sum of the gains along the level `lowest` + i `step` differs from that for i - 1.

    A pixel holds 1 px of every level line that passes within half a px of it. `changes` is 0 on entry.
    """
    last = len(changes) - 1.0
    for i in range(len(heights)):
        middle, reach = (heights[i] - lowest) / step + 1.0, 0.5 * slopes[i] / step
        changes[int(min(max(middle - reach, 0.0), last))] += gains[i]
        changes[int(min(max(middle + reach, 0.0), last))] -= gains[i]
