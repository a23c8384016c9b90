"""Coarse grids over an image, laid out so that mirroring the image mirrors the grid."""

from functools import lru_cache
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from curvseg_cli.field.kernels.grid import DIVIDE, SUBTRACT, WRITE, Cells, halve_rows, widen_rows
from curvseg_cli.field.kernels.ranks import BINS, select_by_weight
from curvseg_cli.jit.arrays import Pixels
from curvseg_cli.raster.bands import bands
from curvseg_cli.raster.blur import blur
from curvseg_cli.raster.morphology import ranked
from curvseg_cli.raster.resample import lattice

SAMPLE = 64  # rows and columns that stand for an image; a quantile of them is good to about 2%
NEGLIGIBLE = 0.002  # of a Gaussian's weight: what lies about 3 σ beyond a straight edge
UNWEIGHTED = np.empty(0, np.float32)

Array = TypeVar("Array", bound=NDArray[Any])


def sampled(image: Array, count: int) -> Array:
    """The pixels on a lattice of at most `count` rows and columns."""
    rows, columns = (lattice(size, count) for size in image.shape[:2])
    return image.take(rows, axis=0).take(columns, axis=1)  # type: ignore[return-value]


def halved(image: Pixels) -> Pixels:
    out = np.empty((image.shape[0] // 2, image.shape[1] // 2), np.float32)
    for band in bands(*out.shape):
        halve_rows(image, band.start, band.stop, out)
    return out


@lru_cache(maxsize=16)
def _between_nodes(size: int, nodes: int) -> tuple[Cells, Pixels]:
    """For each pixel the node before it and its share of the way to the next. Nodes are cell centres."""
    place = ((np.arange(size) + 0.5) * (nodes / size) - 0.5).clip(0, nodes - 1)
    before = np.minimum(place, max(nodes - 2, 0)).astype(np.uint32)
    return before, (place - before).astype(np.float32)


def _apply(grid: Pixels, action: int, image: Pixels) -> Pixels:
    """Take the action on an image with the grid that spans it."""
    (rows, down), (columns, across) = map(_between_nodes, image.shape, grid.shape)
    recent = np.empty((2, image.shape[1]), np.float32)
    for band in bands(*image.shape):
        widen_rows(grid, rows[band], down[band], columns, across, recent, action, image[band])
    return image


def rescale(grey: Pixels, zero: Pixels, unit: Pixels) -> Pixels:
    """(grey - zero) / unit, in the place of `grey`. Both are grids over the image."""
    for grid, action, ufunc in ((zero, SUBTRACT, np.subtract), (unit, DIVIDE, np.divide)):
        if grid.size == 1:
            ufunc(grey, grid.item(), grey)
        else:
            _apply(grid, action, grey)
    return grey


def subtracted(image: Pixels, grid: Pixels) -> Pixels:
    return image - (grid.item() if grid.size == 1 else widened(grid, image.shape))


def widened(grid: Pixels, shape: tuple[int, ...]) -> Pixels:
    """The same surface on a grid of this shape."""
    if grid.size == 1:
        return np.full(shape, grid.item(), np.float32)
    return grid if grid.shape == shape else _apply(grid, WRITE, np.empty(shape, np.float32))


def uniform(value: float) -> Pixels:
    """A grid that is the same everywhere."""
    return np.full((1, 1), value, np.float32)


def blurred(image: NDArray[Any], sigma: float) -> Pixels:
    return blur(np.ascontiguousarray(image, np.float32), sigma)


def local_mean(weighted: Pixels, weights: Pixels, sigma: float, usual: float) -> Pixels:
    """The mean within about `sigma` px of values that come times their weights; `usual` where those are 0."""
    total, weights = blurred(weighted, sigma), blurred(weights, sigma)
    total += NEGLIGIBLE * usual
    weights += NEGLIGIBLE
    return np.divide(total, weights, out=total)


def dilated(image: Pixels, radius: int) -> Pixels:
    """The greatest value in the square around each element."""
    return ranked(image, radius, np.maximum, -np.inf)


def weighted_quantile(values: Pixels, weights: Pixels, share: float) -> float:
    """The least value with that share of the weight at or below it."""
    return select_by_weight(values, weights, share, np.empty((2, len(values)), np.float32), np.empty(BINS))


def quantile(values: NDArray[Any], share: float) -> float:
    """The value with that share of the others below it, in single precision."""
    middle_of_rank = (int(share * (values.size - 1)) + 0.5) / values.size
    return weighted_quantile(values.astype(np.float32, copy=False).ravel(), UNWEIGHTED, middle_of_rank)
