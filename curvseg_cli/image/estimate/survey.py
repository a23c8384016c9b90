"""The levels of an image that is not a drawing: the size to look at it, then the simplest model that fits."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from curvseg_cli.image.estimate import local
from curvseg_cli.image.estimate.census import Census
from curvseg_cli.image.estimate.grey import Grey
from curvseg_cli.image.estimate.grid import CELL, quantile, rescale, sampled
from curvseg_cli.image.estimate.levels import Levels
from curvseg_cli.image.estimate.light import rough_light
from curvseg_cli.image.estimate.plateaus import Plateau, is_textured, own_levels, plateaus, smooth_levels
from curvseg_cli.image.estimate.polarity import vote_bright
from curvseg_cli.image.estimate.view import Pyramid, View
from curvseg_cli.kernels.arrays import Flags, Floats, Pixels

WORTH_HALVING = (
    1 << 16
)  # px from which plain images are surveyed at half their size, for a quarter of the work
CLEAR = 9.0  # clarity at which the classes of a view are six σ of its noise from the level between them
VISIBLE = 7.0  # clarity that Gaussian noise does not reach
SOFTEST = 4.0  # px of a view; edges with a wider σ are looked at in a smaller one
VIEW_BLUR = 1.2  # px; σ of a perfect edge in a view: its smoothing, the pixel and the central difference
TWO_PEAKS = 0.82  # share of the variance between the classes; Gaussian grey has 0.64, and uniform 0.75
DISTINCT = 0.5
ROUND = 0.5  # roundness below which thin objects are strokes
THIN = 1 / 16  # of the longer side: the most that the radius of strokes is
SAMPLE = 64  # rows and columns that stand for the histogram


@dataclass(frozen=True)
class Split:
    """A view cut in two at the level of its typical edge, under smooth light."""

    view: View
    light: Pixels
    level: float  # above the light
    bright: Flags
    blur: float  # px of the view; σ of its edges, less the view's own


def survey(grey: Grey, sign: int | None) -> Levels | None:
    """None if there is only noise and light. `sign` is 1 for a bright object and -1 for a dark one."""
    pyramid = Pyramid(grey)
    if pyramid.pixels >= WORTH_HALVING and (
        levels := _levels(_clearest(pyramid.views(1)), sign, _plain_levels)
    ):
        return levels
    return _levels(_clearest(pyramid.views(0)), sign, _any_levels)


def _levels(split: Split | None, sign: int | None, model: Callable[[Split], Levels | None]) -> Levels | None:
    """What a model, which takes the object to be bright, makes of a split of either polarity."""
    if split is None:
        return None
    vote = None if sign else vote_bright(split.bright, split.view.missing)
    if (sign or vote or 1) > 0:
        levels = model(split)
    else:
        levels = model(Split(split.view.negated(), -split.light, -split.level, ~split.bright, split.blur))
        levels = levels and levels.negated()
    return levels and replace(levels, vote=vote)


def _clearest(views: Iterator[View]) -> Split | None:
    """The largest view whose edges are clear and sharp, or else the clearest that shows more than noise."""
    soft, dim = None, []
    for view in views:
        if view.clarity < CLEAR:
            dim.append(view)
        elif (split := _split(view)) and _has_shapes(split):
            if split.blur <= SOFTEST:
                return split
            soft = split
    if soft or not dim:
        return soft
    view = max(dim, key=lambda view: view.clarity)
    if view.clarity >= VISIBLE and (split := _split(view)) and _has_shapes(split):
        return split
    split = _split(dim[0])  # a pattern that fills every cell leaves none to show how small the noise is
    return split if split and _has_shapes(split) and _separation(split) > TWO_PEAKS else None


def _split(view: View) -> Split | None:
    if not view.slope.any():
        return None
    light = rough_light(view)
    heights = view.level - light
    level, slope = local.typical_edge(view, heights, view.slope)
    rise = 2 * abs(level - quantile((view.mean - light)[view.known], 0.5))
    blur = math.sqrt(max((rise / slope) ** 2 / (2 * math.pi) - VIEW_BLUR**2, 0.0))
    return Split(view, light, level, view.grid.above(view.smooth, light + level), blur)


def _has_shapes(split: Split) -> bool:
    bright = split.view.grid.above(split.view.grey, split.light + split.level)
    rare = bright if 2 * np.count_nonzero(bright) < bright.size else ~bright
    return Census.of(rare if split.view.missing is None else rare & ~split.view.missing).clustered


def _separation(split: Split) -> float:
    """The share of the variance that lies between the two classes."""
    view = split.view
    flat = rescale(view.grey, split.light, np.ones_like(split.light), np.empty_like(view.grey))
    values = sampled(flat, SAMPLE).astype(np.float64)
    bright = values > split.level
    share = float(bright.mean())
    if not 0 < share < 1:
        return 1.0
    return float(share * (1 - share) * (values[bright].mean() - values[~bright].mean()) ** 2 / values.var())


def _plain_levels(split: Split) -> Levels | None:
    """Two levels under smooth light, if both classes are wide enough to show them."""
    classes = plateaus(split.view, split.bright, split.blur)
    if classes and classes[0].flat and classes[1].flat and (model := smooth_levels(*classes)):
        return _described(split, classes, *model)
    return None


def _any_levels(split: Split) -> Levels | None:
    view = split.view
    classes = plateaus(view, split.bright, split.blur)
    if classes and (model := smooth_levels(*classes)):
        return _described(split, classes, *model)
    ground, radius = local.background(view, split.light)
    heights, slopes = local.edge_heights(view, ground)
    typical = local.typical_edge(view, heights, slopes)
    thin = radius < THIN * max(view.grid.shape)
    strokes = thin and Census.of(view.grid.above(view.smooth, ground + typical[0])).roundness < ROUND
    kind = local.STROKES if strokes else local.BLOBS
    half = local.half_level(heights, slopes, typical, radius, kind)
    classes = plateaus(view, view.grid.above(view.smooth, ground + half), split.blur)
    if classes is None:
        return None
    if model := smooth_levels(*classes):
        return _described(split, classes, *model)
    if strokes or is_textured(*classes, 2 * typical[0]):
        return replace(_described(split, classes, ground, 2 * kind.margin * half), textured=True)
    return _described(split, classes, *own_levels(*classes, ground, 2 * half, local.SOFTEN * radius))


def _described(
    split: Split, classes: tuple[Plateau, Plateau], background: Floats | Pixels, contrast: Floats | Pixels
) -> Levels:
    ground, figure = classes
    base, rise = figure.average(background), figure.average(contrast)
    return Levels(
        background=background.astype(np.float32),
        contrast=contrast.astype(np.float32),
        typical=(base, base + rise),
        noise=ground.scatter / rise,
        block=split.view.block,
        blur=split.blur * split.view.block,
    )
