"""The image at one size, lightly smoothed, with its edges summed up in cells."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from curvseg_cli.field.estimate.grey import Grey
from curvseg_cli.field.estimate.grid import Grid, eroded, halved, quantile, weighted_median
from curvseg_cli.field.kernels.cells import EDGE_SUMS, edge_sums
from curvseg_cli.jit.arrays import Flags, Pixels
from curvseg_cli.raster.blur import blur

SMOOTHING = 1.0  # px of the view; σ before gradients are taken
LARGEST = 1 << 24  # px in a view; bounds the memory and the length of one kernel call
SMALLEST = 1000  # px in a halved view; fewer do not tell how noisy it is
EDGE = 5.0  # standard deviations of the noise from which a gradient is an edge
QUIET = 0.25  # share of the cells that is taken to hold no edge
QUIET_SLOPE = 1.07  # root mean square gradient of such a cell, in σ of one component, for Gaussian noise
FINEST_STEP = 1e-6  # of the range of floats, which is 0..1; float32 resolves no finer slope at its top
ROUNDING_SLOPE = 0.08  # per px and grey step: σ of a gradient at which the bands of a smooth ramp are noise


@dataclass(frozen=True, kw_only=True)
class View:
    block: int  # px of the image on a side of one px of the view
    grey: Pixels
    smooth: Pixels
    missing: Flags | None
    grid: Grid
    # One value for each cell, of `smooth`:
    known: Flags  # no missing pixel bears on it
    mean: Pixels
    slope: Pixels  # the steepest gradient; 0 where not known
    level: Pixels  # the grey where the gradient is steep: the half level of an edge
    noise_slope: float  # σ of one component of the gradient where there is no edge

    @property
    def clarity(self) -> float:
        """The steepest edge in standard deviations of the noise. Gaussian noise alone reaches about 5."""
        return float(self.slope.max()) / self.noise_slope

    def steep(self, slopes: Pixels) -> Flags:
        """The cells that hold an edge."""
        return slopes >= min(EDGE * self.noise_slope, slopes.max() / 2)

    def typical_edge(self, heights: Pixels, slopes: Pixels, power: float = 2) -> tuple[float, float]:
        """The height and the slope of the edges that hold most of that power of the gradient."""
        steep = self.steep(slopes)
        slopes = slopes[steep]
        weights = slopes**power
        return weighted_median(heights[steep], weights), weighted_median(slopes, weights)

    def negated(self) -> "View":
        return replace(self, grey=-self.grey, smooth=-self.smooth, mean=-self.mean, level=-self.level)


class Pyramid:
    """Views, made on demand, of the image halved again and again, which halves its white noise."""

    def __init__(self, grey: Grey) -> None:
        values, block = grey.values, 1
        known = None if grey.missing is None else (~grey.missing).astype(np.float32)
        while values.size > LARGEST and _can_halve(values):
            values, known, block = _halved(values, known, block)
        self._layers = [(values, known, block)]
        self._views: dict[int, View] = {}
        self._step = grey.step
        self.pixels, self.block = values.size, block  # of the first view

    def views(self, block: int) -> Iterator[View]:
        """From the view with blocks of this size down to the smallest."""
        for index in count((block // self.block).bit_length() - 1):
            while len(self._layers) <= index:
                if not _can_halve(self._layers[-1][0]):
                    return
                self._layers.append(_halved(*self._layers[-1]))
            if index not in self._views:
                self._views[index] = _view(*self._layers[index], self._step)
            yield self._views[index]


def _can_halve(values: Pixels) -> bool:
    return min(values.shape) >= 2 and values.size >= 4 * SMALLEST


def _halved(values: Pixels, known: Pixels | None, block: int) -> tuple[Pixels, Pixels | None, int]:
    return halved(values), None if known is None else halved(known), 2 * block


def _view(values: Pixels, known: Pixels | None, block: int, step: float) -> View:
    grid, missing = Grid.over(values), None
    usable = np.ones(grid.shape, np.bool_)
    if known is not None:
        values, missing = _filled(values, known)
        usable = eroded(grid.sums(values, missing)[0] == 0, 1)
        usable = usable if usable.any() else ~usable
    smooth = blur(values, SMOOTHING, np.empty_like(values))
    sums = np.empty((EDGE_SUMS, *grid.shape), np.float32)
    edge_sums(smooth, grid.rows, grid.columns, np.empty((EDGE_SUMS + 1, values.shape[1]), np.float32), sums)
    steepest, total, squares, weights, moments = sums
    areas = np.multiply.outer(*(np.diff(edges).astype(np.float32) for edges in (grid.rows, grid.columns)))
    mean = np.divide(total, areas, out=total)
    quiet = math.sqrt(quantile(squares / areas if missing is None else (squares / areas)[usable], QUIET)) / 2
    return View(
        block=block,
        grey=values,
        smooth=smooth,
        missing=missing,
        grid=grid,
        known=usable,
        mean=mean,
        slope=np.sqrt(steepest) * usable / 2,
        level=np.divide(moments, weights, out=mean.copy(), where=weights > 1e-30),
        noise_slope=max(quiet / QUIET_SLOPE, ROUNDING_SLOPE * max(step, FINEST_STEP)),
    )


def _filled(values: Pixels, known: Pixels) -> tuple[Pixels, Flags]:
    """The values with small gaps filled from around them, and the gaps that remain."""
    whole = (known == 1).astype(np.float32)
    weight = blur(whole, SMOOTHING, np.empty_like(values))
    around = blur(values * whole, SMOOTHING, whole)
    filled = np.divide(around, weight, out=values.copy(), where=(known < 1) & (weight > 0.25))
    return filled, np.maximum(weight, known) < 0.5
