"""The image reduced until its objects are a few pixels wide, and the edges that it shows there."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from curvseg_cli.field.grey import Grey
from curvseg_cli.field.grid import SAMPLE, blurred, eroded, halved, quantile, sampled, weighted_quantiles
from curvseg_cli.field.kernels.edges import measure_slopes, measure_widths
from curvseg_cli.jit.arrays import Flags, Indices, Pixels

VIEW_PIXELS = (2000, 85_000, 1 << 22)  # fewer tell little; as many as are looked at first; the most
EDGE_SAMPLES = 2048  # pixels that stand for the edges, likewise
MARGIN = 0.2  # of each side, in which edges lose their say: scale bars, labels and vignettes lie there
EDGE = 3.0  # standard deviations of the noise from which a slope is an edge
CLEAR = 7.0  # and that Gaussian noise never reaches
# The power of its slope that an edge counts with: over 1, so that grain does not outvote the objects, and
ORDINARY, STRONGEST = 1.25, 4.0  # so high that only the steepest count
WIDTH = 12.0  # px of a view: enough for a plateau between two edges
MOST_OBJECTS = 0.7  # of the edges; the narrower ones may be texture
ROUNDING_SLOPE = 0.08  # per px and grey step: that of the bands in a rounded ramp, which are noise
RAYLEIGH_QUARTILE = math.sqrt(-2 * math.log(0.75))  # of the slopes of noise, in σ of one component


@dataclass(frozen=True, kw_only=True)
class View:
    block: int  # px of the image on a side of one px of the view
    grey: Pixels
    smooth: Pixels  # blurred by 1 px
    known: Flags | None  # where no missing pixel bears on it, if any is missing
    slopes: Pixels
    says: Pixels  # how much an edge here counts: little near the border and along rows and columns
    noise_slope: float  # σ of one component of the gradient where there is no edge
    clarity: float  # the steepest slope, in that σ
    edges: Indices  # some of the pixels on edges, in the flattened view
    excess: Pixels  # of their slopes over the noise's
    typical_slope: float
    strong_slope: float  # that of the edges which hold most of the gradient's energy

    def upright(self, sign: int) -> "View":
        """With its objects bright, where `sign` is -1 for dark ones."""
        return self if sign > 0 else replace(self, grey=-self.grey, smooth=-self.smooth)

    def width(self, sign: int, power: float, share: float) -> float:
        """In px of the view: that of the objects behind this share of the edges, weighted by that power."""
        widths = np.empty(len(self.edges))
        measure_widths(self.smooth, self.edges, sign, widths)
        return max(weighted_quantiles(widths, self.edge_weights(power), share)[0], 1.0)

    def core(self, mask: Flags, depth: int) -> Flags:
        """The known pixels that lie `depth` px inside a mask, or as deep as a twentieth of it does."""
        mask = mask if self.known is None else mask & self.known
        area = np.count_nonzero(mask)
        for radius in range(depth, 0, -1):
            if 20 * np.count_nonzero(inner := eroded(mask, radius)) > area:
                return inner
        return mask

    def edge_weights(self, power: float) -> Pixels:
        return np.asarray(self.says.take(self.edges) * (self.excess / self.excess.max()) ** power, np.float32)


class Pyramid:
    """The image halved again and again, with a view of each size made when it is first asked for."""

    def __init__(self, grey: Grey) -> None:
        fewest, usual, most = VIEW_PIXELS
        values, gaps = grey.values, None if grey.missing is None else grey.missing.astype(np.float32)
        self._layers, self._grey = {1: (values, gaps)}, grey
        while values.size >= 4 * fewest and min(values.shape) >= 8:
            values, gaps = halved(values), None if gaps is None else halved(gaps)
            self._layers[2 * max(self._layers)] = values, gaps
        sizes = {block: values.size for block, (values, _) in self._layers.items()}
        self._blocks = [block for block in sizes if sizes[block] <= most] or [max(sizes)]
        self._usual = next((block for block in sizes if sizes[block] <= usual), max(sizes))
        self._views: dict[int, View | None] = {}

    def view(self, block: float, sign: int = 1) -> View | None:
        """The one whose blocks are nearest to this size, as a negative for sign -1. None if it is flat."""
        nearest = min(self._blocks, key=lambda other: abs(math.log(other / block)))
        if nearest not in self._views:
            self._views[nearest] = view_of(*self._layers[nearest], nearest, self._grey)
        view = self._views[nearest]
        return view and view.upright(sign)

    def first_view(self) -> View | None:
        """The usual size if its edges are clear, else the nearest size where they are, else the finest."""
        views: list[View] = []
        for block in sorted(self._blocks, key=lambda block: abs(math.log2(block / self._usual) - 0.1)):
            views += filter(None, [self.view(block)])
            if views and views[-1].clarity >= CLEAR:
                return views[-1]
        return min(views, key=lambda view: view.block, default=None)

    def fitted_view(self, view: View, sign: int) -> View:
        """The upright view in which most objects are WIDTH px wide. A finer one may show them thinner."""
        fitted = self.view(view.block * view.width(sign, 1.5, MOST_OBJECTS) / WIDTH)
        if fitted is None or (fitted.block < view.block and fitted.clarity < CLEAR):
            return view.upright(sign)
        return self.fitted_view(fitted, sign) if fitted.block < view.block else fitted.upright(sign)


def view_of(grey: Pixels, gaps: Pixels | None, block: int, whole: Grey) -> View | None:
    """None if it is flat. `gaps` is above 0 where data is missing."""
    smooth, (slopes, says) = blurred(grey, 1.0), np.zeros((2, *grey.shape), np.float32)
    tapers = _taper(grey.shape[0]), _taper(grey.shape[1])
    measure_slopes(smooth, *tapers, slopes, says)
    is_pure = (grey <= whole.low) | (grey >= whole.high)
    if SAMPLE < np.count_nonzero(is_pure) < MARGIN * grey.size:  # black or white was laid over the image
        says *= np.where(eroded(~is_pure, 3), 1, np.outer(*tapers))
    sample, known = sampled(slopes[1:-1, 1:-1], SAMPLE), None
    if gaps is not None and (known := eroded(gaps < 0.25, 2)).any():
        slopes *= known
        says *= known
        sample = slopes[known]
    if not (steepest := float(slopes.max())):
        return None
    noise_slope = max(quantile(sample, 0.25) / RAYLEIGH_QUARTILE, ROUNDING_SLOPE * whole.step)
    least = min(EDGE * noise_slope, steepest / 2)
    edges = np.flatnonzero(slopes > least)
    edges = np.ascontiguousarray(edges[:: len(edges) // EDGE_SAMPLES + 1])
    found = slopes.take(edges)
    excess, say = found - np.float32(least), says.take(edges)
    shares = excess / excess.max() + np.finfo(np.float32).eps
    typical, strong = (weighted_quantiles(found, say * shares**power, 0.5)[0] for power in (ORDINARY, 2))
    return View(
        block=block,
        grey=grey,
        smooth=smooth,
        known=known if known is not None and known.any() else None,
        slopes=slopes,
        says=says,
        noise_slope=noise_slope,
        clarity=steepest / noise_slope,
        edges=edges,
        excess=shares * excess.max(),
        typical_slope=typical,
        strong_slope=strong,
    )


@lru_cache(maxsize=32)
def _taper(size: int) -> Pixels:
    """1 in the middle, falling to a twentieth at both ends."""
    from_end = 0.5 - np.abs((np.arange(size) + 0.5) / size - 0.5)
    return np.asarray(0.05 + 0.95 * np.minimum(from_end / MARGIN, 1) ** 2, np.float32)
