"""Exact levels, from the pixels that lie well inside the objects and well inside the background."""

import math
from dataclasses import dataclass

import numpy as np

from curvseg_cli.image.estimate.grid import eroded, local_mean
from curvseg_cli.image.estimate.light import fitted_light
from curvseg_cli.image.estimate.view import View
from curvseg_cli.kernels.arrays import Flags, Floats, Pixels

DEPTH = 2.7  # σ of the edges; a plateau so far inside is within 0.001 of its level on average
FEWEST = 0.02  # share of a class that its plateau must keep
CREST = 0.1  # share of a class without a plateau that stands for its level
UNEVEN = 0.02  # of the contrast: the root mean square that a smooth model may leave unexplained
CORRELATED = 1.3  # times the scatter within cells that noise may show across them, as JPEG's does
STRAY = 0.15  # of the contrast; a cell this far off its class is an object of another brightness
STRAY_NOISE = 6.0  # standard deviations of a cell's mean that come on top of that
ROUGHER = 1.5  # times the background's scatter that shot noise may give an object without texture
FAINTEST = 0.1  # of the typical contrast, the least that it is anywhere
NEARBY = 1.0  # cells; σ over which an object's own plateau sets its level


@dataclass(frozen=True)
class Plateau:
    """One class, for each cell of the view."""

    counts: Floats
    means: Floats  # 0 where the count is
    scatter: float  # standard deviation of the pixels within cells
    flat: bool  # False where the class is too thin to reach its level

    def average(self, cells: Floats | Pixels) -> float:
        return float(np.vdot(self.counts, cells) / self.counts.sum()) if cells.size > 1 else cells.item()

    def explained_by(self, model: Floats, contrast: float) -> bool:
        squares = np.square(self.means - model)
        weighted = squares * self.counts
        chance = np.count_nonzero(self.counts) * (CORRELATED * self.scatter) ** 2
        allowed = (UNEVEN * contrast) ** 2 + (CORRELATED**2 - 1) * self.scatter**2
        if weighted.sum() > chance + allowed * self.counts.sum():
            return False
        return not (
            np.minimum(
                weighted / (STRAY_NOISE * CORRELATED) ** 2 - self.scatter**2,
                squares - (STRAY * contrast) ** 2,
            )
            > 0
        ).any()


def plateaus(view: View, inside: Flags, blur: float) -> tuple[Plateau, Plateau] | None:
    """Background and object, given a rough mask of the brighter object and the σ of its edges."""
    outside = ~inside
    if view.missing is not None:
        inside, outside = inside & ~view.missing, outside & ~view.missing
    if not (inside.any() and outside.any()):
        return None
    depth = max(round(DEPTH * blur), 1)
    return _plateau(view, outside, depth + 1, -1), _plateau(view, inside, depth, 1)


def _plateau(view: View, mask: Flags, depth: int, side: int) -> Plateau:
    wanted, enough = depth, FEWEST * np.count_nonzero(mask)
    while np.count_nonzero(core := eroded(mask, depth)) <= enough:
        depth = depth * 2 // 3
    if not depth:
        heights = side * view.smooth
        core = mask & (heights >= np.quantile(heights[mask], 1 - CREST))
    counts, totals, squares = view.grid.sums(view.grey, np.ascontiguousarray(core))
    means = totals / np.maximum(counts, 1)
    freedom = counts.sum() - np.count_nonzero(counts)
    return Plateau(
        counts,
        means,
        math.sqrt(max(squares.sum() - np.vdot(totals, means), 0) / max(freedom, 1)),
        depth == wanted,
    )


def smooth_levels(ground: Plateau, figure: Plateau) -> tuple[Floats, Floats] | None:
    """Background and contrast, if one object grey under smooth light explains both plateaus."""
    background = fitted_light(ground.counts, ground.means)
    heights = figure.means - background
    typical = figure.average(heights)
    if typical <= 0 or not ground.explained_by(background, typical):
        return None
    contrast = np.full_like(background, typical)
    if background.size > 1:  # light may multiply the grey or add to it: both make the contrast linear in it
        light = background - figure.average(background)
        leverage = figure.average(light**2) + figure.scatter**2 / figure.counts.sum() + (1e-3 * typical) ** 2
        contrast = np.maximum(
            typical + light * figure.average(light * heights) / leverage, FAINTEST * typical
        )
    return (background, contrast) if figure.explained_by(background + contrast, typical) else None


def is_textured(ground: Plateau, figure: Plateau, contrast: float) -> bool:
    return figure.scatter > ROUGHER * ground.scatter + UNEVEN / 2 * contrast


def own_levels(
    ground: Plateau, figure: Plateau, background: Pixels, contrast: Pixels, reach: float
) -> tuple[Pixels, Pixels]:
    """Rough levels corrected by the plateaus nearby: `reach` cells for the background, and each object's own."""
    background = background + local_mean(ground.means - background, ground.counts, reach, 0.0, 0.01)
    heights = local_mean(figure.means - background, figure.counts, NEARBY, contrast, 0.001)
    return background, np.maximum(heights, contrast / 2)
