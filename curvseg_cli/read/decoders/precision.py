"""Bring samples of any type to uint8, uint16 or float32 without losing their signal."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from curvseg_cli.raster.bands import bands as row_bands
from curvseg_cli.read.decoders.raster import Raster, Samples

FLOAT32_WHOLE = 2.0**24  # up to here float32 holds every whole number
MIN_RELATIVE_SPREAD = 2.0**-12  # of the values' size: below it float32 has under 4096 steps for the signal
MAX_EXPONENT = 30  # of ten, either way: float32 ends at 38
NO_DATA_SHARE = 0.99  # of a float type's largest value: from there on it marks no data, declared or not
SAMPLE_PIXELS = 1 << 16  # px from which a median is taken


def narrowed(raster: Raster) -> Raster:
    """The raster in a type that Picture allows: finite, with a typical value where data are missing."""
    samples, missing = raster.samples, _missing(raster)
    if missing is raster.missing is None and samples.dtype in (np.uint8, np.uint16, np.float32):
        return raster
    if missing is not None and missing.all():
        blank = replace(raster, samples=np.zeros(samples.shape, np.float32), missing=missing)
        return blank.warned("no pixel has a value: all are NaN or no-data")
    if missing is not None:
        samples = np.where(missing[..., None], typical(samples, ~missing), samples)
    raster = replace(raster, samples=samples, missing=missing)
    if samples.dtype.kind in "bu" and samples.itemsize <= 2:
        return replace(raster, samples=samples.astype(f"u{samples.itemsize}", copy=False))
    if np.can_cast(samples.dtype, np.float32):
        return replace(raster, samples=samples.astype(np.float32, copy=False))
    return _rebased(raster)


def typical(samples: Samples, chosen: NDArray[np.bool_]) -> Samples:
    """The median of each band over the chosen pixels, of which there must be some."""
    step = 1 + math.isqrt(int(np.count_nonzero(chosen)) // SAMPLE_PIXELS)
    some = samples[::step, ::step][chosen[::step, ::step]]
    some = some if len(some) else samples[chosen]
    return np.asarray(np.partition(some, len(some) // 2, axis=0)[len(some) // 2])


def _missing(raster: Raster) -> NDArray[np.bool_] | None:
    samples, missing = raster.samples, raster.missing
    if samples.dtype.kind == "f":
        limit = np.inf if samples.itemsize == 2 else NO_DATA_SHARE * np.finfo(samples.dtype).max
        if not (-limit < samples.min() and samples.max() < limit):
            unusable = np.asarray(~((-limit < samples) & (samples < limit)).all(axis=2))
            missing = unusable if missing is None else missing | unusable
    return missing if missing is not None and missing.any() else None


def _rebased(raster: Raster) -> Raster:
    """Round wide types to float32, first taking off an offset or a scale that would swallow the signal."""
    samples = raster.samples
    colours = 1 if samples.shape[2] < 3 else 3
    colour = samples[..., :colours]
    low, high = float(colour.min()), float(colour.max())
    offset = _offset(colour, low, high)
    exponent = math.floor(math.log10(max(high - float(offset), float(offset) - low) or 1))
    scale = 10.0 ** max(exponent, -300) if abs(exponent) > MAX_EXPONENT else 1.0
    narrow = np.empty(samples.shape, np.float32)
    for rows in row_bands(*samples.shape[:2]):
        narrow[rows, :, :colours] = _difference(colour[rows], offset) / scale
        narrow[rows, :, colours:] = samples[rows, :, colours:].clip(0, FLOAT32_WHOLE**2)
    if offset == 0 and scale == 1:
        return replace(raster, samples=narrow)
    changes = {f"counted from {offset}": offset != 0, f"divided by {scale:g}": scale != 1}
    change = " and ".join(words for words, is_made in changes.items() if is_made)
    warning = f"grey values were {change} to keep their precision: --levels and the results use these values"
    black, white = (end - float(offset) for end in raster.full_range) if scale == 1 else (0.0, 1.0)
    return replace(raster, samples=narrow, full_range=(black, white)).warned(warning)


def _offset(colour: Samples, low: float, high: float) -> np.number:
    """The median where the signal is too small beside it, else 0."""
    step = 1 + math.isqrt(colour.size // SAMPLE_PIXELS)
    some = np.sort(colour[::step, ::step], axis=None)
    median: np.number = some[len(some) // 2]
    size = abs(float(median))
    if size > FLOAT32_WHOLE:  # a few dead pixels must not hide an offset as large as this
        low, high = float(some[len(some) // 100]), float(some[-1 - len(some) // 100])
    drowned = high - low < MIN_RELATIVE_SPREAD * size and colour.min() != colour.max()
    return median if drowned else median.dtype.type(0)


def _difference(values: Samples, offset: np.number) -> Samples:
    """values - offset, exact for small differences and with no wrapping of whole numbers."""
    if values.dtype.kind == "f" or offset == 0:
        return np.asarray(values - offset)
    size = (np.maximum(values, offset) - np.minimum(values, offset)).view(f"u{values.itemsize}")
    return np.asarray(np.where(values < offset, -1.0, 1.0) * size)
