"""A picture's values as float32, rid of what would spoil every estimate: huge ranges, gaps and hot pixels."""

from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from curvseg_cli.jit.arrays import Flags, Indices, Pixels
from curvseg_cli.raster.resample import lattice

SAMPLE = 64  # rows and columns that stand for an image; a quantile of them is good to about 2%
TAIL = 0.01  # share of the pixels at each end that may be hot
HOT = 1.5  # times as far from the median as any pixel that has company
COMPANY = 2  # neighbours at least half as high; a pixel of a thin line has two, a hot pair only one
MOST_SUSPECTS = 1 << 20  # pixels; more than these are an object
ROUNDING = 1e-5  # of the range, by which single precision may carry a value beyond it
AROUND = np.array([(y, x) for y in (-1, 0, 1) for x in (-1, 0, 1) if y or x]).T[:, :, None]

Array = TypeVar("Array", bound=NDArray[Any])


class Units(NamedTuple):
    """The file's value is `offset + scale * value`. The others are values."""

    offset: float
    scale: float
    fill: Pixels  # (channels,): the median, which stands in for pixels without data
    low: float  # the extremes; whatever lies beyond them in a grey image is a hot or dead pixel
    high: float
    has_hot_pixels: bool = False

    @classmethod
    def of(cls, stored: NDArray[Any], missing: Flags | None, *, mend: bool) -> "Units":
        """`stored` is (channels, height, width). With `mend`, hot and dead pixels will be replaced."""
        sample = sampled(stored).reshape(len(stored), -1)
        if missing is not None:
            sample = stored[:, ~missing] if not missing.all() else np.zeros_like(sample)
        low, high = (float(extreme(stored if missing is None else sample)) for extreme in (np.min, np.max))
        sample = np.sort(sample[:, :: sample.shape[1] // SAMPLE**2 or 1].astype(np.float32))
        middle, extremes = sample[:, sample.shape[1] // 2].astype(np.float64), (low, high)
        if mend and len(stored) == 1:
            grey = stored[0] if missing is None else np.where(missing, middle.astype(stored.dtype), stored[0])
            low, high = _extreme(grey, sample[0], low, -1), _extreme(grey, sample[0], high, 1)
        offset, scale = (low, high - low) if stored.dtype.kind == "f" and high > low else (0.0, 1.0)
        fill = ((middle - offset) / scale).astype(np.float32)
        return cls(
            offset, scale, fill, (low - offset) / scale, (high - offset) / scale, extremes != (low, high)
        )

    def in_file(self, value: float) -> float:
        return self.offset + self.scale * float(value)

    def from_file(self, value: float) -> float:
        return (value - self.offset) / self.scale

    def values(self, stored: NDArray[Any], missing: Flags | None) -> Pixels:
        """A copy of these pixels, or of any others like them."""
        values = np.empty(stored.shape, np.float32)
        with np.errstate(over="ignore"):
            if (self.offset, self.scale) == (0, 1):
                values[:] = stored
            else:
                for out, plane in zip(values, stored, strict=True):
                    np.divide(
                        np.subtract(plane, self.offset, dtype=np.float64), self.scale, out, casting="unsafe"
                    )
        if missing is not None:
            values[:, missing] = self.fill[:, None]
        if self.has_hot_pixels:
            grey, slack = values[0], ROUNDING * (self.high - self.low)
            places = np.flatnonzero((grey < self.low - slack) | (grey > self.high + slack))
            grey.flat[places] = np.median(_around(grey, places, self.fill[0]), axis=0).clip(
                self.low, self.high
            )
        return values


def sampled(image: Array, count: int = SAMPLE) -> Array:
    """The pixels on a lattice over the last two axes, which is the same when the image is mirrored."""
    rows, columns = (lattice(size, count) for size in image.shape[-2:])
    return image[..., rows, :].take(columns, axis=-1)  # type: ignore[return-value]


def _extreme(grey: NDArray[Any], sample: NDArray[Any], utmost: float, side: int) -> float:
    """The highest value for side 1 and the lowest for -1, but for lone pixels far beyond all the others."""
    tail, middle = int(TAIL * len(sample)), float(sample[len(sample) // 2])
    near, far = (float(sample[rank]) for rank in (tail, -1 - tail)[::side])
    usual = side * (far - middle) + abs(far - near) / 2
    if side * (utmost - middle) <= HOT * usual:
        return utmost
    if not _lone(grey, np.array([grey.argmax() if side > 0 else grey.argmin()]), middle, side)[1][0]:
        return utmost
    places = np.flatnonzero((np.greater if side > 0 else np.less)(grey, np.float64(middle + side * usual)))
    if len(places) > MOST_SUSPECTS:
        return utmost
    heights, lone = _lone(grey, places, middle, side)
    usual = float(heights.max(initial=usual, where=~lone))
    if not usual or heights.max() <= HOT * usual:  # at 0, lone pixels are all there is to see
        return utmost
    return middle + side * float(heights.max(initial=usual, where=heights <= HOT * usual))


def _lone(grey: NDArray[Any], places: Indices, middle: float, side: int) -> tuple[NDArray[Any], Flags]:
    """How far each pixel lies from the median, and whether it lacks company there."""
    heights = side * (grey.take(places).astype(np.float64) - middle)
    return heights, (side * (_around(grey, places, middle) - middle) >= heights / 2).sum(axis=0) < COMPANY


def _around(grey: NDArray[Any], places: Indices, outside: float) -> NDArray[Any]:
    height, width = grey.shape
    rows, columns = places // width + AROUND[0], places % width + AROUND[1]
    inside = (rows >= 0) & (rows < height) & (columns >= 0) & (columns < width)
    return np.where(inside, grey.take(rows * width + columns, mode="clip"), np.float64(outside))
