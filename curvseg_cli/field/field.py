"""What the flow and the fit need to know of an image."""

from dataclasses import dataclass

from curvseg_cli.find.coverage import Coverage
from curvseg_cli.jit.arrays import Pixels


@dataclass(frozen=True, kw_only=True)
class Field:
    """The image on a scale where background is 0 and object is 1, with the values chosen from it.

    Both arrays are (height, width), C-contiguous, finite and not clipped to [0, 1].
    """

    coverage: Pixels  # the share of each pixel that is object, plus noise
    filtered: Pixels  # smoothed or sharpened coverage; F runs from f_max at 0 to f_min at 1
    smoothing: float = 0.0  # px; the Gaussian σ between the two, 0 where there is none
    noise: float = 0.0  # standard deviation of the white noise that would scatter the coverage as much
    two_valued: bool = False  # a mask: each pixel was rounded to 0 or 1
    calibrated: bool = False  # 0 and 1 are the image's own plateaus, and not only two ends around a threshold
    textured: bool = False  # two levels, a blur and noise do not explain the image
    f_min: float  # in the paper's units
    f_max: float
    min_area: float  # px²
    object: str  # "bright", "dark" or a colour
    levels: tuple[float, float]  # typical grey of background and object, in the file's units
    model: str  # of the levels, as the report names it
    channel_weights: tuple[float, ...] | None = None  # of red, green and blue, where those were mixed
    warnings: tuple[str, ...] = ()

    def as_coverage(self) -> Coverage:
        shared = vars(self).keys() & Coverage.__annotations__.keys() - {"levels"}
        return Coverage(values=self.coverage[None], **{name: getattr(self, name) for name in shared})
