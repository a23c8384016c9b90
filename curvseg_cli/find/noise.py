"""The noise of single pixels."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from curvseg_cli.find.kernels.noise import TILE, measure_tiles
from curvseg_cli.jit.arrays import Flags, Pixels
from curvseg_cli.raster.resample import lattice

TILES = 16  # along each axis; the estimate is then good to about 2%
QUIET = 0.25  # share of the tiles that is taken to hold no edge
QUIET_VARIANCE = 0.78  # of such a tile, for white Gaussian noise of variance 1


def pixel_noise(grey: Pixels, missing: Flags | None = None) -> float:
    """The standard deviation of white noise, from mixed differences, which light and level edges lack."""
    if min(grey.shape) < TILE:
        return 0.0
    tops, lefts = (lattice(size - TILE + 1, TILES) for size in grey.shape)
    variances = np.empty((len(tops), len(lefts)))
    measure_tiles(grey, tops, lefts, variances)
    if missing is not None:
        known = ~sliding_window_view(missing, (TILE, TILE))[np.ix_(tops, lefts)].any(axis=(2, 3))
        variances = variances[known] if known.any() else variances
    return math.sqrt(np.sort(variances, axis=None)[int(QUIET * (variances.size - 1))] / QUIET_VARIANCE)
