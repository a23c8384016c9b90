"""Gaussian blur."""

import math

import numpy as np

from curvseg_cli.jit.arrays import Pixels
from curvseg_cli.raster.bands import bands
from curvseg_cli.raster.kernels.blur import filter_rows

REACH = 3.0  # σ; the weights beyond add up to under 0.3%


def blur(source: Pixels, sigma: float, out: Pixels) -> Pixels:
    """Blur by `sigma` px into `out`, which may be `source`, and return it. Edge pixels continue outwards."""
    return convolve(source, gaussian_weights(sigma), out)


def gaussian_weights(sigma: float) -> Pixels:
    """A sampled Gaussian from its centre outwards."""
    if sigma <= 0:
        return np.ones(1, np.float32)
    weights = np.exp(-0.5 * (np.arange(math.ceil(REACH * sigma) + 1) / sigma) ** 2)
    return np.asarray(weights / (2 * weights.sum() - 1), np.float32)


def convolve(source: Pixels, weights: Pixels, out: Pixels) -> Pixels:
    """Filter along both axes with symmetric `weights`, given from the centre outwards."""
    height, width = source.shape
    radius = len(weights) - 1
    padded = np.empty(width + 2 * radius, np.float32)
    recent = np.empty((min(2 * radius + 1, height), width), np.float32)
    for band in bands(height + radius, width):
        filter_rows(source, weights, band.start, band.stop, padded, recent, out)
    return out
