"""One page of an image: the one channel that is segmented, and what else the file says."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Grey = NDArray[np.uint8] | NDArray[np.uint16] | NDArray[np.float32]


class PixelSize(NamedTuple):
    x: float
    y: float
    unit: str  # nm, um, mm or m


class MapGrid(NamedTuple):
    """Where a GeoTIFF's pixels lie in its coordinate system."""

    matrix: NDArray[np.float64]  # (2, 3), which takes (column, row, 1) to map coordinates
    epsg: int | None  # None for a system that has no code


class Stored(NamedTuple):
    """The numbers in the file, upright but not rounded, mixed or looked up. Labels are taken from these."""

    values: NDArray[Any]  # (height, width), or (height, width, 3) for colours
    palette: NDArray[Any] | None = None  # (n, 3), if the values are indices
    alpha: NDArray[Any] | None = None  # (height, width), if it varies
    missing: NDArray[np.bool_] | None = None

    def each(self, change: Callable[[NDArray[Any]], NDArray[Any]]) -> "Stored":
        """With each array of pixels changed alike."""
        alpha, missing = (None if pixels is None else change(pixels) for pixels in (self.alpha, self.missing))
        return Stored(change(self.values), self.palette, alpha, missing)


@dataclass(frozen=True)
class Picture:
    """Grey values as a viewer shows them: oriented, and higher where brighter."""

    grey: Grey  # (height, width), C-contiguous, native byte order, finite, in the file's own units
    full_range: tuple[float, float]  # black and white of the file's type; (0, 1) for floats
    missing: NDArray[np.bool_] | None = None  # NaN, no-data and ignored pixels, which are never object
    channel: str | int = "grey"  # the channel or band that was taken; with "alpha", the opaque part is object
    colour: Grey | None = None  # (height, width, 3), in any layout; under --channel auto, if not grey
    stored: Stored | None = None
    dpi: tuple[float, float] | None = None  # along x and y, where the file states it
    pixel_size: PixelSize | None = None  # from OME, ImageJ or projected GeoTIFF metadata
    map_grid: MapGrid | None = None
    orientation: int = 1  # the EXIF orientation that was applied to the stored pixels
    pages: int = 1  # in the whole file
    warnings: tuple[str, ...] = ()
    grey_warnings: tuple[str, ...] = ()  # those of the warnings that are about how `grey` was made

    @property
    def width(self) -> int:
        return int(self.grey.shape[1])

    @property
    def height(self) -> int:
        return int(self.grey.shape[0])
