"""Gaussian blur."""

from functools import lru_cache

import numpy as np

from curvseg_cli.jit.arrays import Pixels
from curvseg_cli.raster.bands import bands
from curvseg_cli.raster.kernels.blur import filter_rows

REACH = 3.0  # σ; the weights beyond add up to under 0.3%


def blur(source: Pixels, sigma: float) -> Pixels:
    """A copy that is blurred by `sigma` px. Edge pixels continue outwards."""
    return convolve(source, gaussian_weights(sigma)) if sigma > 0 else source.copy()


@lru_cache(maxsize=8)
def gaussian_weights(sigma: float) -> Pixels:
    """A sampled Gaussian from its centre outwards, to an odd radius."""
    weights = np.exp(-0.5 * (np.arange((round(REACH * sigma) | 1) + 1) / sigma) ** 2)
    return np.asarray(weights / (2 * weights.sum() - 1), np.float32)


def convolve(source: Pixels, weights: Pixels) -> Pixels:
    """Filter along both axes with symmetric `weights`, given from the centre outwards to an odd radius."""
    (height, width), out = source.shape, np.empty_like(source)
    padded = np.empty(width + 2 * (len(weights) - 1), np.float32)
    for band in bands(height, width):
        filter_rows(source, weights, band.start, band.stop, padded, out)
    return out
