"""Masks and drawings: two exact grey values, and others only where an edge cuts a pixel."""

import numpy as np

from curvseg_cli.image.bands import bands
from curvseg_cli.image.estimate.grey import Grey
from curvseg_cli.image.estimate.grid import sampled
from curvseg_cli.image.estimate.levels import Levels, uniform
from curvseg_cli.image.estimate.polarity import vote_bright
from curvseg_cli.kernels.arrays import Flags, Pixels
from curvseg_cli.kernels.drawing import count_marks

GLANCE = 32  # rows and columns that are looked at first, which turns most images away at no cost
MOST_GREY = 0.6  # share of the pixels; even a tiny icon has more of them at its two levels
EDGE_PIXELS = 3.0  # grey pixels for each step across the half level; antialiasing makes 1 or 2
FAINTEST = 0.15  # of the contrast; a patch of grey this far from both levels is a third level
BUSY = 0.3  # share of neighbours that lie across the half level; coin tosses make 0.5
SPECKLED = 0.001  # share of lone pixels from which they are noise, as they are if half the outline is theirs
FEW_SPECKS = 4  # lone pixels, which anyone may have drawn
TINY = 100  # px; so few cannot show that they are noise


def has_two_values(grey: Grey) -> bool:
    glance = sampled(grey.values, GLANCE)
    parts = (grey.values[band] for band in bands(*grey.values.shape))
    return not _between(glance, grey).any() and not any(_between(part, grey).any() for part in parts)


def drawn_levels(grey: Grey, sign: int | None) -> Levels | None:
    """The extremes as levels if the image is a drawing. `sign` is 1 for a bright object, -1 for a dark."""
    values = grey.values
    if _between(sampled(values, GLANCE), grey).mean() > MOST_GREY:
        return None
    half, margin = (grey.low + grey.high) / 2, FAINTEST * (grey.high - grey.low)
    bounds = (grey.low, grey.low + margin, half, grey.high - margin, grey.high)
    framed = np.pad(values, 1, "edge") if min(values.shape) < GLANCE else values  # the count skips the border
    counts = (count_marks(framed, band.start, band.stop, bounds) for band in bands(*framed.shape))
    greys, patches, steps, specks = map(sum, zip(*counts, strict=True))
    if patches or greys > EDGE_PIXELS * steps:
        return None
    speckled = specks > FEW_SPECKS and (specks > SPECKLED * values.size or 4 * specks > steps / 2)
    pairs = 2 * values.size - sum(values.shape)
    if (speckled or steps > BUSY * pairs) and values.size > TINY:
        return None
    vote = None if sign else vote_bright(values > half, grey.missing)
    ground, figure = (grey.low, grey.high) if (sign or vote or 1) > 0 else (grey.high, grey.low)
    return Levels(
        background=uniform(ground),
        contrast=uniform(figure - ground),
        typical=(ground, figure),
        vote=vote,
    )


def _between(values: Pixels, grey: Grey) -> Flags:
    return (values > grey.low) & (values < grey.high)
