"""Small strong things inside large pale ones, as nuclei lie in cells. The small ones are the objects."""

from dataclasses import replace

import numpy as np

from curvseg_cli.field.grid import quantile, subtracted, uniform, weighted_quantile
from curvseg_cli.field.threshold import Cut, Judge, opening
from curvseg_cli.field.view import CLEAR, STRONGEST, Pyramid, View
from curvseg_cli.jit.arrays import Flags
from curvseg_cli.raster.morphology import eroded

NARROWER = 4  # times, that the small things are
PEAKED = 1.9  # times the median height: what the highest fiftieth reaches if it is about as high again
SPARSE = 0.2  # of the large things' area is the most that they cover
FOLDS = 0.15  # of the small things' outline; with more on gentle slopes, they include folds of the large ones
LIFT = (0.5, 1.5)  # of half their own height, by which the large things lift them: less is haze, more texture


def inner_objects(pyramid: Pyramid, view: View, cut: Cut, sign: int) -> tuple[View, Cut] | None:
    """A finer view and the cut round the small things, if what `cut` found are the large ones."""
    if view.block < NARROWER:
        return None
    heights = subtracted(view.smooth, cut.background)
    inside = heights[heights > cut.threshold]
    if not len(inside) or quantile(inside, 0.98) < PEAKED * quantile(inside, 0.5):
        return None
    if (finer := pyramid.view(view.block / NARROWER, sign)) is None:
        return None
    judge, weights = Judge(finer), finer.edges.weights(STRONGEST)
    large, small = judge.cut("even", uniform(0)), judge.cut("nested", opening(finer))
    half = weighted_quantile(small.edge_heights, weights, 0.5)
    lift = weighted_quantile(large.edge_heights - small.edge_heights, weights, 0.5)
    if not LIFT[0] * half < lift < LIFT[1] * half:
        return None
    inner = subtracted(finer.smooth, small.background) > half
    outer = finer.smooth > large.background + lift / 2
    is_steeper = CLEAR * finer.noise_slope < _slope_round(finer, outer) < _slope_round(finer, inner)
    if not (is_steeper and np.count_nonzero(inner) < SPARSE * np.count_nonzero(outer)):
        return None
    on_outline = np.abs(small.edge_heights - small.threshold) < finer.edges.slopes / 2
    is_gentle = finer.edges.slopes < finer.typical_slope / 2
    if np.count_nonzero(on_outline & is_gentle) < FOLDS * on_outline.sum():
        return finer, small
    # The rims and folds of the large things are small too, but stand on nothing.
    ground = np.maximum(small.background, large.background + np.float32(lift))
    return finer, replace(small, background=ground, threshold=half)


def _slope_round(view: View, mask: Flags) -> float:
    slopes = view.slopes[mask & ~eroded(mask, 1)]
    return quantile(slopes, 0.5) if len(slopes) else 0.0
