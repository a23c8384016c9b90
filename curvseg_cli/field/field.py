"""What the flow and the fit need to know of an image."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, kw_only=True)
class Field:
    """The image on a scale where background is 0 and object is 1, with the values chosen from it.

    Both arrays are (height, width), C-contiguous, writable, finite and not clipped to [0, 1].
    """

    coverage: NDArray[np.float32]  # unfiltered: the share of each pixel that is object, plus noise
    filtered: NDArray[np.float32]  # smoothed or sharpened coverage; F runs from f_max at 0 to f_min at 1
    smoothing: float  # px; the Gaussian σ between coverage and filtered, 0 where there is none
    noise: float  # standard deviation of one pixel of coverage
    two_valued: bool  # a mask: each pixel was rounded to 0 or 1
    calibrated: bool  # 0 and 1 are the image's own plateaus, and not only two ends around a threshold
    f_min: float  # in the paper's units
    f_max: float
    min_area: float  # px²
    object: str  # "bright" or "dark"
    levels: tuple[float, float]  # typical grey of background and object, in the file's units
    warnings: tuple[str, ...] = ()
