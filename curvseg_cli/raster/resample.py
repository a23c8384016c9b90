"""Between an image and a coarser grid that spans it. Mirroring the one mirrors the other."""

import math
from functools import lru_cache

import numpy as np

from curvseg_cli.jit.arrays import Indices, Pixels
from curvseg_cli.raster.kernels.resample import mix_rows

Taps = tuple[Indices, Pixels]  # for each new row, the first old one that it is made of and their weights


@lru_cache(maxsize=64)
def lattice(size: int, count: int) -> Indices:
    """About `count` evenly spread indices below `size`, the same when counted from the other end."""
    if size <= count:
        return np.arange(size)
    half = ((np.arange(count // 2) + 0.5) * (size / count)).astype(np.int64)
    return np.concatenate((half, size - 1 - half[::-1]))


def reduced(image: Pixels, height: int, width: int) -> Pixels:
    """The mean over each cell of a grid of this size."""
    if image.shape == (height, width):
        return image
    rows = _mixed(image, _by_area(len(image), height))
    return np.ascontiguousarray(_mixed(rows.T, _by_area(image.shape[1], width)).T)


def widened(
    grid: Pixels, shape: tuple[int, ...], rows: slice = np.s_[:], columns: slice = np.s_[:]
) -> Pixels:
    """Some rows and columns of the image of this shape that lies bilinearly between the cells' centres."""
    if grid.size == 1:
        return grid  # which broadcasts
    if grid.shape == shape:
        return grid[rows, columns]
    (tops, down), (lefts, across) = _between(len(grid), shape[0]), _between(grid.shape[1], shape[1])
    tops = tops[rows]
    wide = _mixed(grid[tops[0] : tops[-1] + 2].T, (lefts[columns], across[columns]))
    return _mixed(wide.T, (tops - tops[0], down[rows]))


def noise_kept(shape: tuple[int, ...], cells: tuple[int, ...]) -> float:
    """Of white noise in an image, the share that shows in the steps between neighbours of its reduction."""
    variance, shared = 1.0, 0.0
    for size, count in zip(shape, cells, strict=True):
        cuts = np.arange(count) * size / count % 1  # a pixel that two cells share makes them alike
        overlap = float(np.mean(cuts * (1 - cuts))) * count / size
        variance, shared = (
            variance * (1 - 2 * overlap) * count / size,
            shared + overlap / (1 - 2 * overlap) / 2,
        )
    return math.sqrt(variance * (1 - shared))


def _mixed(source: Pixels, taps: Taps) -> Pixels:
    out = np.empty((len(taps[0]), source.shape[1]), np.float32)
    mix_rows(np.ascontiguousarray(source), *taps, out)
    return out


@lru_cache(maxsize=16)
def _by_area(size: int, cells: int) -> Taps:
    bounds = np.arange(cells + 1) * size / cells
    firsts = bounds[:-1].astype(np.int64)
    steps = firsts[:, None] + np.arange(2 * math.ceil(np.max(bounds[1:] - firsts) / 2) + 1)
    return firsts, (np.diff(steps.clip(bounds[:-1, None], bounds[1:, None])) * cells / size).astype(
        np.float32
    )


@lru_cache(maxsize=16)
def _between(cells: int, size: int) -> Taps:
    shares, firsts = np.modf(((np.arange(size) + 0.5) * cells / size - 0.5).clip(0, cells - 1))
    return firsts.astype(np.int64), np.column_stack((1 - shares, shares)).astype(np.float32)
