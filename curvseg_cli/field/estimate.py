"""What an image says of itself: whether it has objects, their polarity, and the levels."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from curvseg_cli.field.drawing import drawing_model, drawn_levels
from curvseg_cli.field.grey import Grey
from curvseg_cli.field.grid import SAMPLE, blurred, halved, sampled, subtracted, uniform
from curvseg_cli.field.levels import GRAINY, Plateaus, levels_of
from curvseg_cli.field.nested import inner_objects
from curvseg_cli.field.noise import CLEAN
from curvseg_cli.field.polarity import vote_by_edges, vote_by_share
from curvseg_cli.field.threshold import Cut, Judge, best_cut
from curvseg_cli.field.view import CLEAR, STRONGEST, WIDTH, Pyramid, View

SURE = 0.4  # the vote by shares of objects that keep off the border and leave a quarter of the image free
TWO_PEAKS = 0.6  # (skewness² + 1) / kurtosis: 1 for two values, 5/9 for a uniform and 1/3 for a Gaussian
SOFT = 2.2  # the softness from which other choices are tried,
SHARPER = 0.85  # and the share of it that one must reach to replace the first
UNEXPLAINED = 0.3  # of the contrast: a misfit at which the two classes overlap
CLEARER = 1.25  # times, in a view of half the size; a wide step in white noise gains 2
STRAYING = 1 / 3  # of an outline on gentle slopes: twice as much as that of ink or nuclei has
LASTING = 0.85  # of the detail; white noise keeps 0.5, and grain that is blurred by 2 px keeps 0.75
CLINGING = 0.15  # correlation of neighbours; uneven noise makes less, and a line 1 px wide makes 0.5


class Estimate(NamedTuple):
    levels: Plateaus | None  # None where there is only noise and light
    noise: float  # the standard deviation of one pixel
    vote: float | None = None  # for a bright object, where the image had to tell
    vague: bool = False  # no edge stands out from the others


def search(grey: Grey, sign: int | None, noise: float) -> Estimate:
    """`sign` is 1 for bright objects and -1 for dark ones, where that is known. `noise` is a pixel's."""
    if grey.high == grey.low:
        return Estimate(None, 0.0)
    if drawn := drawing_model(grey, sign):
        return _of_drawing(grey, *drawn)
    pyramid = Pyramid(grey)
    view = pyramid.first_view(noise)
    is_vague = view is None or not (view.clarity >= CLEAR or _has_two_peaks(view, grey.step))
    view = _patterned(pyramid, grey.step) if is_vague else view
    if view is None:
        return Estimate(None, noise)
    vote = None if sign else vote_by_edges(pyramid, view)
    sign = sign or _sign(vote)
    trial = _try(pyramid.fitted_view(view, sign), noise)
    for second_thought in (_sharpened, _widened, _resized, _resolved):
        trial = second_thought(pyramid, trial, sign, noise)
    view, cut, levels = trial
    if levels and levels.textured and (inner := inner_objects(pyramid, view, cut, sign)):
        levels = levels_of(*inner, noise)
    if levels is None:
        return Estimate(None, noise)
    return Estimate(levels if sign > 0 else levels.negated(), noise, vote, is_vague)


class _Trial(NamedTuple):
    view: View
    cut: Cut
    levels: Plateaus | None

    @property
    def softness(self) -> float:
        """About 1 where the whole outline lies on sharp edges."""
        return self.levels.edge_width * (1 + self.levels.off_edges) if self.levels else math.inf


def _try(view: View, noise: float) -> _Trial:
    cut = best_cut(view)
    is_noise = view.block == 1 and _is_scattered(view, cut)
    return _Trial(view, cut, None if is_noise else levels_of(view, cut, noise))


def _sharpened(pyramid: Pyramid, trial: _Trial, sign: int, noise: float) -> _Trial:
    """A soft outline may follow noise, what shows through a page, or the haze round a crowd of objects."""
    if trial.softness <= SOFT:
        return trial
    view, finer = trial.view, pyramid.view(trial.view.block / 2, sign)
    others = [replace(view, typical_slope=view.edges.slope(STRONGEST))]
    others += [finer] if finer and finer.block < view.block and finer.clarity >= CLEAR else []
    best = min((_try(other, noise) for other in others), key=lambda other: other.softness)
    return best if best.softness < SHARPER * trial.softness else trial


def _widened(pyramid: Pyramid, trial: _Trial, sign: int, noise: float) -> _Trial:
    """A local background eats objects that are wider than its window, and the outline strays into them."""
    is_eaten = trial.levels and trial.cut.model == "local" and trial.levels.off_edges > STRAYING
    if not (is_eaten and (view := pyramid.view(2 * trial.view.block, sign))):
        return trial
    other = _try(view, noise)
    is_better = other.levels and other.levels.misfit < UNEXPLAINED and other.softness < trial.softness
    return other if is_better else trial


