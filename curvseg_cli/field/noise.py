"""The noise of single pixels."""

import math

import numpy as np

from curvseg_cli.field.grey import Grey
from curvseg_cli.field.grid import lattice, quantile
from curvseg_cli.field.kernels.noise import TILE, measure_tiles

CLEAN = 0.025  # of the contrast: noise that sharpening leaves far from the half level
TILES = 16  # along each axis; the estimate is then good to about 2%
QUIET = 0.25  # share of the tiles that is taken to hold no edge
QUIET_VARIANCE = 0.78  # of such a tile, for white Gaussian noise of variance 1


def pixel_noise(grey: Grey) -> float:
    """The standard deviation of white noise, from mixed differences, which light and level edges lack."""
    if min(grey.values.shape) < TILE:
        return 0.0
    tops, lefts = (lattice(size - TILE + 1, TILES) for size in grey.values.shape)
    variances = np.empty((len(tops), len(lefts)))
    measure_tiles(grey.values, tops, lefts, variances)
    if grey.missing is not None:
        rows, columns = np.add.outer(np.arange(TILE), tops), np.add.outer(np.arange(TILE), lefts)
        known = ~grey.missing.take(rows, axis=0).take(columns, axis=2).any(axis=(0, 2))
        variances = variances[known] if known.any() else variances
    return math.sqrt(quantile(variances, QUIET) / QUIET_VARIANCE)
