"""The grey of background and object, and how badly those two explain the image."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from curvseg_cli.field.grid import local_mean, quantile, subtracted, uniform, widened
from curvseg_cli.field.kernels.classes import class_sums, gather_peaks
from curvseg_cli.field.threshold import Cut
from curvseg_cli.field.view import View
from curvseg_cli.jit.arrays import Flags, Pixels
from curvseg_cli.raster.morphology import eroded
from curvseg_cli.units import HALF

DEPTH = 1.8  # times half an edge's height over its slope is 2.3 σ of a blurred step, where a plateau begins
ROUGHER = (1.3, 0.02)  # a flat object scatters at most so many times as much as the background, plus this
SLIGHT = 0.05  # of the contrast: a scatter that moves no edge much, whatever makes it
DIMMER = 0.7  # of its level; an object that stays below that has a level of its own
RIM = 2  # px of a view behind the outline from which an object's own level is read
GRAINY = 2.0  # times as much as white noise that a camera's, which neighbours share, scatters blocks
EXACT = 0.003  # of the contrast: about a step of 8-bit grey
QUARTILE_STEP = 0.451  # σ, between two values of Gaussian noise
ALL_EDGE = 0.9  # of their pixels lie on the rim of lines under 3 px wide


@dataclass(frozen=True, kw_only=True)
class Plateaus:
    """Two grids of one shape that span the image; 1 × 1 where the levels are the same everywhere."""

    model: str  # as the report names it
    background: Pixels
    contrast: Pixels  # object less background: of one sign, and never 0
    typical: tuple[float, float]  # background and object
    block: int = 1  # px on a side of the blocks that they were read from
    misfit: float = 0.0  # of the contrast: the scatter of those blocks about the levels
    textured: bool = False  # that scatter is more than noise; only then are the next two measured
    edge_width: float = 0.0  # blocks in which edges rise from a third to three quarters of the contrast
    off_edges: float = 0.0  # the share of the outline that lies on under half the typical slope
    plain: bool = False  # most of the objects' middles vary no more than the pixels' noise makes them
    has_dim_parts: bool = False  # all that is wide has one grey, and the rest may only be too thin to show it

    @property
    def typical_contrast(self) -> float:
        return abs(self.typical[1] - self.typical[0])

    @property
    def white_noise(self) -> float:
        """In grey values: the noise of pixels that would scatter the blocks as much."""
        return self.block * self.misfit * self.typical_contrast

    @property
    def has_one_contrast(self) -> bool:
        return self.model.endswith("one contrast")

    def negated(self) -> "Plateaus":
        ground, figure = self.typical
        return replace(self, background=-self.background, contrast=-self.contrast, typical=(-ground, -figure))


class _Classes(NamedTuple):
    """A view cut in two, and what the middles of both parts show."""

    smooth: Pixels  # the view's, above the cut's background
    heights: Pixels  # the same, not blurred
    inside: Flags
    plateau: Flags  # what lies `depth` px inside
    depth: int
    floor: float  # the mean height of the background
    top: float  # and of the plateau
    noise: float  # of the contrast: the scatter of the background
    texture: float  # and of the plateau


def levels_of(view: View, cut: Cut, pixel_noise: float) -> Plateaus | None:
    """Of an upright view. None if no part of it stands out."""
    smooth, heights = _above(view, cut.background)
    inside = smooth > cut.threshold
    depth = max(round(DEPTH * cut.threshold / view.edges.slope(2)), 2) + 1
    plateau, outside = view.core(inside, depth), view.core(~inside, depth)
    if not (plateau.any() and outside.any()):
        return None
    (top, texture), (floor, noise) = _mean_and_scatter(heights, plateau), _mean_and_scatter(heights, outside)
    contrast = max(min(top - floor, 4 * cut.threshold), cut.threshold)  # a scale bar has a wide plateau too
    texture, noise = texture / contrast, noise / contrast
    classes = _Classes(smooth, heights, inside, plateau, depth, floor, top, noise, texture)
    background = _mean_and_scatter(view.grey, plateau)[0] - top + floor
    most_plain = GRAINY * pixel_noise / view.block + EXACT * contrast
    typical = Plateaus(
        model=f"{cut.model} background, own contrasts",
        background=uniform(background),
        contrast=uniform(contrast),
        typical=(background, background + contrast),
        block=view.block,
        misfit=max(texture, noise),
        plain=view.block > 1 and _quiet_scatter(heights, plateau) <= most_plain,
    )
    if cut.is_flat(view) and texture <= ROUGHER[0] * noise + ROUGHER[1]:
        is_noise = noise <= 2 * SLIGHT or noise * contrast * view.block <= ROUGHER[0] * pixel_noise
        if is_noise and (one := _one_contrast(typical, classes, view, cut)):
            return one
        if texture <= SLIGHT:
            return _own_levels(typical, classes, cut)
    return _textured(typical, classes, view, cut)


def _above(view: View, background: Pixels) -> tuple[Pixels, Pixels]:
    """The view's smooth and its plain grey, less a grid."""
    ground = background.item() if background.size == 1 else widened(background, view.grey.shape)
    return view.smooth - ground, view.grey - ground


