"""Small strong things inside large pale ones, as nuclei lie in cells. The small ones are the objects."""

from dataclasses import replace

import numpy as np

from curvseg_cli.field.grid import eroded, quantile, subtracted, uniform, weighted_quantiles
from curvseg_cli.field.threshold import Cut, cut_above, top_hat
from curvseg_cli.field.view import CLEAR, STRONGEST, Pyramid, View
from curvseg_cli.jit.arrays import Flags

NARROWER = 4  # times, that the small things are
SPARSE = 0.2  # of the large things' area is the most that they cover
LIFT = (0.5, 1.5)  # of half their own height, by which the large things lift them: less is haze, more texture


def inner_objects(pyramid: Pyramid, view: View, cut: Cut, sign: int) -> tuple[View, Cut] | None:
    """A finer view and the cut round the small things, if what `cut` found are the large ones."""
    inside = cut.heights[cut.heights > cut.threshold]
    if view.block < NARROWER or not len(inside) or quantile(inside, 0.98) < 1.8 * quantile(inside, 0.5):
        return None
    if (finer := pyramid.view(view.block / NARROWER, sign)) is None:
        return None
    large, small = cut_above(finer, "even", uniform(0)), top_hat(finer)
    weights, heights = finer.edge_weights(STRONGEST), small.heights.take(finer.edges)
    (half,) = weighted_quantiles(heights, weights, 0.5)
    (lift,) = weighted_quantiles(large.heights.take(finer.edges) - heights, weights, 0.5)
    inner, outer = small.heights > half, large.heights > lift / 2
    if not (LIFT[0] * half < lift < LIFT[1] * half and inner.sum() < SPARSE * outer.sum()):
        return None
    if not CLEAR * finer.noise_slope < _slope_round(finer, outer) < _slope_round(finer, inner):
        return None
    # The rims and folds of the large things are small too, but stand on nothing.
    ground = np.maximum(small.background, large.background + np.float32(lift))
    heights = subtracted(finer.smooth, ground)
    return finer, replace(small, model="nested", background=ground, heights=heights, threshold=half)


def _slope_round(view: View, mask: Flags) -> float:
    slopes = view.slopes[mask & ~eroded(mask, 1)]
    return quantile(slopes, 0.5) if len(slopes) else 0.0
