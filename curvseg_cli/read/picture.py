"""One page of an image, reduced to the one channel that is segmented."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Grey = NDArray[np.uint8] | NDArray[np.uint16] | NDArray[np.float32]


@dataclass(frozen=True)
class Picture:
    """Grey values as a viewer shows them: oriented, and higher where brighter."""

    grey: Grey  # (height, width), C-contiguous, native byte order, finite, in the file's own units
    full_range: tuple[float, float]  # black and white of the file's type; (0, 1) for floats
    missing: NDArray[np.bool_] | None = None  # NaN and no-data pixels, which are never object
    channel: str = "grey"  # the channel that was taken; with "alpha", the object is the opaque part
    dpi: tuple[float, float] | None = None  # along x and y, where the file states it
    orientation: int = 1  # the EXIF orientation that was applied to the stored pixels
    pages: int = 1  # in the whole file
    warnings: tuple[str, ...] = ()

    @property
    def width(self) -> int:
        return int(self.grey.shape[1])

    @property
    def height(self) -> int:
        return int(self.grey.shape[0])
