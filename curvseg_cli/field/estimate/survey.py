"""The levels of an image that is not a drawing: the simplest model that explains it."""

import math
from dataclasses import replace

import numpy as np

from curvseg_cli.field.estimate import local
from curvseg_cli.field.estimate.census import Census
from curvseg_cli.field.estimate.envelope import bright_is_thinner
from curvseg_cli.field.estimate.grey import Grey
from curvseg_cli.field.estimate.grid import CELL
from curvseg_cli.field.estimate.levels import MOST_SMOOTHING, Levels
from curvseg_cli.field.estimate.light import fitted_light
from curvseg_cli.field.estimate.plateaus import Classes, Model, Plateau, own_model, plateaus, smooth_model
from curvseg_cli.field.estimate.polarity import CLOSE_CALL, MOST_VOTES, vote_bright
from curvseg_cli.field.estimate.split import Split, clearest
from curvseg_cli.field.estimate.view import SMOOTHING, Pyramid

WORTH_HALVING = 1 << 16  # px from which a plain image is surveyed at half its size, for a quarter of the work
WHITE = 2.0  # times the noise of pixels that a smaller view may show before it may be hiding small objects
UNSEEN = 0.02  # of the contrast: noise that hides nothing
TRUSTED = 0.7  # agreement of a split with the edges from which it alone tells the polarity
LEAST_RISE = 7.0  # standard deviations of a cell of background; a lower object is the noise's own peak
SOFT = 0.6  # of the edges' own σ: smoothing that calms texture and costs them next to nothing
STROKE = 0.3  # of the width of strokes: the same for the grain of paper
CREST_SMOOTHING = 0.55  # px; leaves a line 1 px wide 0.7 of its height
BLURRED = 0.9  # px; σ of edges from which an object without a plateau is more blur than shape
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
    """Levels from wide and even plateaus, if the view is too plain to hide what a larger one would show."""
    upright, vote = _upright(split, sign)
    classes = plateaus(upright.view, upright.bright, upright.blur)
    if not (classes and classes.ground.wide and classes.figure.wide):
        return None
    model = smooth_model(classes)
    if not model and classes.are_even(split.rise) and _trust(split, vote) == 1:
        rough = local.rough_levels(upright)
        classes = plateaus(upright.view, rough.inside(upright.view), upright.blur)
        model = _plateau_model(upright, rough, classes) if classes else None
    if not model or model.grain * split.view.block > WHITE * noise + UNSEEN * split.rise:
        return None
    return _described(upright, model, vote)


def _levels(split: Split, sign: int | None) -> Levels | None:
    upright, vote = _upright(split, sign)
    classes = plateaus(upright.view, upright.bright, upright.blur)
    if classes and (model := smooth_model(classes)):
        return _described(upright, model, vote)
    if levels := _recut_levels(split, sign):
        return levels
    if vote is not None and (trust := _trust(split, vote)) < 1:
        vote = trust * vote + (1 - trust) * MOST_VOTES * bright_is_thinner(split)
        upright, _ = _upright(split, 1 if vote >= 0 else -1)
    return _local_levels(upright, vote)


def _recut_levels(split: Split, sign: int | None) -> Levels | None:
    """A smooth model that the first cut missed, as it does where light changes the objects' contrast.

    This cut follows the grey of the edges themselves, and only flat cells count as plateaus.
    """
    view = split.view
    weights = np.square(view.slope, dtype=np.float64) * view.steep(view.slope)
    level = fitted_light(weights, view.level.astype(np.float64), most_degree=1).astype(np.float32)
    upright, vote = _upright(replace(split, bright=view.grid.above(view.smooth, level)), sign)
    classes = plateaus(upright.view, upright.bright, upright.blur)
    flat = classes and classes.flat(view)
    model = flat and smooth_model(flat)
    return _described(upright, model, vote) if model else None


def _trust(split: Split, vote: float | None) -> float:
    """The share of the votes that the cut keeps as it misses edges; all, if the rest would change nothing."""
    if vote is None:
        return 1.0
    trust = (split.agreement / TRUSTED) ** 2
    return 1.0 if trust >= 1 or trust * abs(vote) > (1 - trust) * MOST_VOTES + CLOSE_CALL else trust


def _plateau_model(split: Split, rough: local.Rough, classes: Classes) -> Model | None:
    if rough.nested:
        return None
    if model := smooth_model(classes):
        return model
    if rough.strokes or not classes.are_even(split.rise):
        return None
    return own_model(split.view, classes, rough.ground, 2 * rough.half, rough.reach)


def _local_levels(split: Split, vote: float | None) -> Levels | None:
    """The levels of a view whose object is bright, and which no one threshold cuts."""
    view, rough = split.view, local.rough_levels(split)
    if not (classes := plateaus(view, rough.inside(view), split.blur)):
        return None
    if model := _plateau_model(split, rough, classes):
        return _described(split, model, vote)
    model = Model(classes, rough.ground, 2 * rough.margin * rough.half, classes.ground.grain(rough.ground))
    least = SMOOTHING
    if rough.strokes:
        ink = view.grid.above(view.grey, rough.ground + rough.half)
        least = max(STROKE * Census.of(ink).width, CREST_SMOOTHING)
    levels = _described(split, model, vote, max(least, SOFT * split.blur))
    return levels and replace(levels, nested=rough.nested)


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
        blotched=ground.blemished / figure.counts.sum(),
        unresolved=not (calming or figure.wide) and block * split.blur > BLURRED,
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