def _one_contrast(typical: Plateaus, classes: _Classes, view: View, cut: Cut) -> Plateaus | None:
    """One object grey, if all plateaus have it. Light may add or multiply: both keep that linear in it."""
    background, mean = typical.typical[0], classes.top - classes.floor
    if mean <= 0:
        return None
    found = classes.heights[classes.plateau]
    under = view.grey[classes.plateau] - found + (classes.floor - background)
    found -= classes.floor
    gain = float(under @ found / (under @ under + len(found) * (ROUGHER[1] / 2 * mean) ** 2))
    if (found - gain * under).std() > (ROUGHER[0] * classes.noise + ROUGHER[1]) * mean:
        return None
    light = cut.background + classes.floor
    contrast = np.maximum(mean + gain * (light - background), mean / 4)
    is_dim = eroded(subtracted(view.grey, light + DIMMER * contrast) < 0, classes.depth)
    if (is_dim & eroded(classes.inside, 1)).any():
        if classes.texture > SLIGHT:
            return None
        return replace(_own_levels(typical, classes, cut), has_dim_parts=True)
    return replace(
        typical,
        background=light,
        contrast=contrast,
        misfit=classes.noise,
        model=f"{cut.model} background, one contrast",
        typical=(background, background + mean),
    )


def _own_levels(typical: Plateaus, classes: _Classes, cut: Cut) -> Plateaus:
    contrasts = _own_contrasts((classes.heights,) * 2, RIM, classes.inside, cut, classes.floor)
    light = widened(cut.background, contrasts.shape)
    return replace(typical, background=light + classes.floor, contrast=contrasts)


def _textured(typical: Plateaus, classes: _Classes, view: View, cut: Cut) -> Plateaus:
    """Levels that only place the outline, with a measure of how sharp the edges are that it follows."""
    # At full size nothing finer shows how high thin strokes are, so they are blurred half as much.
    blend = classes.smooth, classes.heights if view.block == 1 else classes.smooth
    contrast = _own_contrasts(blend, 1, classes.inside, cut)
    coverage = np.divide(classes.smooth, widened(contrast, view.grey.shape), out=classes.smooth)
    covered = coverage > HALF
    rim = covered > eroded(covered, 1)
    length = max(int(np.count_nonzero(rim)), 1)
    # Thin lines are all edge, which is no texture. A weak force would shorten them.
    are_lines = length > ALL_EDGE * np.count_nonzero(covered) and classes.noise <= SLIGHT
    return replace(
        typical,
        background=widened(cut.background, contrast.shape),
        contrast=contrast,
        misfit=classes.noise if are_lines else typical.misfit,
        textured=True,
        edge_width=(np.count_nonzero(coverage > 1 / 3) - np.count_nonzero(coverage > 3 / 4)) / length,
        off_edges=np.count_nonzero(rim & (view.slopes < view.typical_slope / 2)) / length,
    )


def _own_contrasts(
    blend: tuple[Pixels, Pixels], radius: int, inside: Flags, cut: Cut, floor: float = 0.0
) -> Pixels:
    """On a grid of half the size: the height over `floor` that objects reach just behind their outlines."""
    (height, width), rim = inside.shape, np.flatnonzero(inside > eroded(inside, RIM))
    peaks, shares = halves = np.zeros((2, height // 2, width // 2), np.float32)
    gather_peaks(*blend, rim, radius, halves)
    contrast = local_mean(peaks - floor * shares if floor else peaks, shares, RIM / 4, 2 * cut.threshold)
    least = 2 * cut.threshold if cut.model == "nested" else cut.threshold
    return np.maximum(contrast, np.float32(least), out=contrast)


def _quiet_scatter(values: Pixels, chosen: Flags) -> float:
    """The standard deviation that the smallest quarter of the steps between neighbours tell of."""
    down = np.diff(values, axis=0)[chosen[1:] & chosen[:-1]]
    steps = np.concatenate((down, np.diff(values, axis=1)[chosen[:, 1:] & chosen[:, :-1]]))
    return quantile(np.abs(steps), 0.25) / QUARTILE_STEP if len(steps) else math.inf


def _mean_and_scatter(values: Pixels, chosen: Flags) -> tuple[float, float]:
    """The scatter is the standard deviation that the steps between neighbours tell of."""
    total, pairs, squares = class_sums(values, np.ascontiguousarray(chosen))
    return total / int(np.count_nonzero(chosen)), math.sqrt(squares / (2 * max(pairs, 1)))
