"""What every decoder hands over."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from curvseg_cli.errors import InputError
from curvseg_cli.read.picture import MapGrid, PixelSize, Plane, Window

Samples = NDArray[Any]

MOST_BANDS = 4  # that are held of a pixel: three colours and alpha
SIDE_PER_BAND = 4  # an axis this many times shorter than both others is no side of an image
METRES_PER_INCH = 0.0254
INCH, CENTIMETRE = 2, 3  # as units of resolution
TRUNCATED = "the file is truncated"


class Header(NamedTuple):
    width: int  # as stored, before the orientation is applied
    height: int
    orientation: int = 1  # as in EXIF, 1 to 8
    dpi: tuple[float, float] | None = None
    pixel_size: PixelSize | None = None
    map_grid: MapGrid | None = None
    pixel_bytes: int = MOST_BANDS  # once decoded, at most
    bands: int = 1  # in the page, where a decoder can leave some out
    least_pixels: int = 0  # that even the smallest window takes to decode
    is_tinted: bool = False  # as in Stored


@dataclass(frozen=True)
class Raster:
    """One page as stored, with higher values where it is brighter."""

    samples: Samples  # (height, width, bands): grey, grey and alpha, RGB, or RGB and alpha
    full_range: tuple[float, float]
    missing: NDArray[np.bool_] | None = None
    warnings: tuple[str, ...] = ()
    indices: Samples | None = None  # (height, width), where the samples were looked up in a palette
    palette: Samples | None = None  # (n, 3)
    numbers: Samples | None = None  # (height, width), where grey samples are these stretched or inverted
    top: int | None = None  # the largest that the numbers can be
    bands: Samples | None = None  # as stored, where the samples are not; with no band if some were left out
    band: int | None = None  # counted from 1, where the samples are the one band that was asked for
    is_bare: bool = False  # an array, in which nothing says that a band is a colour or alpha
    is_opaque: bool = False  # the file has an alpha band that is white throughout, which the samples lack

    def without(self, pixels: NDArray[np.bool_]) -> "Raster":
        """With these pixels missing too."""
        return replace(self, missing=pixels if self.missing is None else self.missing | pixels)

    def warned(self, warning: str) -> "Raster":
        return replace(self, warnings=(*self.warnings, warning))


class Decoder(Protocol):
    pages: int

    def select(self, index: int) -> Header:
        """Turn to a page, counted from 0."""

    def decode(self, band: int | None) -> Raster:
        """The samples of the selected page. If one band is asked for, a decoder may leave out the others."""


class WindowDecoder(ABC):
    """A decoder that reads no more than the window and the bands that are asked for."""

    pages: int
    planes: list[Plane] | None = None  # where the file has axes

    @abstractmethod
    def select(self, index: int) -> Header: ...

    @abstractmethod
    def decode(self, band: int | None, window: Window | None = None) -> Raster: ...

    @abstractmethod
    def stored(self, bands: list[int], window: Window) -> Samples:
        """(height, width, bands): the numbers of these bands, counted from 0."""


def colour_bands(samples: Samples) -> Samples:
    """Grey or RGB, without alpha."""
    return samples[..., : 1 if samples.shape[2] < 3 else 3]


def from_palette(indices: Samples, palette: Samples) -> Raster:
    """`palette` has a row of RGB or RGBA for each index. An index past its end is black."""
    table = np.zeros((max(len(palette), 256), palette.shape[1]), palette.dtype)
    table[:, 3:] = range_of(palette.dtype)[1]
    table[: len(palette)] = palette
    is_grey = table.shape[1] == 3 and (table == table[:, :1]).all()
    if is_grey and indices.dtype == table.dtype == np.uint8:  # four times as fast as `take`
        samples = np.frombuffer(bytearray(indices.data).translate(table[:256, 0].tobytes()), np.uint8)
        samples = samples.reshape(*indices.shape, 1)
    else:
        samples = table.take(indices, axis=0)
    return Raster(samples, range_of(palette.dtype), indices=indices, palette=table[:, :3])


def check_band(band: int, count: int, pages: int) -> None:
    if band > count:
        advice = f"; if its {pages} pages are channels, --page takes one" if pages > 1 else ""
        raise InputError(f"there is no band {band}: --channel can be at most {count} for this image{advice}")


def unread_bands(count: int, used: int) -> tuple[str, ...]:
    """The warning, if one is due."""
    return (f"only the first {used} of {count} bands were read: --channel N takes any one",) * (count > used)


@cache
def range_of(dtype: np.dtype[Any]) -> tuple[float, float]:
    """Black and white of a type."""
    if dtype.kind in "iu":
        return float(np.iinfo(dtype).min), float(np.iinfo(dtype).max)
    return 0.0, 1.0


def dpi_from_tags(x: Any, y: Any, unit: Any) -> tuple[float, float] | None:
    """The resolution from the three tags that TIFF and EXIF share."""
    try:
        factor = {INCH: 1.0, CENTIMETRE: 100 * METRES_PER_INCH}[unit]
        dpi = float(x) * factor, float(y) * factor
    except (KeyError, TypeError, ValueError, ZeroDivisionError):
        return None
    if not all(1 < value < math.inf for value in dpi):  # programs write 0 or 1 when they do not know
        return None
    return _whole_dpi(dpi[0]), _whole_dpi(dpi[1])


def _whole_dpi(dpi: float) -> float:
    """PNG and BMP count whole pixels a metre, which turns 300 dpi into 299.9994."""
    return float(round(dpi)) if abs(dpi - round(dpi)) < METRES_PER_INCH else dpi
