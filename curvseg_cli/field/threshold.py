"""One threshold that tells the objects from their background, and the simplest background that allows one.

The view is upright here: its objects are bright.
"""

from dataclasses import dataclass, replace

import numpy as np

from curvseg_cli.field.grid import (
    SAMPLE,
    blurred,
    dilated,
    eroded,
    halved,
    quantile,
    sampled,
    subtracted,
    uniform,
    weighted_quantiles,
)
from curvseg_cli.field.illumination import fitted_light, rough_light
from curvseg_cli.field.kernels.edges import score_level_lines
from curvseg_cli.field.view import WIDTH, View
from curvseg_cli.jit.arrays import Flags, Pixels

LEVELS = 64  # thresholds that are tried
AS_GOOD = 0.99  # of the best score; the lowest threshold that is as good keeps faint and shaded objects
EVIDENCE = 0.03  # of the score, that a freer background must gain
FLAT = (2.5, 0.04)  # scatter of a background that is explained: in the noise's slopes, or of the threshold
CALM = 0.12  # of the threshold: a scatter of noise in which no light or object can hide
MANY = 3.0  # times as much outline as glaring objects have; what shows through a page has about as much
DEPTH = 1.8  # times half an edge's height over its slope: 2.3 σ of a blurred step
WINDOW = round(
    WIDTH * 0.4
)  # px of the halved view; the radius of an opening that is too wide for the objects


@dataclass(frozen=True)
class Cut:
    """The view less a background, cut in two."""

    model: str  # of the background: "even", "smooth" or "local"
    background: Pixels  # a grid over the view
    heights: Pixels  # the smooth view less that
    threshold: float  # in the heights
    score: float  # px of its level line on edges, less those off them
    depth: int  # px from the outline at which a plateau begins
    outside: Flags  # the background's pixels, clear of the objects' edges
    scatter: float  # of their heights

    def is_flat(self, view: View) -> bool:
        return self.scatter <= max(FLAT[0] * view.noise_slope, FLAT[1] * self.threshold)

    def beats(self, other: "Cut") -> bool:
        return self.score - other.score > EVIDENCE * abs(self.score)


def best_cut(view: View) -> Cut:
    """An even background if it is flat, else smooth light if that is, else whichever follows the edges."""
    even = cut_above(view, "even", uniform(0))
    if even.scatter > CALM * even.threshold:  # a few glaring objects may have hidden many dim ones
        dim = cut_above(replace(view, typical_slope=view.typical_slope / 4), "even", uniform(0))
        if dim.score > MANY * even.score > 0 and dim.is_flat(view) and dim.scatter < even.scatter / 4:
            return dim
    if even.scatter <= FLAT[1] * even.threshold or (
        even.is_flat(view) and even.scatter < CALM * even.threshold
    ):
        return even
    rough = cut_above(view, "smooth", rough_light(view))
    ramp = cut_above(view, "smooth", fitted_light(view, rough.outside, 2))
    spot = ramp if ramp.is_flat(view) else cut_above(view, "smooth", fitted_light(view, ramp.outside, 4))
    if spot.is_flat(view) and (spot.beats(even) if even.is_flat(view) else not even.beats(spot)):
        return spot
    best = ramp if ramp.beats(even) else even
    best = spot if spot.beats(best) else best
    # A dark label or halo would drag the opening down far around it.
    local = top_hat(view, floor=ramp.background - np.float32(ramp.threshold))
    return local if local.beats(best) else best


def top_hat(view: View, floor: Pixels | float = -np.inf) -> Cut:
    """The cut above what is left when everything as narrow as the objects is taken off."""
    cells = np.maximum(halved(view.smooth), floor)
    return cut_above(view, "local", blurred(dilated(eroded(cells, WINDOW), WINDOW), WINDOW / 3))


def cut_above(view: View, model: str, background: Pixels) -> Cut:
    """The threshold whose level line follows the edges best. The background is moved to its own median."""
    heights = subtracted(view.smooth, background)
    low, high = weighted_quantiles(heights.take(view.edges), view.edge_weights(1), 0.02, 0.9)
    lowest, step = low - view.typical_slope / 2, (high - low + view.typical_slope) / LEVELS
    changes = np.zeros(LEVELS + 1)
    score_level_lines(heights, view.slopes, view.says, view.typical_slope, lowest, step, changes)
    scores = np.convolve(changes[:-1].cumsum(), (0.25, 0.5, 0.25), "same")
    best = float(scores.max())
    threshold = lowest + step * int((scores >= best - (1 - AS_GOOD) * abs(best)).argmax())

    sample = sampled(heights, SAMPLE)
    half = threshold - quantile(sample[sample <= max(threshold, sample.min())], 0.5)
    depth = max(round(DEPTH * half / view.strong_slope), 2)
    outside = view.core(heights <= threshold, depth)
    ground = sample[sampled(outside, SAMPLE)]
    ground = ground if len(ground) else heights.min(keepdims=True).ravel()
    middle = np.float32(quantile(ground, 0.5))
    scatter = float(np.sqrt(np.square(ground - middle).mean()))
    heights -= middle
    return Cut(
        model,
        background + middle,
        heights,
        max(threshold - float(middle), step),
        best,
        depth,
        outside,
        scatter,
    )
