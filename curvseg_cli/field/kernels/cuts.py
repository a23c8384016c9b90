"""Scoring the level lines of a view on a sample of its inner pixels: first its edges, then its nodes."""

import math

import numpy as np
from numpy.typing import NDArray

from curvseg_cli.field.kernels.edges import gradient, row_and_column
from curvseg_cli.jit.arrays import Flags, Floats, Indices, Pixels
from curvseg_cli.jit.decorators import helper, kernel
from curvseg_cli.raster.kernels.sampling import bilinear

# Rows of the samples: each one's place, the grey and gradient there, and what a level line gains by it.
X, Y, GREY, DX, DY, GAIN, SAMPLE_ROWS = range(7)
OFF_EDGE = 0.4  # of the typical slope; where a level line lies on a gentler one, that counts against it
LOSS_SAY = 0.5  # that such a loss has at least, wherever it lies
LEVELS = 64  # thresholds that are tried
SMOOTHING = (1 / 9, 2 / 9, 3 / 9, 2 / 9, 1 / 9)  # of their scores, so that no single lucky one wins
MARGIN = len(SMOOTHING) // 2
PADDED_LEVELS = LEVELS + 2 * MARGIN
SPAN = 2.5  # mean deviations of the edges' heights, to either side, in which thresholds are tried
AS_GOOD = 0.98  # of the best score; the lowest threshold that is as good keeps faint and shaded objects
FEWEST_CALM = 0.05  # of the nodes under a threshold; so few do not stand for the background
ZERO, HALF, ONE = np.float32(0), np.float32(0.5), np.float32(1)  # these keep a loop in single precision

Spans = NDArray[np.int32]  # two rows: the first level that each sample holds, and the first that it does not


@kernel("void(f4[:, ::1], i8[::1], f4[::1], f4[::1], f4, f4[:, ::1])")
def read_samples(
    smooth: Pixels, places: Indices, counts: Pixels, says: Pixels, typical_slope: float, samples: Pixels
) -> None:
    """Each of the flat `places` stands for so many pixels, and has its say."""
    for i in range(len(places)):
        y, x = row_and_column(places[i], smooth.shape[1])
        samples[X, i], samples[Y, i], samples[GREY, i] = x, y, smooth[y, x]
        samples[DX, i], samples[DY, i] = gradient(smooth, x, y)
    dx, dy, gains = samples[DX], samples[DY], samples[GAIN]
    for i in range(len(places)):
        steepness = np.float32(math.sqrt(dx[i] * dx[i] + dy[i] * dy[i]) / typical_slope)
        gain = (steepness if steepness < ONE else ONE) - np.float32(OFF_EDGE)
        gains[i] = gain * counts[i] * (says[i] if gain > 0 else max(says[i], np.float32(LOSS_SAY)))


@kernel("void(f4[:, ::1], f4[:, ::1], UniTuple(i8, 2), f4[::1], f4[::1])")
def measure_heights(
    samples: Pixels, ground: Pixels, shape: tuple[int, ...], heights: Pixels, slopes: Pixels
) -> None:
    """A view of this shape less a grid that spans it, and the slope of that, at each sample."""
    down, across = len(ground) / shape[0], ground.shape[1] / shape[1]
    level, along_x, along_y = ground[0, 0], 0.0, 0.0
    for i in range(len(heights)):
        if ground.size > 1:
            x, y = (samples[X, i] + 0.5) * across, (samples[Y, i] + 0.5) * down
            level, along_x, along_y = bilinear(ground, x, y)
        dx, dy = np.float32(samples[DX, i] - along_x * across), np.float32(samples[DY, i] - along_y * down)
        heights[i], slopes[i] = samples[GREY, i] - level, math.sqrt(dx * dx + dy * dy)


@helper
def sum_along_level_lines(
    heights: Pixels, slopes: Pixels, gains: Pixels, lowest: float, step: float, spans: Spans, sums: Floats
) -> None:
    """Add up the gains along each level `lowest` + i `step`. The last of the `sums` is scratch and ends at 0.

    A pixel holds 1 px of every level line that passes within half a px of it.
    """
    first, beyond, levels = spans[0], spans[1], len(sums) - 1
    zero, scale, last = np.float32(lowest), np.float32(1 / step), np.float32(levels)
    for i in range(len(heights)):
        middle, half = (heights[i] - zero) * scale + ONE, HALF * slopes[i] * scale
        first[i] = min(max(ZERO, middle - half), last)
        beyond[i] = min(max(ZERO, middle + half), last)
    for i in range(len(heights)):
        if first[i] != beyond[i]:
            sums[np.uint32(first[i])] += gains[i]
            sums[np.uint32(beyond[i])] -= gains[i]
    for level in range(1, levels):
        sums[level] += sums[level - 1]
    sums[levels] = 0.0


@kernel("UniTuple(f8, 3)(f4[::1], f4[::1], f4[::1], f4[::1], f8, i4[:, ::1], f8[::1])")
def best_level(
    heights: Pixels, slopes: Pixels, gains: Pixels, weights: Pixels, slack: float, spans: Spans, sums: Floats
) -> tuple[float, float, float]:
    """The level whose line gains most, that gain, and the step between the LEVELS that were tried.

    They lie round the mean height of the edges, which have `weights`, and `slack` beyond its deviations.
    `spans` is scratch, and so are the PADDED_LEVELS `sums`, which are 0 on entry.
    """
    total = mean = deviation = 0.0
    for i in range(len(weights)):
        total, mean = total + weights[i], mean + weights[i] * heights[i]
    mean /= total
    for i in range(len(weights)):
        deviation += weights[i] * abs(heights[i] - mean)
    reach = SPAN * deviation / total + slack
    lowest, step = mean - reach, 2 * reach / LEVELS
    sum_along_level_lines(heights, slopes, gains, lowest, step, spans, sums[MARGIN : MARGIN + LEVELS + 1])

    best, chosen = -math.inf, 0
    for level in range(LEVELS - 1, -1, -1):
        score = 0.0
        for i, weight in enumerate(SMOOTHING):
            score += weight * sums[level + i]
        best = max(best, score)
        chosen = level if score >= best - (1 - AS_GOOD) * abs(best) else chosen
    return lowest + step * chosen, best, step


@kernel("i8(f4[::1], b1[::1], f4, b1[::1], f4[::1])")
def pick_background(heights: Pixels, is_calm: Flags, threshold: float, outside: Flags, ground: Pixels) -> int:
    """Mark the calm nodes under the threshold, list their heights in `ground`, and return their number.

    The lowest node counts as under it. If hardly any that are under it are calm, all count.
    """
    lowest, below, calm = heights[0], 0, 0
    for i in range(len(heights)):
        lowest = heights[i] if heights[i] < lowest else lowest
    limit = max(threshold, lowest)
    for i in range(len(heights)):
        below, calm = below + (heights[i] <= limit), calm + ((heights[i] <= limit) & is_calm[i])
    count, takes_all = 0, calm <= FEWEST_CALM * below
    for i in range(len(heights)):
        outside[i] = (heights[i] <= limit) & (is_calm[i] | takes_all)
        ground[count], count = heights[i], count + outside[i]
    return count
