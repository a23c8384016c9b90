"""The noise of single pixels."""

import numpy as np

from curvseg_cli.field.grey import Grey
from curvseg_cli.field.grid import lattice, quantile

CLEAN = 0.025  # of the contrast: noise that sharpening leaves far from the half level
TILE = 8  # px on a side: enough to hold the impulses of sparse noise, and to fit between objects
TILES = 16  # along each axis; the estimate is then good to about 2%
QUIET = 0.25  # share of the tiles that is taken to hold no edge
QUIET_VARIANCE = 0.78  # of such a tile, for white Gaussian noise of variance 1


def pixel_noise(grey: Grey) -> float:
    """The standard deviation of white noise, from mixed differences, which light and level edges lack."""
    if min(grey.values.shape) < TILE:
        return 0.0
    rows, columns = (
        np.add.outer(np.arange(TILE), lattice(size - TILE + 1, TILES)) for size in grey.values.shape
    )
    tiles = grey.values.take(rows, axis=0).take(columns, axis=2)
    rough = tiles[1:] - tiles[:-1]
    rough = rough[:, :, 1:] - rough[:, :, :-1]
    variances = np.square(rough, dtype=np.float64).sum(axis=0).sum(axis=1) / (4 * (TILE - 1) ** 2)
    if grey.missing is not None:
        known = ~grey.missing.take(rows, axis=0).take(columns, axis=2).any(axis=(0, 2))
        variances = variances[known] if known.any() else variances
    return float(np.sqrt(quantile(variances, QUIET) / QUIET_VARIANCE))
