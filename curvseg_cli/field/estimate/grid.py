"""Coarse grids over an image, laid out so that mirroring the image mirrors the grid."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from curvseg_cli.field.kernels.cells import CLASS_SUMS, class_sums, halve_rows, rescale_rows
from curvseg_cli.jit.arrays import Flags, Floats, Indices, Pixels
from curvseg_cli.raster.bands import bands
from curvseg_cli.raster.blur import blur

CELL = 4  # px on a side; about the width of a pen stroke, the finest thing that has a level of its own
MIDDLE = 0.25  # share of the weight that a weighted median averages over
WIDEST_BLUR = 4.0  # cells; a wider blur is done on a halved grid, which costs a quarter

Array = TypeVar("Array", bound=NDArray[Any])


@lru_cache(maxsize=64)
def lattice(size: int, count: int) -> Indices:
    """About `count` evenly spread indices below `size`, the same when counted from the other end."""
    if size <= count:
        return np.arange(size)
    half = ((np.arange(count // 2) + 0.5) * (size / count)).astype(np.int64)
    return np.concatenate((half, size - 1 - half[::-1]))


def sampled(image: Array, count: int) -> Array:
    """The pixels on a lattice of at most `count` rows and columns."""
    rows, columns = (lattice(size, count) for size in image.shape)
    return image.take(rows, axis=0).take(columns, axis=1)  # type: ignore[return-value]


def halved(image: Pixels) -> Pixels:
    out = np.empty((image.shape[0] // 2, image.shape[1] // 2), np.float32)
    for band in bands(*out.shape):
        halve_rows(image, band.start, band.stop, out)
    return out


@lru_cache(maxsize=16)
def _cell_edges(size: int) -> Indices:
    count = max(size // CELL, 1)
    count -= size % 2 == 1 and count % 2 == 0  # an odd size has no edge in its middle
    half = (np.arange(count // 2 + 1) * (size / count) + 0.5).astype(np.int64)
    return np.concatenate((half, size - half[: (count + 1) // 2][::-1]))


@dataclass(frozen=True)
class Grid:
    """Cells of about CELL × CELL px."""

    rows: Indices  # the edges between the cells, both ends included
    columns: Indices

    @classmethod
    def over(cls, image: NDArray[Any]) -> "Grid":
        return cls(*map(_cell_edges, image.shape))

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows) - 1, len(self.columns) - 1

    def sums(self, grey: Pixels, chosen: Flags) -> Floats:
        """For each cell the count, the sum and the sum of squares of its chosen pixels."""
        out = np.empty((CLASS_SUMS, *self.shape))
        class_sums(grey, chosen, self.rows, self.columns, np.empty((CLASS_SUMS, grey.shape[1])), out)
        return out

    def above(self, grey: Pixels, level: Pixels) -> Flags:
        """The pixels that lie above the level of their cell; `level` may be 1 × 1."""
        if level.size == 1:
            return grey > level.item()
        return grey > level.repeat(np.diff(self.columns), axis=1).repeat(np.diff(self.rows), axis=0)


@lru_cache(maxsize=8)
def _between_nodes(size: int, nodes: int) -> tuple[Indices, Pixels]:
    """For each pixel the node before it and its share of the way to the next. Nodes are cell centres."""
    place = ((np.arange(size) + 0.5) * (nodes / size) - 0.5).clip(0, nodes - 1)
    before = place.astype(np.int64)
    return before, (place - before).astype(np.float32)


def rescale(grey: Pixels, zero: Pixels, unit: Pixels, out: Pixels) -> Pixels:
    """(grey - zero) / unit into `out`, which may be `grey`. Both are grids of one shape over the image."""
    height, width = grey.shape
    if zero.size == 1:
        for band in bands(height, width):
            np.divide(np.subtract(grey[band], zero.item(), out[band]), unit.item(), out[band])
        return out
    surfaces, work = np.array((zero, unit), np.float32), np.empty((4, width), np.float32)
    (rows, down), (columns, across) = map(_between_nodes, grey.shape, zero.shape)
    for band in bands(height, width):
        rescale_rows(grey[band], surfaces, rows[band], down[band], columns, across, work, out[band])
    return out


def spread(cells: NDArray[Any], sigma: float) -> Pixels:
    """A Gaussian blur of `sigma` cells, at a cost that does not grow with it."""
    grid = np.array(cells, np.float32)
    if sigma <= WIDEST_BLUR or min(grid.shape) < 2:
        return blur(grid, min(sigma, max(grid.shape)), grid)
    coarse = spread(halved(grid), sigma / 2)
    grid.fill(0)
    return rescale(grid, -coarse, np.ones_like(coarse), grid)


def local_mean(values: NDArray[Any], weights: NDArray[Any], sigma: float, usual: Any, trust: float) -> Pixels:
    """The weighted mean around each cell, which gives way to `usual` where the weight falls below `trust`."""
    total = spread(values * weights, sigma) + trust * usual
    return np.asarray(total / (spread(weights, sigma) + trust), np.float32)


def eroded(image: Array, radius: int) -> Array:
    """The least value in the square around each element, in a number of passes that is log(radius)."""
    height, width = image.shape
    tall, wide = min(radius, height - 1), min(radius, width - 1)
    stride = width + wide  # one margin serves the rows on both its sides
    line = np.full(
        (height + 2 * tall + 1) * stride + wide, True if image.dtype == bool else np.inf, image.dtype
    )
    line[tall * stride + wide :][: height * stride].reshape(height, stride)[:, :width] = image
    for window, unit in ((2 * tall + 1, stride), (2 * wide + 1, 1)):  # long runs, where rows would be short
        covered = 1
        while step := min(covered, window - covered):
            line = np.minimum(line[: -step * unit], line[step * unit :])
            covered += step
    return line[: height * stride].reshape(height, stride)[:, :width].copy()  # type: ignore[return-value]


def weighted_median(values: NDArray[Any], weights: NDArray[Any]) -> float:
    """The mean of the middle of the weight: a median that moves smoothly with the data."""
    order = np.argsort(values)
    total = np.cumsum(weights[order], dtype=np.float64)
    first, last = (0.5 - MIDDLE / 2) * total[-1], (0.5 + MIDDLE / 2) * total[-1]
    inside = np.minimum(total, last) - np.maximum(total - weights[order], first)
    np.maximum(inside, 0, out=inside)
    return float(inside @ values[order] / inside.sum())


def quantile(values: NDArray[Any], share: float) -> float:
    """The value with that share of the others below it; a tenth of the overhead of numpy's own."""
    rank = int(share * (values.size - 1))
    return float(np.partition(values, rank, axis=None)[rank])
