"""The levels of an image that is not a drawing: the simplest model that explains it."""

import math
from dataclasses import replace

import numpy as np

from curvseg_cli.image.estimate import local
from curvseg_cli.image.estimate.grey import Grey
from curvseg_cli.image.estimate.grid import CELL
from curvseg_cli.image.estimate.levels import Levels
from curvseg_cli.image.estimate.plateaus import Classes, Model, own_model, plateaus, smooth_model
from curvseg_cli.image.estimate.polarity import MOST_VOTES, vote_bright
from curvseg_cli.image.estimate.split import Split, clearest
from curvseg_cli.image.estimate.view import Pyramid

WORTH_HALVING = 1 << 16  # px from which a plain image is surveyed at half its size, for a quarter of the work
WHITE = 2.0  # times the noise of pixels that a smaller view may show before it may be hiding small objects
UNSEEN = 0.02  # of the contrast: noise that hides nothing
TRUSTED = 0.7  # agreement of a split with the edges from which it alone tells the polarity
LEAST_RISE = 4.0  # standard deviations of a cell of background; a lower object is the noise's own peak
CLUTTERED = 0.12  # of the contrast: the background's misfit from which the classes are not distinct


def survey(grey: Grey, sign: int | None, noise: float) -> Levels | None:
    """None if there is only noise and light. `sign` is 1 for a bright object, and `noise` that of pixels."""
    pyramid = Pyramid(grey)
    if pyramid.pixels >= WORTH_HALVING and (split := clearest(pyramid.views(1))):
        levels = _levels(split, sign, noise)
        if levels:
            return levels
    split = clearest(pyramid.views(0))
    return split and _levels(split, sign, None)


def _levels(split: Split, sign: int | None, plain_with: float | None) -> Levels | None:
    """With `plain_with`, the noise of pixels, only a smooth model that can hide nothing is accepted."""
    vote = None if sign else vote_bright(split.bright, split.view.missing)
    bright = (sign or vote or 1) > 0
    upright = split if bright else split.negated()
    classes = plateaus(upright.view, upright.bright, upright.blur)
    wide = classes is not None and classes.ground.wide and classes.figure.wide
    if plain_with is not None and not wide:
        return None
    levels = None
    if classes and (model := smooth_model(classes)):
        if plain_with is None or model.grain * split.view.block < WHITE * plain_with + UNSEEN * split.rise:
            levels = _described(upright, classes, model)
    elif plain_with is None:
        if vote is not None and (agreement := split.agreement) < TRUSTED:
            trust = agreement / TRUSTED
            vote = trust * vote + (1 - trust) * MOST_VOTES * local.bright_is_thinner(split)
            if bright != (vote >= 0):
                bright, upright = not bright, upright.negated()
        levels = _local_levels(upright)
    return levels and replace(levels if bright else levels.negated(), vote=vote)


def _local_levels(split: Split) -> Levels | None:
    """The levels of a view whose object is bright, and which no one threshold cuts."""
    view, rough = split.view, local.rough_levels(split)
    classes = plateaus(view, view.grid.above(view.smooth, rough.ground + rough.half), split.blur)
    if classes is None:
        return None
    if model := smooth_model(classes):
        return _described(split, classes, model)
    if rough.kind is local.STROKES or classes.is_textured(split.rise):
        model = Model(rough.ground, 2 * rough.margin * rough.half, classes.ground.scatter)
        return _described(split, classes, model, textured=True)
    return _described(split, classes, own_model(classes, rough.ground, 2 * rough.half, rough.reach))


def _described(split: Split, classes: Classes, model: Model, *, textured: bool = False) -> Levels | None:
    ground, figure = classes.ground, classes.figure
    base, rise = figure.average(model.background), figure.average(model.contrast)
    if rise < LEAST_RISE * model.grain / CELL:
        return None
    inside = figure.scatter if figure.wide and not textured else 0.0
    misfit = ground.misfit(model.background)
    return Levels(
        background=model.background.astype(np.float32),
        contrast=model.contrast.astype(np.float32),
        typical=(base, base + rise),
        scatter=math.hypot(ground.scatter, misfit),
        white_noise=max(model.grain, inside) * split.view.block,
        block=split.view.block,
        blur=split.blur * split.view.block,
        textured=textured,
        distinct=not split.faint and misfit < CLUTTERED * rise,
    )
