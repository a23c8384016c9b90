"""Masks and drawings: exact grey values, and others only where an edge cuts a pixel."""

import math
from typing import NamedTuple

import numpy as np

from curvseg_cli.field.estimate.census import Census
from curvseg_cli.field.estimate.grey import Grey
from curvseg_cli.field.estimate.grid import sampled
from curvseg_cli.field.estimate.levels import Levels, uniform
from curvseg_cli.field.estimate.polarity import vote_bright
from curvseg_cli.field.estimate.tones import FAINTEST
from curvseg_cli.field.kernels.drawing import count_marks
from curvseg_cli.jit.arrays import Flags, Pixels
from curvseg_cli.raster.bands import bands

GLANCE = 32  # rows and columns that are looked at first, which turns most images away at no cost
MOST_GREY = 0.6  # share of the pixels; even a tiny icon has more of them at its two levels
EDGE_PIXELS = 3.0  # grey pixels for each step across the half level; antialiasing makes 1 or 2
BUSY = 0.3  # share of neighbours that lie across the half level; coin tosses make 0.5
SPECKLED = 0.001  # share of lone pixels from which they are noise, as they are if half the outline is theirs
FEW_SPECKS = 4  # lone pixels, which anyone may have drawn
TINY = 100  # px; so few cannot show that they are noise
FILL = 4  # px that a fill reaches each way; the pixels of an enlarged edge make smaller patches
LEAST_PEAK = 0.75  # of its ink: what a line 1 px wide reaches at any slant


class Marks(NamedTuple):
    """See `count_marks`."""

    greys: int
    patches: int
    steps: int
    specks: int

    @classmethod
    def of(cls, values: Pixels, bounds: tuple[float, float, float, float, float]) -> "Marks":
        framed = (
            np.pad(values, 1, "edge") if min(values.shape) < GLANCE else values
        )  # the count skips the border
        counts = (count_marks(framed, band.start, band.stop, bounds) for band in bands(*framed.shape))
        return cls(*map(sum, zip(*counts, strict=True)))

    def are_noise(self, values: Pixels) -> bool:
        specks, pairs = self.specks, 2 * values.size - sum(values.shape)
        speckled = specks > FEW_SPECKS and (specks > SPECKLED * values.size or 4 * specks > self.steps / 2)
        return (speckled or self.steps > BUSY * pairs) and values.size > TINY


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
    marks = Marks.of(values, (grey.low, grey.low + margin, half, grey.high - margin, grey.high))
    if marks.patches:
        return _toned_levels(grey, sign, marks.steps)
    if marks.greys > EDGE_PIXELS * marks.steps or marks.are_noise(values):
        return None
    vote = None if sign else vote_bright(values > half, grey.missing)
    ground, figure = (grey.low, grey.high) if (sign or vote or 1) > 0 else (grey.high, grey.low)
    if marks.greys:
        figure = _ink(grey, ground, figure)
    return _exact(ground, figure, vote)


def _exact(ground: float, figure: float, vote: float | None, *, toned: bool = False) -> Levels:
    background, contrast = uniform(ground), uniform(figure - ground)
    return Levels(background=background, contrast=contrast, typical=(ground, figure), vote=vote, toned=toned)


def _ink(grey: Grey, ground: float, peak: float) -> float:
    """Black on white, or white on black, where lines are too thin to fill a pixel; otherwise their peak."""
    paper, ink = grey.full_range if peak > ground else grey.full_range[::-1]
    on_paper = math.isclose(ground, paper, rel_tol=1e-6)
    if not (on_paper and LEAST_PEAK * abs(ink - ground) <= abs(peak - ground) < abs(ink - ground)):
        return peak
    return peak if Census.of(grey.values == peak).pairs else ink


def _toned_levels(grey: Grey, sign: int | None, half_steps: int) -> Levels | None:
    """The levels of fills of several greys, on a background that is darker or brighter than all of them."""
    values, margin = grey.values, FAINTEST * (grey.high - grey.low)
    dim, pale = grey.low + margin, grey.high - margin
    bright = sign > 0 if sign else vote_bright(values > grey.low, grey.missing) > 0
    ground, figure = (grey.low, grey.high) if bright else (grey.high, grey.low)
    vote = None if sign else vote_bright(values != ground, grey.missing)
    bounds = (
        (grey.low, dim, dim, grey.high, grey.high) if bright else (grey.low, grey.low, pale, pale, grey.high)
    )
    marks = Marks.of(values, bounds)
    if marks.greys - marks.patches > EDGE_PIXELS * (marks.steps + half_steps) or marks.are_noise(values):
        return None
    if half_steps > 2 * marks.steps or (vote or 0) < 0:  # the grey is the ground of what is drawn on it
        return None
    if not Marks.of(np.ascontiguousarray(values[::FILL, ::FILL]), bounds).patches:
        return None
    return _exact(ground, figure, vote if bright or vote is None else -vote, toned=True)


def _between(values: Pixels, grey: Grey) -> Flags:
    return (values > grey.low) & (values < grey.high)
