"""The image reduced until its objects are a few pixels wide, and the edges that it shows there."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from curvseg_cli.field.grey import Grey
from curvseg_cli.field.grid import SAMPLE, blurred, halved, local_mean, quantile, weighted_quantile
from curvseg_cli.field.kernels.edges import MARGIN, describe_edges, measure_slopes, measure_widths
from curvseg_cli.jit.arrays import Flags, Indices, Pixels
from curvseg_cli.notices import listener
from curvseg_cli.raster.morphology import eroded
from curvseg_cli.raster.resample import lattice

VIEW_PIXELS = (2000, 85_000, 1 << 22)  # fewer tell little; as many as are looked at first; the most
EDGE_SAMPLES = 4096  # pixels at most that stand for the edges
WIDTH_SAMPLES = 1024  # of them, drawn by weight, tell the objects' width to a few percent
NODES = 64  # rows and columns of those that stand for all the rest, which are about as many
EDGE, CLEAR = 3.0, 7.0  # σ of the noise from which a slope is an edge, and that Gaussian noise never reaches
ORDINARY = 1.25  # the power of its slope that an edge counts with: over 1, or grain outvotes the objects
STRONG = 1.75  # the power for their widths, where grain must count less still
STRONGEST = 4.0  # the power at which only the steepest count
WIDTH = 14.0  # px of a view: enough for a plateau between two edges
MOST_OBJECTS = 0.7  # of the edges; the narrower ones may be texture
ROUNDING_SLOPE = 0.08  # per px and grey step: that of the bands in a rounded ramp, which are noise
CROWDED = 1.0  # slope per px for each grey value of noise; white noise makes a fifth of that
BYTES_PER_VIEW_PIXEL = 44  # at the peak, with the levels that are read from it
ROUNDING = float(np.finfo(np.float32).eps)  # keeps a weight above 0
RAYLEIGH_QUARTILE = math.sqrt(-2 * math.log(0.75))  # of the slopes of noise, in σ of one component


@dataclass(frozen=True, kw_only=True)
class EdgeSample:
    """An even sample of the pixels on edges."""

    places: Indices  # in the flattened view
    slopes: Pixels
    least: float  # the slope from which a pixel is on an edge
    excesses: Pixels  # of the slopes over that, as shares of the greatest
    stride: int  # pixels that each stands for
    says: Pixels  # how much each counts: little near the border, and along rows and columns
    curvatures: Pixels  # 1/px; positive where the image's bright side is convex

    def weights(self, power: float) -> Pixels:
        """The say, times that power of the slope's excess over the least."""
        return self.says * self.excesses**power

    def slope(self, power: float) -> float:
        """The median by those weights."""
        return weighted_quantile(self.slopes, self.weights(power), 0.5)

    def drawn(self, power: float, count: int) -> tuple[Indices, Pixels]:
        """At most `count` of the places, with weights that stand for those of all."""
        weights = self.weights(power)
        if len(weights) <= count:
            return self.places, weights
        draws = np.rint(weights.cumsum() * (count / weights.sum()))
        draws[1:] = draws[1:] - draws[:-1]
        (chosen,) = (draws > 0).nonzero()
        return self.places.take(chosen), draws.take(chosen)


@dataclass(frozen=True, kw_only=True)
class View:
    block: int  # px of the image on a side of one px of the view
    grey: Pixels
    smooth: Pixels  # blurred by 1 px
    known: Flags | None  # where no missing pixel bears on it, if any is missing
    slopes: Pixels
    noise_slope: float  # σ of one component of the gradient where there is no edge
    clarity: float  # the steepest slope, in that σ
    edges: EdgeSample
    typical_slope: float

    @cached_property
    def nodes(self) -> Indices:
        """A lattice of inner pixels that stand for the view, flattened."""
        return _nodes(*self.grey.shape)

    def upright(self, sign: int) -> "View":
        """With its objects bright, where `sign` is -1 for dark ones."""
        return self if sign > 0 else self._negative

    @cached_property
    def _negative(self) -> "View":
        return replace(self, grey=-self.grey, smooth=-self.smooth)

    def width(self, sign: int, longest: float) -> float:
        """In px of the view: how wide most objects are, up to `longest`."""
        places, weights = self.edges.drawn(STRONG, WIDTH_SAMPLES)
        widths = np.empty(len(places), np.float32)
        measure_widths(self.smooth, places, sign, int(longest), widths)
        return max(weighted_quantile(widths, weights, MOST_OBJECTS), 1.0)

    def core(self, mask: Flags, depth: int) -> Flags:
        """The known pixels that lie `depth` px inside a mask, or as deep as a twentieth of it does."""
        mask = mask if self.known is None else mask & self.known
        area = np.count_nonzero(mask)
        for radius in range(min(depth, max(mask.shape)), 0, -1):
            if 20 * np.count_nonzero(inner := eroded(mask, radius)) > area:
                return inner
        return mask


