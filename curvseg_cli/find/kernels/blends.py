"""Which pixels lie on the step between two flat colours, and how much of each they hold."""

import math

from curvseg_cli.jit.arrays import Flags, Indices, LabelImage, Pixels
from curvseg_cli.jit.decorators import kernel

REACH = 4  # px from a blend within which its colours are looked for
FAINTEST = 0.008  # of black to white: two steps of 8 bits, within which a fill is flat
IN_LINE = 0.6  # cosine between the two steps of a pixel that lies between its neighbours
ALIKE = 0.12  # of black to white
DOUBT = 8.0  # times its squared misfit that a blend pays again for a colour that is not there


@kernel("void(f4[:, :, ::1], f4[:, ::1], f4[:, ::1])")
def measure_steps(padded: Pixels, slopes: Pixels, steps: Pixels) -> None:
    """Two squared distances for each pixel of an image that has a margin of 1 px. Both are 0 on entry.

    Its step is that from its most different neighbour. Its slope is that from the nearer of two opposite
    ones, if it lies between them, which the ridge of a thin line does not.
    """
    height, width = slopes.shape
    for y in range(height):
        step = steps[y]
        for plane in padded:
            above, row, below = plane[y], plane[y + 1], plane[y + 2]
            for x in range(width):
                across = max(abs(row[x] - row[x + 1]), abs(row[x + 2] - row[x + 1]))
                step[x] += max(across, abs(above[x + 1] - row[x + 1]), abs(below[x + 1] - row[x + 1])) ** 2
        for x in range(width):
            for down in range(2 if step[x] > FAINTEST**2 else 0):
                before = after = along = 0.0
                for channel in range(len(padded)):
                    middle = padded[channel, y + 1, x + 1]
                    u = middle - padded[channel, y + 1 - down, x + down]
                    v = padded[channel, y + 1 + down, x + 2 - down] - middle
                    before, after, along = before + u * u, after + v * v, along + u * v
                if along > 0 and along * along > IN_LINE**2 * before * after:
                    slopes[y, x] = max(slopes[y, x], min(before, after))


@kernel("void(f4[:, :, ::1], f4[:, ::1], i4[:, ::1], f4[:, ::1])")
def match_colours(image: Pixels, levels: Pixels, nearest: LabelImage, misses: Pixels) -> None:
    """Each pixel's nearest level, and the square of its distance. `misses` is infinite on entry."""
    channels, height, width = image.shape
    for y in range(height):
        for x in range(width):
            change = 0.0 if x else 1.0
            for channel in range(channels):
                change += abs(image[channel, y, x] - image[channel, y, max(x - 1, 0)])
            if not change:
                nearest[y, x], misses[y, x] = nearest[y, x - 1], misses[y, x - 1]
            for index in range(len(levels) if change else 0):
                miss = 0.0
                for channel in range(channels):
                    miss += (image[channel, y, x] - levels[index, channel]) ** 2
                if miss < misses[y, x]:
                    nearest[y, x], misses[y, x] = index, miss


@kernel("void(f4[:, :, ::1], f4[:, ::1], i4[:, ::1], b1[:, ::1], i8[::1], f8, f4[:, ::1], f4[:, ::1])")
def unmix(
    image: Pixels,
    apart: Pixels,
    nearest: LabelImage,
    pure: Flags,
    places: Indices,
    toll: float,
    scratch: Pixels,
    blends: Pixels,
) -> None:
    """For the pixels at these places: the two colours whose blend explains each best, and the second's share.

    A row of `apart` has a colour's level, and its squared distance from each colour. A colour costs up to
    `toll` more, the farther its nearest `pure` pixel is. Of blends that do equally well, the widest wins.
    One that is like an earlier colour counts only near such a pixel, or a thin line would flit between them.
    """
    (channels, height, width), (costs, misses) = image.shape, (scratch[0], scratch[1])
    for rank in range(len(places)):
        y, x = places[rank] // width, places[rank] % width
        for colour in range(len(apart)):
            costs[colour], misses[colour] = toll, 0.0
            for earlier in range(colour):
                costs[colour] += apart[colour, channels + earlier] < ALIKE**2
            for channel in range(channels):
                misses[colour] += (image[channel, y, x] - apart[colour, channel]) ** 2
        for v in range(max(y - REACH, 0), min(y + REACH + 1, height)):
            for u in range(max(x - REACH, 0), min(x + REACH + 1, width)):
                if pure[v, u]:
                    cost = toll * (abs(v - y) + abs(u - x)) / (4 * REACH)
                    costs[nearest[v, u]] = min(costs[nearest[v, u]], cost)
        least = math.inf
        for first in range(len(apart)):
            for second in range(first if costs[first] < least else 0):
                span = apart[first, channels + second] + 1e-9
                along = (misses[first] - misses[second] + span) / 2
                share = min(max(along / span, 0.0), 1.0)
                cost = misses[first] + share * (share * span - 2 * along)
                cost *= 1 + DOUBT * (max(costs[first], costs[second]) > 0.9 * toll)
                cost += costs[first] + costs[second] - toll * span / (8 * REACH)
                if cost < least:
                    least, blends[0, rank], blends[1, rank], blends[2, rank] = cost, first, second, share
