"""What the flow and the fit need to know of an image. Nothing here says how it was found."""

from dataclasses import dataclass, field

import numpy as np

from curvseg_cli.jit.arrays import Floats, LabelImage, Pixels


@dataclass(frozen=True, kw_only=True)
class Coverage:
    """An image in which each pixel mixes the `levels` of the regions that cover it. Region 0 is background.

    Objects of one kind have one channel with the levels 0 and 1, and the flow finds them in `filtered`.
    Flat colours have three or four channels and their palette, and a network's scores a channel for each
    class; their borders are traced in `regions`. Arrays are C-contiguous, finite and not clipped.
    """

    values: Pixels  # (channels, height, width); a full contrast is about 1
    levels: Floats = field(default_factory=lambda: np.array([[0.0], [1.0]]))  # (regions, channels)
    # (height, width), smoothed or sharpened; F runs from f_max at 0 to f_min at 1:
    filtered: Pixels = field(default_factory=lambda: np.empty((0, 0), np.float32))
    regions: LabelImage | None = None  # (height, width), the likeliest of each pixel; then nothing flows
    smoothing: float = 0.0  # px; the Gaussian σ between the values and `filtered`, 0 where there is none
    noise: float = 0.0  # standard deviation of the white noise that would scatter the values as much
    two_valued: bool = False  # a mask: each pixel was rounded to a level
    calibrated: bool = False  # the levels are the image's own plateaus, and not only ends around a threshold
    textured: bool = False  # the levels, a blur and noise do not explain the image
    f_min: float = 0.0  # in the paper's units
    f_max: float = 0.0
    min_area: float = 0.0  # px²; smaller objects and holes are noise, or were not asked for
    min_wedged: float = 0.0  # px²; smaller pieces between other regions are only blends of those

    @property
    def height(self) -> int:
        return int(self.values.shape[1])

    @property
    def width(self) -> int:
        return int(self.values.shape[2])
