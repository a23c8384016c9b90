"""From a drawing's colours to each pixel's share of ink."""

import math

import numpy as np

from curvseg_cli.jit.arrays import Bytes, Pixels
from curvseg_cli.jit.decorators import helper, kernel

STEADY = 0.12  # of its distance from the ground is the most that a flat patch varies over 3 × 3 px
ALIKE = 1.3  # times the faintest patch near an edge; those up to there are the same ink, and are averaged
LEAST_LINE = 0.45  # px; a thinner line is left to fall apart, as its pixels cannot be told from ripples
MOST_LINE = 1.5  # px along a row or column through a line of 1 px, at the most
WHOLE_LINE = 1.3  # px; a line so wide has a pixel over one half in each row and column
LINE_GAIN = 1.6  # at least, which a slanted line needs for its pixels to join across their corners
STRETCH = 64  # px of a row that are searched for grey at once, in a quarter of the time
BESIDE_LINE = 0.15  # the most ink that the pixels beside it may hold


@kernel("void(f4[:, :, ::1], f4[::1], f4[:, ::1], f4[:, ::1], f4[:, ::1], u1[:, ::1])")
def match_inks(
    image: Pixels, ground: Pixels, inks: Pixels, distances: Pixels, shares: Pixels, hues: Bytes
) -> None:
    """Each pixel's distance from the ground, and that as a share of the ink which lies most its way.

    `inks` has a row for each: a unit vector from the ground, and its distance. A share is negative where a
    pixel lies on the far side of the ground from every ink. `hues` gets the ink's number, from 1.
    """
    channels, height, width = image.shape
    for y in range(height):
        squares = distances[y]
        for x in range(width):
            squares[x] = 0.0
        for channel in range(channels):
            row, level = image[channel, y], ground[channel]
            for x in range(width):
                squares[x] += (row[x] - level) * (row[x] - level)
        for x in range(width):
            best, hue = -math.inf, 0
            for ink in range(len(inks) if squares[x] else 0):
                along = 0.0
                for channel in range(channels):
                    along += (image[channel, y, x] - ground[channel]) * inks[ink, channel]
                if along > best:
                    best, hue = along, ink
            distances[y, x] = math.sqrt(squares[x])
            shares[y, x] = math.copysign(distances[y, x], best) / inks[hue, channels]
            hues[y, x] = hue + 1


@kernel("void(f4[:, ::1], f8, i8, u1[:, ::1], f4[:, ::1])")
def even_out(distances: Pixels, faintest: float, reach: int, hues: Bytes, shares: Pixels) -> None:
    """Give each flat patch the share 1, and each pixel within `reach` its share of the faintest such patch.

    Fills are patches, whatever their colour, and so are gentle gradients. `hues` is set to 0 outside them.
    """
    height, width = distances.shape
    for y in range(height):
        above, row, below = distances[max(y - 1, 0)], distances[y], distances[min(y + 1, height - 1)]
        hues[y, 0] = hues[y, width - 1] = 0
        for x in range(width - 2):
            low = high = row[x + 1]
            for step in range(3):
                low = min(min(low, above[x + step]), min(row[x + step], below[x + step]))
                high = max(max(high, above[x + step]), max(row[x + step], below[x + step]))
            hues[y, x + 1] *= (row[x + 1] >= faintest) & (high - low <= STEADY * row[x + 1])
    for y in range(height):
        rows = range(max(y - reach, 0), min(y + reach + 1, height))
        for x in range(width):
            if hues[y, x] or shares[y, x] > 1:
                shares[y, x] = 1.0
            elif distances[y, x] > faintest / 4:
                columns = range(max(x - reach, 0), min(x + reach + 1, width))
                least, most, barest, total, count, seen = math.inf, 0.0, math.inf, 0.0, 0, 0
                for v in rows:
                    for u in columns:
                        barest = min(barest, distances[v, u])
                        if hues[v, u]:
                            seen |= 1 << hues[v, u]
                            least, most = min(least, distances[v, u]), max(most, distances[v, u])
                is_between_inks = most > ALIKE * least or seen & (seen - 1) != 0
                if is_between_inks and barest > faintest / 4:
                    shares[y, x] = 1.0
                elif most:
                    for v in rows:
                        for u in columns:
                            if hues[v, u] and distances[v, u] <= ALIKE * least:
                                total, count = total + distances[v, u], count + 1
                    shares[y, x] = min(distances[y, x] * count / total, 1.0)


@helper
def _lift(shares: Pixels, y: int, x: int, down: int, lifted: Pixels) -> None:
    """If a thin line has its crest at this pixel, along its column for `down` 1 and else along its row."""
    on = 1 - down
    before, crest, after = shares[y - down, x - on], shares[y, x], shares[y + down, x + on]
    beside = max(shares[y - 2 * down, x - 2 * on], shares[y + 2 * down, x + 2 * on])
    ink, behind, ahead = before + crest + after, 0.0, 0.0
    if max(before, after) > crest or beside > BESIDE_LINE or not LEAST_LINE <= ink <= MOST_LINE:
        return
    for step in range(-1, 2):
        behind += shares[y + step * down - on, x + step * on - down]
        ahead += shares[y + step * down + on, x + step * on + down]
    if min(behind, ahead) > ink / 2:  # it goes on both ways, which the tip of a shape does not
        for step in range(-1, 2):
            v, u = y + step * down, x + step * on
            lifted[v, u] = max(lifted[v, u], min(max(LINE_GAIN, WHOLE_LINE / ink) * shares[v, u], 1.0))


@kernel("void(f4[:, ::1], f4[:, ::1])")
def lift_lines(shares: Pixels, lifted: Pixels) -> None:
    """Strengthen each line that is thinner than a pixel, so that it stays in one piece."""
    height, width = shares.shape
    least, full = np.float32(LEAST_LINE / 2), np.float32(1)
    for y in range(2, height - 2):
        for first in range(2, width - 2, STRETCH):
            stretch, greys = shares[y, first : min(first + STRETCH, width - 2)], False
            for x in range(len(stretch)):
                greys |= (stretch[x] >= least) & (stretch[x] < full)
            for x in range(len(stretch) if greys else 0):
                for down in range(2 if least <= stretch[x] < full else 0):
                    _lift(shares, y, first + x, down, lifted)
