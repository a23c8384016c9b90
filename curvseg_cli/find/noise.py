"""The noise of single pixels."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from curvseg_cli.find.units import lattice
from curvseg_cli.jit.arrays import Flags, Pixels

CLEAN = 0.025  # of the contrast: noise that sharpening leaves far from the half level
TILE = 8  # px on a side: enough to hold the impulses of sparse noise, and to fit between objects
TILES = 16  # along each axis; the estimate is then good to about 2%
QUIET = 0.25  # share of the tiles that is taken to hold no edge
QUIET_VARIANCE = 0.78  # of such a tile, for white Gaussian noise of variance 1


def pixel_noise(grey: Pixels, missing: Flags | None = None) -> float:
    """The standard deviation of white noise, from mixed differences, which light and level edges lack."""
    if min(grey.shape) < TILE:
        return 0.0
    corners = np.ix_(*(lattice(size - TILE + 1, TILES) for size in grey.shape))
    tiles = sliding_window_view(grey, (TILE, TILE))[corners].reshape(-1, TILE, TILE)
    if missing is not None:
        known = ~sliding_window_view(missing, (TILE, TILE))[corners].any(axis=(2, 3)).ravel()
        tiles = tiles[known] if known.any() else tiles
    mixed = np.diff(np.diff(np.ascontiguousarray(tiles.T), axis=0), axis=1)
    variances = np.sort((mixed * mixed).mean(axis=(0, 1))) / 4
    return math.sqrt(variances[int(QUIET * (len(variances) - 1))] / QUIET_VARIANCE)