def _resized(pyramid: Pyramid, trial: _Trial, sign: int, noise: float) -> _Trial:
    """Where the levels explain little, a coarser view is tried against noise, or else a finer one."""
    levels, block = trial.levels, trial.view.block
    if levels is None:  # faint objects grow clearer in larger blocks, and impulses fainter
        view = pyramid.view(2 * block, sign)
        is_clearer = view is not None and view.clarity > max(CLEARER * trial.view.clarity, CLEAR)
        return _resized(pyramid, _try(view, noise), sign, noise) if view and is_clearer else trial
    if levels.misfit <= UNEXPLAINED:
        return trial
    is_noise = levels.white_noise <= 3 * noise
    for factor in (2, 4) if is_noise else (1 / 2, 1 / 4):
        if (view := pyramid.view(block * factor, sign)) and view.block != block:
            other = _try(view, noise)
            if other.levels and other.levels.misfit < 2 / 3 * levels.misfit:
                return _resized(pyramid, other, sign, noise)
    return trial


def _resolved(pyramid: Pyramid, trial: _Trial, sign: int, noise: float) -> _Trial:
    """Thin lines and small holes beside large plain objects pass for texture, but not in a finer view."""
    levels = trial.levels
    if levels is None or not levels.plain:
        return trial
    is_noise = levels.white_noise <= GRAINY * noise + CLEAN * levels.typical_contrast
    if is_noise and not (levels.textured or levels.has_dim_parts):
        return trial
    view = pyramid.view(min(levels.block, pyramid.usual) / 2, sign)
    if view is None or view.block == levels.block or view.clarity < CLEAR:
        return trial
    light = ("smooth", trial.cut.background) if trial.cut.model == "smooth" else ("even", uniform(0))
    cut = Judge(view).cut(*light)
    if not cut.is_flat(view):
        return trial
    finer = _resolved(pyramid, _Trial(view, cut, levels_of(view, cut, noise)), sign, noise)
    if finer.levels is None or finer.levels.textured:
        return trial
    agrees = np.allclose(
        finer.levels.typical, levels.typical, rtol=0, atol=UNEXPLAINED * levels.typical_contrast
    )
    return finer if agrees else trial


def _of_drawing(grey: Grey, model: str, sign: int | None) -> Estimate:
    vote = None if sign else vote_by_share(grey.values > (grey.low + grey.high) / 2, grey.missing)
    if vote is not None and abs(vote) < SURE:
        pyramid = Pyramid(replace(grey, step=0.01 * (grey.high - grey.low)))  # its steps are not rounding
        view = pyramid.first_view(0.0)
        vote = vote / 2 + (vote_by_edges(pyramid, view) if view else 0.0)
    ground, ink = drawn_levels(grey, sign or _sign(vote))
    background, contrast = uniform(ground), uniform(ink - ground)
    return Estimate(
        Plateaus(model=model, background=background, contrast=contrast, typical=(ground, ink)), 0.0, vote
    )


def _sign(vote: float | None) -> int:
    return -1 if vote and vote < 0 else 1


def _has_two_peaks(view: View, step: float) -> bool:
    """As a pattern has that fills the image, and so leaves no quiet place to show the noise."""
    detail = sampled(view.grey - blurred(view.smooth, WIDTH / 2), SAMPLE).astype(np.float64)
    second, third, fourth = (float(np.mean(detail**power)) for power in (2, 3, 4))
    by_chance = 1 + 8 / math.sqrt(view.grey.size)
    return second > step**2 / 4 and third**2 + second**3 > TWO_PEAKS * by_chance * fourth * second


def _patterned(pyramid: Pyramid, step: float) -> View | None:
    """A view of packed objects, whose detail outlasts a halving as that of noise and grain does not."""
    view = pyramid.view(max(pyramid.usual, 2))
    if view is None or min(view.grey.shape) < 4 * WIDTH:
        return None
    fine, coarse = (
        float((blurred(grey, 1.0) - blurred(grey, 2.0))[4:-4, 4:-4].std())
        for grey in (view.grey, halved(view.grey))
    )
    return view if coarse > LASTING * fine > step / 2 else None


def _is_scattered(view: View, cut: Cut) -> bool:
    """Whether the pixels over the threshold lie alone, as those of white noise of any distribution do."""
    marked = subtracted(view.grey, cut.background) > cut.threshold
    area = np.count_nonzero(marked)
    share = area / marked.size
    pairs = np.count_nonzero(marked[1:] & marked[:-1]) + np.count_nonzero(marked[:, 1:] & marked[:, :-1])
    return bool(pairs - 2 * area * share <= CLINGING * 2 * area * (1 - share))
