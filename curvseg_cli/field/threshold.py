"""One threshold that tells the objects from their background, and the simplest background that allows one.

The view is upright here: its objects are bright.
"""

from dataclasses import dataclass, replace

import numpy as np

from curvseg_cli.field.grid import blurred, dilated, eroded, halved, quantile, uniform
from curvseg_cli.field.illumination import fitted_light, rough_light
from curvseg_cli.field.kernels.edges import measure_heights, sum_along_level_lines
from curvseg_cli.field.view import EDGE, View
from curvseg_cli.jit.arrays import Flags, Floats, Pixels

LEVELS = 64  # thresholds that are tried
OFF_EDGE = 0.4  # of the typical slope; where a level line lies on a gentler one, that counts against it
AS_GOOD = 0.98  # of the best score; the lowest threshold that is as good keeps faint and shaded objects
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
    edge_heights: Floats  # above the background, of the view's edges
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
        self._view, self._places = view, np.concatenate((edges.places, view.nodes))
        self._is_calm = (at_nodes <= max(EDGE * view.noise_slope, CALM * view.typical_slope)) & is_known
        self._weights = edges.weights(1) / edges.weights(1).sum()
        gains = np.minimum(np.concatenate((edges.slopes, at_nodes)) / view.typical_slope, 1.0) - OFF_EDGE
        says = np.concatenate((edges.says, np.full(len(at_nodes), 0.5)))
        node_counts = (at_nodes <= edges.least) * is_known * view.grey.size / len(at_nodes)
        counts = np.concatenate((np.full(len(edges.says), edges.stride), node_counts))  # of pixels, for each
        says = np.where(gains > 0, says, np.maximum(says, 0.5))  # losses count anywhere
        self._gains = gains * counts * says

    def cut(self, model: str, background: Pixels) -> Cut:
        """The threshold whose level line follows the edges best. The background moves to its own median."""
        view, (heights, slopes) = self._view, np.empty((2, len(self._places)))
        measure_heights(view.smooth, background, self._places, heights, slopes)
        on_edges, at_nodes = heights[: len(self._weights)], heights[len(self._weights) :]
        mean = on_edges @ self._weights
        reach = 2.5 * np.abs(on_edges - mean) @ self._weights + view.typical_slope / 2
        lowest, step, changes = mean - reach, 2 * reach / LEVELS, np.zeros(LEVELS + 1)
        sum_along_level_lines(heights, slopes, self._gains, lowest, step, changes)
        scores = np.convolve(changes[:-1].cumsum(), np.array([1, 2, 3, 2, 1]) / 9, "same")
        best = float(scores.max())
        threshold = lowest + step * int((scores >= best - (1 - AS_GOOD) * abs(best)).argmax())

        below = at_nodes <= max(threshold, at_nodes.min())
        outside = below & self._is_calm
        outside = outside if 20 * np.count_nonzero(outside) > np.count_nonzero(below) else below
        ground = at_nodes[outside]
        middle = quantile(ground, 0.5)
        ground -= middle
        scatter = float(np.sqrt(ground @ ground / len(ground)))
        background, threshold = background + np.float32(middle), float(max(threshold - middle, step))
        return Cut(model, background, threshold, best, on_edges - middle, outside, scatter)
