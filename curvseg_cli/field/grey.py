"""The grey values as float32, rid of what would spoil every estimate: huge ranges, gaps and hot pixels."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from curvseg_cli.field.grid import SAMPLE, sampled
from curvseg_cli.jit.arrays import Flags, Indices, Pixels
from curvseg_cli.raster.bands import bands
from curvseg_cli.read.picture import Picture

TAIL = 0.01  # share of the pixels at each end that may be hot
HOT = 1.5  # times as far from the median as any pixel that has company
COMPANY = 2  # neighbours at least half as high; a pixel of a thin line has two, a hot pair only one
MOST_SUSPECTS = 1 << 20  # pixels; more than these are an object
FEWEST_STEPS = 4  # between the darkest and the brightest; larger steps are drawn, not rounded
HEADROOM = 0.25  # of float32's range, so that differences of floats do not overflow

AROUND = np.array([(y, x) for y in (-1, 0, 1) for x in (-1, 0, 1) if y or x]).T[:, :, None]


@dataclass(frozen=True)
class Grey:
    """The file's grey value is `offset + scale * values`."""

    values: Pixels
    missing: Flags | None  # where `values` holds the median in place of data
    offset: float
    scale: float
    low: float  # the extremes of `values`
    high: float
    step: float  # between neighbouring values that the file could hold
    full_range: tuple[float, float]  # black and white of the file's type, as `values` would hold them
    between: float  # the share of a sample of the pixels that lies between the extremes

    def in_file(self, value: float) -> float:
        return self.offset + self.scale * value


def load_grey(picture: Picture, *, mend: bool) -> Grey:
    """A copy of the picture's values. `mend` replaces hot and dead pixels by their surroundings."""
    values, missing, offset, scale = picture.grey.astype(np.float32), picture.missing, 0.0, 1.0
    floating = picture.grey.dtype.kind == "f"
    if floating and max(values.max(), -values.min()) > HEADROOM * np.finfo(np.float32).max:
        values *= HEADROOM
        scale /= HEADROOM
    # Whole numbers are searched and sorted as they are stored, in a fifth of the time.
    source = values if floating or missing is not None else picture.grey
    sample = _histogram(source, missing)
    middle = float(sample[len(sample) // 2])
    if missing is not None:
        np.copyto(values, middle, where=missing)
    low, high = (_extreme(values, source, sample, side, mend) for side in (-1, 1))
    gaps = sample[1:] - sample[:-1]
    step = float(gaps.min(initial=(high - low) / FEWEST_STEPS, where=gaps > 0))
    between = max(int(sample.searchsorted(high) - sample.searchsorted(low, "right")), 0) / len(sample)
    black, white = (end / scale for end in picture.full_range)
    if floating and high > low:
        span = high - low
        values -= low
        values /= span
        ends = (black - low) / span, (white - low) / span
        return Grey(
            values, missing, scale * low, scale * span, 0.0, float(values.max()), step / span, ends, between
        )
    return Grey(values, missing, offset, scale, low, high, step, (black, white), between)


def _histogram(values: NDArray[Any], missing: Flags | None) -> Pixels:
    """A sorted sample of the values that are not missing; one zero if all are."""
    sample = sampled(values, SAMPLE).ravel()
    if missing is not None:
        sample = sample[~sampled(missing, SAMPLE).ravel()]
        if len(sample) < SAMPLE:
            sample = values[~missing]
    ordered = np.sort(sample, kind=None if sample.dtype.kind == "f" else "stable")
    return ordered.astype(np.float32) if len(sample) else np.zeros(1, np.float32)


def _extreme(values: Pixels, source: NDArray[Any], sample: Pixels, side: int, mend: bool) -> float:
    """The highest value for side 1, the lowest for -1; with `mend`, once the hot pixels there are gone."""
    tail = int(TAIL * len(sample))
    near, far = (float(sample[rank]) for rank in (tail, -1 - tail)[::side])
    middle = float(sample[len(sample) // 2])
    usual = side * (far - middle) + abs(far - near) / 2
    place = source.argmax() if side > 0 else source.argmin()
    suspect = mend and side * (float(values.flat[place]) - middle) > HOT * usual
    if suspect and _suspects(values, np.array([place]), middle, side)[1][0]:
        _mend(values, middle, usual, side)
        place = values.argmax() if side > 0 else values.argmin()
    return float(values.flat[place])


def _mend(values: Pixels, middle: float, usual: float, side: int) -> None:
    """Replace the lone pixels that lie far beyond both the usual reach and every pixel that has company."""
    places = _beyond(values, middle + side * usual, side)
    heights, lone, surroundings = _suspects(values, places, middle, side)
    if usual := float(heights.max(initial=usual, where=~lone)):  # else lone pixels are all there is to see
        hot = heights > HOT * usual
        values.flat[places[hot]] = np.median(surroundings[:, hot], axis=0)


def _beyond(values: Pixels, bound: float, side: int) -> Indices:
    compare = np.greater if side > 0 else np.less
    found, count = [], 0
    for band in bands(*values.shape):
        found.append(np.flatnonzero(compare(values[band], bound)) + band.start * values.shape[1])
        count += len(found[-1])
        if count > MOST_SUSPECTS:
            return np.empty(0, np.int64)
    return np.concatenate(found)


def _suspects(values: Pixels, places: Indices, middle: float, side: int) -> tuple[Pixels, Flags, Pixels]:
    """How far each pixel lies from the median, whether it lacks company there, and its neighbours."""
    height, width = values.shape
    rows, columns = places // width + AROUND[0], places % width + AROUND[1]
    inside = (rows >= 0) & (rows < height) & (columns >= 0) & (columns < width)
    surroundings = np.where(inside, values.take(rows * width + columns, mode="clip"), np.float32(middle))
    heights = side * (values.take(places) - middle)
    company = (side * (surroundings - middle) >= heights / 2).sum(axis=0)
    return heights, company < COMPANY, surroundings
