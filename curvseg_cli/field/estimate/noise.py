"""The noise of single pixels, and the smoothing that it calls for."""

import numpy as np

from curvseg_cli.field.estimate.grey import Grey
from curvseg_cli.field.estimate.grid import lattice, quantile
from curvseg_cli.field.estimate.levels import MOST_SMOOTHING, Levels

TILE = 8  # px on a side: enough to hold the impulses of sparse noise, and to fit between objects
TILES = 16  # along each axis; the estimate is then good to about 2%
QUIET = 0.25  # share of the tiles that is taken to hold no edge
QUIET_VARIANCE = 0.78  # of such a tile, for white Gaussian noise of variance 1

CLEAN = 0.025  # of the contrast: noise that sharpening leaves far from the half level
LEAST_SMOOTHING = 0.3  # px; a sampled Gaussian that is narrower does nothing
SMOOTHING = (
    2.6  # px more for each unit of white noise, which leaves at most 0.11: over 4.6 σ to the half level
)
FAINTEST = 0.35  # of the typical contrast; smoothing for anything fainter would cost the rest too much
ODD = 1.5  # noise this much above what pixels show is in grains or impulses, and gets as much more smoothing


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


def smoothing_for(found: Levels | None, noise: float, contrast: float) -> float:
    """σ in px of the Gaussian that keeps the noise from the half level; 0 for a clean image."""
    if found is None:
        return 0.0 if noise < CLEAN * contrast else min(_against(noise / contrast), MOST_SMOOTHING)
    white, contrast = max(noise, found.white_noise), contrast * max(found.faintest, FAINTEST)
    if not found.calming:
        if white * max(found.blur, 1.0) < CLEAN * contrast:
            return 0.0
        white *= ODD if white > ODD * noise else 1.0
    return min(max(_against(white / contrast), found.calming), found.most_smoothing)


def _against(white_noise: float) -> float:
    return LEAST_SMOOTHING + SMOOTHING * white_noise
