"""Exact levels, from the pixels that lie well inside the objects and well inside the background."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from curvseg_cli.field.estimate.grid import CELL, eroded, local_mean, quantile
from curvseg_cli.field.estimate.light import fitted_light
from curvseg_cli.field.estimate.view import EDGE, View
from curvseg_cli.jit.arrays import Flags, Floats, Pixels

DEPTH = 2.7  # σ of the edges; a plateau so far inside is within 0.001 of its level on average
WIDE = 0.1  # share of a class that lies a pixel deeper still, if it surely has a plateau
FEWEST = 0.05  # share of a class that a shallower plateau must keep
CREST = 0.1  # share of a class without any plateau that stands for its level
GRAIN_LAG = 2  # cells; what differs over this distance is noise, and what does not is light
MEDIAN_ERROR = 3.0  # over the root of their number: the share by which a median of sizes may be too high
MEDIAN_DIFFERENCE = 0.954  # of two Gaussian values, in σ of one
UNEVEN = 0.02  # of the contrast: the root mean square that a smooth model may leave unexplained
SLACK = 1.3  # times the noise that the cells may scatter by
STRAY = 0.15  # of the contrast; a cell this far off its class is an object of another brightness,
STRAY_NOISE = 7.0  # if that is also so many standard deviations of its mean
DEEPEST = 0.45  # of the contrast; a blemish stays clear of the half level,
UNBLEMISHED = 0.75  # and leaves this share of its class alone
ROUGHER = 1.25  # times the background's scatter that shot noise may give an object without texture
FAINTEST = 0.1  # of the typical contrast, the least that it is anywhere
SLIGHT_LIGHT = (0.02, 0.002)  # of the contrast: light under the objects that varies less tells no slope
EXTRAPOLATED = 0.5  # of the least contrast under an object: the least that it is where there is none
CALM = 0.1  # of the steepest edge's slope; a cell with less is flat,
MOSTLY_FLAT = 0.5  # and a plateau is so on this share of its pixels, as a textured object is not
NEARBY = 1.0  # cells; σ over which an object's own plateau sets its level
SHALLOW = 0.05  # weight of pixels just short of a plateau, which are all that a small object has
ANY_PIXEL = 0.001  # pixels of plateau in a cell, on average nearby, that outweigh a rough level


@dataclass(frozen=True)
class Plateau:
    """One class, for each cell of the view."""

    counts: Floats
    means: Floats  # finite even where the count is 0
    scatter: float  # standard deviation of the pixels within cells
    wide: bool  # the class surely reaches its level
    crest: bool  # it has no inside, so its scatter is that of pixels cut by its edges
    blemish: float = 0.0  # share of the contrast by which the patches that were left out stray
    blemished: float = 0.0  # px; their area

    def average(self, cells: Floats | Pixels) -> float:
        return float(np.vdot(self.counts, cells) / self.counts.sum()) if cells.size > 1 else cells.item()

    def misfit(self, model: Floats | Pixels) -> float:
        """The root mean square by which the cells miss a model."""
        return math.sqrt(self.average(np.square(self.means - model)))

    def grain(self, model: Floats | Pixels) -> float:
        """The white noise that would scatter whole cells as much: more than `scatter` if it is correlated."""
        misses = np.where(self.counts >= CELL**2, self.means - model, np.nan).astype(np.float32)
        down, across = (
            misses[GRAIN_LAG:] - misses[:-GRAIN_LAG],
            misses[:, GRAIN_LAG:] - misses[:, :-GRAIN_LAG],
        )
        steps = np.abs(np.concatenate((down, across), axis=None))
        steps = steps[~np.isnan(steps)]
        if not len(steps):
            return self.scatter
        least = 1 - MEDIAN_ERROR / math.sqrt(len(steps))
        return max(self.scatter, least * CELL * quantile(steps, 0.5) / MEDIAN_DIFFERENCE)

    def explained_by(self, model: Floats | Pixels, contrast: float, grain: float) -> bool:
        noise, squares = max(self.scatter, grain), np.square(self.means - model)
        chance = np.count_nonzero(self.counts) / self.counts.sum() * (SLACK * noise) ** 2
        if self.average(squares) > chance + (UNEVEN * contrast) ** 2:
            return False
        return not (self._significant(squares, noise) & (squares > (STRAY * contrast) ** 2)).any()

    def unblemished(self, level: float, contrast: float) -> "Plateau | None":
        """Without the cells around those that stray towards the other class, if there are some but few."""
        towards = (self.means - level) / contrast
        strays = (towards > STRAY) & self._significant(np.square(self.means - level), self.scatter)
        depths = towards[strays & (self.counts >= CELL**2)]
        counts = self.counts * eroded(~strays, 1)
        if not len(depths) or depths.max() > DEEPEST or counts.sum() < UNBLEMISHED * self.counts.sum():
            return None
        return replace(
            self, counts=counts, blemish=quantile(depths, 0.5), blemished=self.counts[strays].sum()
        )

    def _significant(self, squares: Floats, noise: float) -> Flags:
        return squares * self.counts > (STRAY_NOISE * noise) ** 2


@dataclass(frozen=True)
class Classes:
    ground: Plateau
    figure: Plateau
    inside: Flags  # the objects' pixels
    depth: int  # px from the outline at which a wide plateau begins

    def are_even(self, contrast: float) -> bool:
        """Whether the objects reach a level, and are no rougher there than the background."""
        return (
            self.figure.wide and self.figure.scatter <= ROUGHER * self.ground.scatter + UNEVEN / 2 * contrast
        )

    def flat(self, view: View) -> "Classes | None":
        """Without the cells on a slope, if they are few. Blur keeps thin parts and gaps off their level."""
        calm = view.slope < max(EDGE * view.noise_slope, CALM * float(view.slope.max()))
        ground, figure = (replace(part, counts=part.counts * calm) for part in (self.ground, self.figure))
        parts = (ground, self.ground), (figure, self.figure)
        if any(part.counts.sum() < MOSTLY_FLAT * whole.counts.sum() for part, whole in parts):
            return None
        return replace(self, ground=ground, figure=figure)


@dataclass(frozen=True)
class Model:
    """Grids of one shape, which is 1 × 1 under even light."""

    classes: Classes  # that it was fitted to
    background: Floats | Pixels
    contrast: Floats | Pixels
    grain: float  # of the background; see Plateau.grain


def plateaus(view: View, inside: Flags, blur: float) -> Classes | None:
    """Background and object, given a rough mask of the brighter object and the σ of its edges."""
    outside = ~inside
    if view.missing is not None:
        inside, outside = inside & ~view.missing, outside & ~view.missing
    if not (inside.any() and outside.any()):
        return None
    depth = max(round(DEPTH * blur), 1) + 1
    return Classes(_plateau(view, outside, depth, -1), _plateau(view, inside, depth, 1), inside, depth)


def _plateau(view: View, mask: Flags, depth: int, side: int) -> Plateau:
    area, core = np.count_nonzero(mask), eroded(mask, depth)
    wide = bool(np.count_nonzero(core) > WIDE * area)
    while not wide and (depth := depth * 2 // 3):
        if np.count_nonzero(core := eroded(mask, depth)) > FEWEST * area:
            break
    if not depth:
        heights = side * view.smooth
        core = mask & (heights >= quantile(heights[mask], 1 - CREST))
    counts, totals, squares = view.grid.sums(view.grey, np.ascontiguousarray(core))
    means = totals / np.maximum(counts, 1)
    freedom = max(counts.sum() - np.count_nonzero(counts), 1)
    scatter = math.sqrt(max(squares.sum() - np.vdot(totals, means), 0) / freedom)
    return Plateau(counts, means, scatter, wide, crest=not depth)


def smooth_model(classes: Classes) -> Model | None:
    """One object grey on one background under smooth light, if that explains both plateaus.

    Grey patches on both classes are damage, and are left out. On one class alone they may be objects.
    """
    if model := _fitted(classes):
        return model
    low, high = (quantile(part.means[part.counts > 0], 0.5) for part in (classes.ground, classes.figure))
    figure = classes.figure.unblemished(high, low - high) if high > low else None
    ground = figure and classes.ground.unblemished(low, high - low)
    return _fitted(replace(classes, ground=ground, figure=figure)) if ground and figure else None


def _fitted(classes: Classes) -> Model | None:
    ground, figure = classes.ground, classes.figure
    background = fitted_light(ground.counts, ground.means)
    heights, grain = figure.means - background, ground.grain(background)
    typical = figure.average(heights)
    if typical <= 0 or not ground.explained_by(background, typical, grain):
        return None
    for contrast in _contrasts(figure, background, heights, typical):
        if figure.explained_by(background + contrast, typical, grain):
            return Model(classes, background, contrast, grain)
    return None


def _contrasts(figure: Plateau, background: Floats, heights: Floats, typical: float) -> Iterator[Floats]:
    """Light may multiply the grey or add to it: both make the contrast linear in it. The flatter first."""
    if background.size == 1:
        yield np.full_like(background, typical)
        return
    light = background - figure.average(background)
    for slight in SLIGHT_LIGHT:
        slope = figure.average(light * heights) / (figure.average(light**2) + (slight * typical) ** 2)
        contrast = typical + slope * light
        yield np.maximum(contrast, max(FAINTEST * typical, EXTRAPOLATED * contrast[figure.counts > 0].min()))


def own_model(view: View, classes: Classes, ground: Pixels, rough_contrast: Pixels, reach: float) -> Model:
    """Rough levels corrected by the background's plateau within `reach` cells, and each object's own."""
    ground = ground + local_mean(classes.ground.means - ground, classes.ground.counts, reach, 0.0, ANY_PIXEL)
    counts, totals, _ = SHALLOW * view.grid.sums(view.grey, eroded(classes.inside, classes.depth - 1))
    counts += classes.figure.counts
    totals += classes.figure.counts * classes.figure.means
    means = totals / np.maximum(counts, SHALLOW)
    heights = local_mean(means - ground, counts, NEARBY, rough_contrast, SHALLOW * ANY_PIXEL)
    return Model(classes, ground, np.maximum(heights, rough_contrast / 2), classes.ground.grain(ground))
