"""What every decoder hands over."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[Any]

METRES_PER_INCH = 0.0254
INCH, CENTIMETRE = 2, 3  # as units of resolution
TRUNCATED = "the file is truncated"


class Header(NamedTuple):
    width: int  # as stored, before the orientation is applied
    height: int
    orientation: int = 1  # as in EXIF, 1 to 8
    dpi: tuple[float, float] | None = None


@dataclass(frozen=True)
class Raster:
    """One page as stored, with higher values where it is brighter."""

    samples: Samples  # (height, width, bands): grey, grey and alpha, RGB, or RGB and alpha
    full_range: tuple[float, float]
    missing: NDArray[np.bool_] | None = None
    warnings: tuple[str, ...] = ()


class Decoder(Protocol):
    pages: int

    def select(self, index: int) -> Header:
        """Turn to a page, counted from 0."""

    def decode(self) -> Raster:
        """The samples of the selected page."""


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
