"""The levels of an image that is not a drawing: the simplest model that explains it."""

import math

import numpy as np

from curvseg_cli.image.estimate import local
from curvseg_cli.image.estimate.grey import Grey
from curvseg_cli.image.estimate.grid import CELL
from curvseg_cli.image.estimate.levels import MOST_SMOOTHING, Levels
from curvseg_cli.image.estimate.plateaus import Model, Plateau, own_model, plateaus, smooth_model
from curvseg_cli.image.estimate.polarity import MOST_VOTES, vote_bright
from curvseg_cli.image.estimate.split import Split, clearest
from curvseg_cli.image.estimate.view import SMOOTHING, Pyramid

WORTH_HALVING = 1 << 16  # px from which a plain image is surveyed at half its size, for a quarter of the work
WHITE = 2.0  # times the noise of pixels that a smaller view may show before it may be hiding small objects
UNSEEN = 0.02  # of the contrast: noise that hides nothing
TRUSTED = 0.7  # agreement of a split with the edges from which it alone tells the polarity
LEAST_RISE = 7.0  # standard deviations of a cell of background; a lower object is the noise's own peak
SOFT = 0.6  # of the edges' own σ: smoothing that calms texture and costs them next to nothing
STROKE = 0.125  # of the radius of strokes: the same for the grain of paper
CREST_SMOOTHING = 0.55  # px; leaves a line 1 px wide 0.7 of its height
SCATTERED = 0.5  # of the contrast: noise in the chosen view at which the classes overlap widely
TIDY = 0.055  # of the contrast: a background that misses its model by less is a class of its own,
CLUTTERED = 0.14  # and so is one that misses it by less than this times the split's agreement


def survey(grey: Grey, sign: int | None, noise: float) -> Levels | None:
    """None if there is only noise and light. `sign` is 1 for a bright object, and `noise` that of pixels."""
    pyramid = Pyramid(grey)
    split = clearest(pyramid.views(2 * pyramid.block)) if pyramid.pixels >= WORTH_HALVING else None
    if split and (levels := _plain_levels(split, sign, noise)):
        return levels
    if not (split and split.passed_soft):  # beside soft edges, what is sharp at full size is only grain
        split = clearest(pyramid.views(pyramid.block))
    while split:
        if levels := _levels(split, sign):
            return levels
        split = clearest(pyramid.views(2 * split.view.block))  # the edges seen so far were the noise's own
    return None


def _upright(split: Split, sign: int | None) -> tuple[Split, float | None]:
    """The split with its object bright, and the vote for that polarity if none was given."""
    vote = None if sign else vote_bright(split.bright, split.view.missing)
    return split if (sign or vote or 1) > 0 else split.negated(), vote


def _plain_levels(split: Split, sign: int | None, noise: float) -> Levels | None:
    """A smooth model, if the view is too plain to be hiding anything that a larger one would show."""
    upright, vote = _upright(split, sign)
    classes = plateaus(upright.view, upright.bright, upright.blur)
    if not (classes and classes.ground.wide and classes.figure.wide and (model := smooth_model(classes))):
        return None
    if model.grain * split.view.block > WHITE * noise + UNSEEN * split.rise:
        return None
    return _described(upright, model, vote)


def _levels(split: Split, sign: int | None) -> Levels | None:
    upright, vote = _upright(split, sign)
    classes = plateaus(upright.view, upright.bright, upright.blur)
    if classes and (model := smooth_model(classes)):
        return _described(upright, model, vote)
    if vote is not None and (trust := (split.agreement / TRUSTED) ** 2) < 1:
        vote = trust * vote + (1 - trust) * MOST_VOTES * local.bright_is_thinner(split)
        upright, _ = _upright(split, 1 if vote >= 0 else -1)
    return _local_levels(upright, vote)


def _local_levels(split: Split, vote: float | None) -> Levels | None:
    """The levels of a view whose object is bright, and which no one threshold cuts."""
    view, rough = split.view, local.rough_levels(split)
    classes = plateaus(view, view.grid.above(view.smooth, rough.ground + rough.half), split.blur)
    if classes is None:
        return None
    if model := smooth_model(classes):
        return _described(split, model, vote)
    if not (rough.strokes or classes.is_textured(split.rise)):
        return _described(split, own_model(classes, rough.ground, 2 * rough.half, rough.reach), vote)
    model = Model(classes, rough.ground, 2 * rough.margin * rough.half, classes.ground.grain(rough.ground))
    calming = max(SMOOTHING, SOFT * split.blur, STROKE * CELL * rough.radius if rough.strokes else 0.0)
    return _described(split, model, vote, calming)


def _described(split: Split, model: Model, vote: float | None, calming: float = 0.0) -> Levels | None:
    """The model of an upright split, in the image's own polarity and pixels."""
    ground, figure, block, sign = model.classes.ground, model.classes.figure, split.view.block, split.sign
    base, rise = figure.average(model.background), figure.average(model.contrast)
    if rise < LEAST_RISE * model.grain / CELL:
        return None
    white_noise = ground.scatter if calming else max(model.grain, 0.0 if figure.crest else figure.scatter)
    headroom = 1 - 2 * max(ground.blemish, figure.blemish)  # noise on a blemish is nearer the half level
    misfit = ground.misfit(model.background)
    tidy = misfit < TIDY * rise or misfit < CLUTTERED * split.agreement * rise
    return Levels(
        background=sign * model.background.astype(np.float32),
        contrast=sign * model.contrast.astype(np.float32),
        typical=(sign * base, sign * (base + rise)),
        scatter=math.hypot(ground.scatter, misfit),
        white_noise=block * white_noise,
        faintest=1.0 if calming else headroom * float(model.contrast.min()) / rise,
        block=block,
        blur=block * split.blur,
        calming=block * calming,
        most_smoothing=block * max(calming, _bearable(figure, rise)),
        distinct=tidy and not split.faint and white_noise < SCATTERED * rise,
        vote=vote,
    )


def _bearable(figure: Plateau, rise: float) -> float:
    """The most smoothing, in px of the view, that the objects outlast."""
    if figure.wide:
        return MOST_SMOOTHING
    if figure.crest:
        return CREST_SMOOTHING
    return max(SMOOTHING, MOST_SMOOTHING * figure.scatter / rise)  # their own noise may have riddled them
