"""The size at which an image shows its objects, and a first cut into a dark and a bright class there."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from curvseg_cli.field.estimate.census import Census
from curvseg_cli.field.estimate.grey import SAMPLE
from curvseg_cli.field.estimate.grid import eroded, lattice, quantile, sampled, spread
from curvseg_cli.field.estimate.light import rough_light
from curvseg_cli.field.estimate.view import View
from curvseg_cli.jit.arrays import Flags, Pixels

CLEAR = 9.0  # clarity at which the level between two classes is about five σ of the noise from each
VISIBLE = 7.0  # clarity that Gaussian noise does not reach
SOFTEST = 4.0  # px of a view; edges with a wider σ are looked at in a smaller one
VIEW_BLUR = 1.2  # px; σ of a perfect edge in a view: its smoothing, the pixel and the central difference
ROOT_TWO_PI = math.sqrt(2 * math.pi)  # an edge rises by this times its σ and its slope
CROWD = 3.0  # cells; σ of the surroundings that a crowd of small things stands out from
DETAIL = 0.1  # share of the variance that such a crowd has at least, whatever the light
TWO_PEAKS = 0.58  # (skewness² + 1) / kurtosis: 1 for two values, 5/9 for a uniform and 1/3 for a Gaussian
BY_CHANCE = 4.0  # over the root of the pixels: what smooth noise may add to that
MOST_BY_CHANCE = 0.2  # so that a tiny image of one object still passes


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
        """The share of the edges that the cut follows, times the share of the cut that follows edges."""
        view, steep = self.view, self.view.steep(self.view.slope)
        weights = np.square(view.slope) * steep
        met = np.abs(view.level - self.light - self.level) < self.rise / 4
        above = view.mean - self.light > self.level
        cut = above & ~eroded(above, 1) & view.known
        astray = float(eroded(~steep, 1)[cut].mean()) if cut.any() else 0.0
        return float(weights[met].sum() / weights.sum() * (1 - astray))


def clearest(views: Iterator[View]) -> Split | None:
    """The largest view whose edges are clear and sharp, or else the clearest that shows more than noise."""
    soft: Split | None = None
    dim: list[View] = []
    for view in views:
        if 0 < view.clarity < CLEAR and not dim and not soft and _is_crowded(view):
            view = replace(view, noise_slope=view.noise_slope * view.clarity / (2 * CLEAR))
        if view.clarity < CLEAR:
            dim.append(view)
        elif split := _split(view):
            if split.blur <= SOFTEST:
                return replace(split, passed_soft=soft is not None and not dim)
            soft = split
    if soft or not dim:
        return soft
    view = max(dim, key=lambda view: view.clarity)
    return _split(view, faint=True) if view.clarity >= VISIBLE else None


def _split(view: View, *, faint: bool = False) -> Split | None:
    """None if the rarer class is scattered like white noise."""
    if not view.slope.any():
        return None
    light = rough_light(view)
    level, slope = view.typical_edge(view.level - light, view.slope)
    if not _is_clustered(view, light + level):
        return None
    rise = 2 * abs(level - quantile((view.mean - light)[view.known], 0.5))
    width = max(rise / slope / ROOT_TWO_PI, VIEW_BLUR)  # between equal classes the median lies at the level
    rise, blur = width * slope * ROOT_TWO_PI, math.sqrt(width**2 - VIEW_BLUR**2)
    return Split(view, light, level, rise, blur, view.grid.above(view.smooth, light + level), faint)


def _is_crowded(view: View) -> bool:
    """Whether small things fill the view, so that no cell is left to show how low the noise is."""
    around = spread(view.mean, CROWD)
    rows, columns = (lattice(size, SAMPLE) for size in view.grey.shape)
    cells = (
        np.searchsorted(view.grid.rows, rows, "right") - 1,
        np.searchsorted(view.grid.columns, columns, "right") - 1,
    )
    values = sampled(view.grey, SAMPLE).astype(np.float64)
    detail = (values - around[cells[0]][:, cells[1]]).ravel()
    squares = detail * detail
    variance, third, fourth = (
        float(detail @ other) / len(detail) for other in (detail, squares, squares * detail)
    )
    needed = TWO_PEAKS + min(BY_CHANCE / math.sqrt(view.grey.size), MOST_BY_CHANCE)
    if variance <= DETAIL * values.var() or third**2 / variance + variance**2 <= needed * fourth:
        return False
    return _is_clustered(view, around)


def _is_clustered(view: View, level: Pixels) -> bool:
    rare = view.grid.above(view.grey, level)
    rare = rare if 2 * np.count_nonzero(rare) < rare.size else ~rare
    return Census.of(rare if view.missing is None else rare & ~view.missing).clustered
