"""One threshold that tells the objects from their background, and the simplest background that allows one.

The view is upright here: its objects are bright.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from curvseg_cli.field.grid import blurred, dilated, halved, quantile, uniform
from curvseg_cli.field.illumination import fitted_light, rough_light
from curvseg_cli.field.kernels.cuts import (
    GAIN,
    LOSS_SAY,
    PADDED_LEVELS,
    SAMPLE_ROWS,
    best_level,
    measure_heights,
    pick_background,
    read_samples,
)
from curvseg_cli.field.view import EDGE, View
from curvseg_cli.jit.arrays import Flags, Pixels
from curvseg_cli.raster.morphology import eroded

NEARLY = 0.9  # of an uneven background's score, that light must reach if it leaves a flat one
EVIDENCE = 0.02  # of the score, that a freer background must gain
FLAT = (2.5, 0.04)  # scatter of a background that is explained: in the noise's slopes, or of the threshold
CALM = 0.12  # of the threshold or of the typical slope: so little hides no light, object or edge
GLARE = 4.0  # times as steep as the others that glaring objects are
MANY = 3.0  # times as much outline as glaring objects have; what shows through a page has about as much
WINDOW = 5  # px of the halved view: the radius of an opening that is 1.5 times as wide as the objects


@dataclass(frozen=True)
class Cut:
    """The view less a background, cut in two."""

    model: str  # of the background: "even", "smooth", "local" or "nested"
    background: Pixels  # a grid over the view
    threshold: float  # above the background
    score: float  # px of its level line on edges, less those off them
    edge_heights: Pixels  # above the background, of the view's edges
    outside: Flags  # which of the view's nodes are background, and clear of edges
    scatter: float  # of their heights

    def is_flat(self, view: View) -> bool:
        return self.scatter <= max(FLAT[0] * view.noise_slope, FLAT[1] * self.threshold)

    def beats(self, other: "Cut") -> bool:
        return self.score - other.score > EVIDENCE * abs(self.score)


def best_cut(view: View) -> Cut:
    """An even background if it is flat, else smooth light if that is, else whichever follows the edges."""
    judge = Judge(view)
    even = judge.cut("even", uniform(0))
    if even.scatter <= CALM * even.threshold:
        if even.is_flat(view):
            return even
    else:  # a few glaring objects may have hidden many dim ones
        dim = Judge(replace(view, typical_slope=view.typical_slope / GLARE)).cut("even", uniform(0))
        if dim.score > MANY * even.score > 0 and dim.is_flat(view) and dim.scatter < even.scatter / GLARE:
            return dim
    # Each fit of the light goes through what the cut before it took for background.
    guess = judge.cut("smooth", rough_light(view))
    quadratic = judge.cut("smooth", fitted_light(view, guess.outside, 2))
    quartic = judge.cut("smooth", fitted_light(view, quadratic.outside, 4))
    smooth = quadratic if quadratic.is_flat(view) and quadratic.scatter < 2 * quartic.scatter else quartic
    is_better = smooth.beats(even) if even.is_flat(view) else smooth.score > NEARLY * even.score
    if smooth.is_flat(view) and is_better:
        return smooth
    # The floor keeps a dark label or halo from dragging the opening down far around it.
    local = judge.cut("local", opening(view, floor=quadratic.background - np.float32(quadratic.threshold)))
    best = even
    for cut in (quadratic, smooth, local):
        best = cut if cut.beats(best) else best
    return best


def opening(view: View, floor: Pixels | float = -np.inf) -> Pixels:
    """What is left of the halved view when everything as narrow as the objects is taken off."""
    cells = np.maximum(halved(view.smooth), floor)
    return blurred(dilated(eroded(cells, WINDOW), WINDOW), WINDOW / 3)


class Judge:
    """Scores level lines on a sample of the view: its edges, and its nodes for all that lies between them."""

    def __init__(self, view: View) -> None:
        edges, at_nodes = view.edges, view.slopes.take(view.nodes)
        is_known = True if view.known is None else view.known.take(view.nodes)
        self._view, self._weights = view, edges.weights(1)
        self._is_calm = (at_nodes <= max(EDGE * view.noise_slope, CALM * view.typical_slope)) & is_known
        places, first_node = np.concatenate((edges.places, view.nodes)), len(edges.places)
        counts, says = np.empty((2, len(places)), np.float32)
        counts[:first_node], says[:first_node], says[first_node:] = edges.stride, edges.says, LOSS_SAY
        counts[first_node:] = (at_nodes <= edges.least) & is_known
        counts[first_node:] *= view.grey.size / len(at_nodes)
        self._samples = np.empty((SAMPLE_ROWS, len(places)), np.float32)
        read_samples(view.smooth, places, counts, says, view.typical_slope, self._samples)

    def cut(self, model: str, background: Pixels) -> Cut:
        """The threshold whose level line follows the edges best. The background moves to its own median."""
        view, samples, weights = self._view, self._samples, self._weights
        heights, slopes = np.empty_like(samples[GAIN]), np.empty_like(samples[GAIN])
        measure_heights(samples, background, view.grey.shape, heights, slopes)
        slack, scratch = (
            view.typical_slope / 2,
            (np.empty((2, len(heights)), np.int32), np.zeros(PADDED_LEVELS)),
        )
        threshold, best, step = best_level(heights, slopes, samples[GAIN], weights, slack, *scratch)

        on_edges, at_nodes = heights[: len(weights)], heights[len(weights) :]
        outside, ground = np.empty(len(at_nodes), np.bool_), np.empty_like(at_nodes)
        ground = ground[: pick_background(at_nodes, self._is_calm, threshold, outside, ground)]
        middle = quantile(ground, 0.5)
        ground -= middle
        scatter = math.sqrt(ground @ ground / len(ground))
        background, threshold = background + np.float32(middle), max(threshold - middle, step)
        return Cut(model, background, threshold, best, on_edges - middle, outside, scatter)
