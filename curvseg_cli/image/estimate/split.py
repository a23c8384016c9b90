"""The size at which an image shows its objects, and a first cut into a dark and a bright class there."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from curvseg_cli.image.estimate.census import Census
from curvseg_cli.image.estimate.grid import quantile, sampled
from curvseg_cli.image.estimate.levels import uniform
from curvseg_cli.image.estimate.light import rough_light
from curvseg_cli.image.estimate.view import View
from curvseg_cli.kernels.arrays import Flags, Pixels

CLEAR = 9.0  # clarity at which the level between two classes is about five σ of the noise from each
VISIBLE = 7.0  # clarity that Gaussian noise does not reach
SOFTEST = 4.0  # px of a view; edges with a wider σ are looked at in a smaller one
VIEW_BLUR = 1.2  # px; σ of a perfect edge in a view: its smoothing, the pixel and the central difference
TWO_PEAKS = 0.85  # share of the variance between the classes; Gaussian grey has 0.64, and uniform 0.75
SAMPLE = 64  # rows and columns that stand for the histogram


@dataclass(frozen=True)
class Split:
    """A view cut in two at the level of its typical edge, under smooth light."""

    view: View
    light: Pixels  # for each cell, or 1 × 1
    level: float  # above the light
    rise: float  # of the typical edge
    blur: float  # px of the view; σ of the typical edge, less the view's own
    bright: Flags
    faint: bool = False  # hardly above the noise
    passed_soft: bool = False  # the first view was clear too, but its edges were soft
    sign: int = 1  # -1 where the view is the image's negative

    def negated(self) -> "Split":
        flipped = replace(self, light=-self.light, level=-self.level, bright=~self.bright, sign=-self.sign)
        return replace(flipped, view=self.view.negated())

    @property
    def agreement(self) -> float:
        """The share of the edges that the cut runs along, by their squared slope."""
        weights = np.square(self.view.slope) * self.view.steep(self.view.slope)
        met = np.abs(self.view.level - self.light - self.level) < self.rise / 4
        return float(weights[met].sum() / weights.sum())


def clearest(views: Iterator[View]) -> Split | None:
    """The largest view whose edges are clear and sharp, or else the clearest that shows more than noise."""
    soft, dim = None, []
    for view in views:
        if view.clarity < CLEAR:
            dim.append(view)
        elif split := _split(view, rough_light(view)):
            if split.blur <= SOFTEST:
                return replace(split, passed_soft=soft is not None and not dim)
            soft = split
    if soft or not dim:
        return soft
    split = _split(dim[0], uniform(0))  # a pattern that fills every cell leaves none to show the noise
    if split and _separation(split) > TWO_PEAKS:
        return split
    view = max(dim, key=lambda view: view.clarity)
    return _split(view, rough_light(view), faint=True) if view.clarity >= VISIBLE else None


def _split(view: View, light: Pixels, *, faint: bool = False) -> Split | None:
    """None if the rarer class is scattered like white noise."""
    if not view.slope.any():
        return None
    level, slope = view.typical_edge(view.level - light, view.slope)
    rare = view.grid.above(view.grey, light + level)
    rare = rare if 2 * np.count_nonzero(rare) < rare.size else ~rare
    if not Census.of(rare if view.missing is None else rare & ~view.missing).clustered:
        return None
    rise = 2 * abs(level - quantile((view.mean - light)[view.known], 0.5))
    blur = math.sqrt(max((rise / slope) ** 2 / (2 * math.pi) - VIEW_BLUR**2, 0.0))
    return Split(view, light, level, rise, blur, view.grid.above(view.smooth, light + level), faint)


def _separation(split: Split) -> float:
    """The share of the variance that lies between the two classes, under even light."""
    values = sampled(split.view.grey, SAMPLE).astype(np.float64)
    bright = values > split.level
    share = float(bright.mean())
    if not 0 < share < 1:
        return 0.0
    return float(share * (1 - share) * (values[bright].mean() - values[~bright].mean()) ** 2 / values.var())