class Pyramid:
    """The image halved again and again, with a view of each size made when it is first asked for."""

    def __init__(self, grey: Grey) -> None:
        fewest, usual, most = VIEW_PIXELS
        values, gaps = (grey.values, None) if grey.missing is None else _filled(grey.values, grey.missing)
        self._layers, self._grey = {1: (values, gaps)}, grey
        while values.size >= 4 * fewest and min(values.shape) >= 8:
            values, gaps = halved(values), None if gaps is None else halved(gaps)
            self._layers[2 * max(self._layers)] = values, gaps
        sizes = {block: values.size for block, (values, _) in self._layers.items()}
        self._blocks = [block for block in sizes if sizes[block] <= most] or [max(sizes)]
        self.usual = next((block for block in sizes if sizes[block] <= usual), max(sizes))
        self._views: dict[int, View | None] = {}

    def view(self, block: float, sign: int = 1) -> View | None:
        """The one whose blocks are nearest to this size, as a negative for sign -1. None if it is flat."""
        nearest = min(max(1 << round(math.log2(max(block, 1))), self._blocks[0]), self._blocks[-1])
        if nearest not in self._views:
            listener.get().reserve(BYTES_PER_VIEW_PIXEL * self._layers[nearest][0].size)
            self._views[nearest] = _view(*self._layers[nearest], nearest, self._grey)
        view = self._views[nearest]
        return view and view.upright(sign)

    def first_view(self, noise: float) -> View | None:
        """The usual size if its edges are clear, else the nearest size where they are, else the finest.

        All finer sizes come first if the usual one is busier than this noise of pixels makes it.
        """
        usual = self.view(self.usual)
        is_crowded = usual is not None and usual.noise_slope * usual.block > CROWDED * noise
        blocks = sorted(self._blocks, key=lambda block: abs(math.log2(block / self.usual) - 0.1))
        views: list[View] = []
        for block in sorted(blocks, key=lambda block: is_crowded and block > self.usual):
            views += filter(None, [self.view(block)])
            if views and views[-1].clarity >= CLEAR:
                return views[-1]
        return min(views, key=lambda view: view.block, default=None)

    def fitted_view(self, view: View, sign: int) -> View:
        """The upright view in which most objects are WIDTH px wide. A finer one may show them thinner."""
        longest = WIDTH * self._blocks[-1] / view.block  # at which the coarsest is taken
        while True:
            fitted = self.view(view.block * view.width(sign, longest) / WIDTH)
            if fitted is None or (fitted.block < view.block and fitted.clarity < CLEAR):
                return view.upright(sign)
            if fitted.block >= view.block:
                return fitted.upright(sign)
            view, longest = fitted, 2 * WIDTH


def _filled(values: Pixels, missing: Flags) -> tuple[Pixels, Pixels]:
    """The values with small gaps filled from around them, and 1 in the gaps that remain."""
    remaining = missing & (blurred(missing, 1.0) > 0.5)
    around = local_mean(values * ~missing, (~missing).astype(np.float32), 1.0, 0.0)
    return np.where(missing & ~remaining, around, values), remaining.astype(np.float32)


def _view(grey: Pixels, gaps: Pixels | None, block: int, whole: Grey) -> View | None:
    """None if it is flat. `gaps` is above 0 where data is missing."""
    smooth, slopes = blurred(grey, 1.0), np.zeros(grey.shape, np.float32)
    measure_slopes(smooth, slopes)
    known = None if gaps is None else eroded(gaps < 0.25, 2)
    if known is not None and known.any():
        slopes *= known
        sample = slopes[known]
    else:
        known, sample = None, slopes.take(_nodes(*grey.shape))
    if not (steepest := float(slopes.max())):
        return None
    noise_slope = max(quantile(sample, 0.25) / RAYLEIGH_QUARTILE, ROUNDING_SLOPE * whole.step)
    edges = _edges(grey, smooth, slopes, min(EDGE * noise_slope, steepest / 2), whole)
    return View(
        block=block,
        grey=grey,
        smooth=smooth,
        known=known,
        slopes=slopes,
        noise_slope=noise_slope,
        clarity=steepest / noise_slope,
        edges=edges,
        typical_slope=edges.slope(ORDINARY),
    )


def _edges(grey: Pixels, smooth: Pixels, slopes: Pixels, least: float, whole: Grey) -> EdgeSample:
    places = np.flatnonzero(slopes > least)
    stride = len(places) // EDGE_SAMPLES + 1
    places = places[::stride].copy()
    says, central, curvatures = described = np.empty((3, len(places)), np.float32)
    describe_edges(smooth, places, described)
    is_pure = (grey <= whole.low) | (grey >= whole.high)
    if SAMPLE < np.count_nonzero(is_pure) < MARGIN * grey.size:  # black or white was laid over the image
        says *= np.where(eroded(~is_pure, 3).take(places), 1, central)
    least, on_edges = float(np.float32(least)), slopes.take(places)
    excesses = (on_edges - least) / (on_edges.max() - least) + ROUNDING
    return EdgeSample(
        places=places,
        slopes=on_edges,
        least=least,
        excesses=excesses,
        stride=stride,
        says=says,
        curvatures=curvatures,
    )


@lru_cache(maxsize=32)
def _nodes(height: int, width: int) -> Indices:
    rows, columns = (lattice(size - 2, NODES) + 1 for size in (height, width))
    return np.add.outer(rows * width, columns).ravel()
