"""What objects and ground look like in an image: estimated once, and applied to any window of it."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from curvseg_cli.find.coverage import Coverage
from curvseg_cli.find.kernels.inks import lift_lines
from curvseg_cli.find.units import Units
from curvseg_cli.jit.arrays import Pixels
from curvseg_cli.raster.bands import bands
from curvseg_cli.raster.blur import blur, convolve
from curvseg_cli.read.picture import Picture
from curvseg_cli.remarks import Remark

SHARPENING = np.array([1.5, -0.25], np.float32)  # lifts a line 1 px wide that two pixels share to 0.625


class Reader(Protocol):
    def shares(self, image: Pixels, top: int = 0, left: int = 0) -> Pixels:
        """Of object, in a part of the image that begins at this pixel. `image` may be used up."""


class Source(Protocol):
    def __call__(self, picture: Picture) -> NDArray[Any]:
        """The (channels, height, width) of a picture that are read."""


def grey_of(picture: Picture) -> NDArray[Any]:
    return picture.grey[None]


def colours_of(picture: Picture) -> NDArray[Any]:
    """A window of a colour image may be grey."""
    return (
        picture.grey[None].repeat(3, axis=0) if picture.colour is None else picture.colour.transpose(2, 0, 1)
    )


class Handling(NamedTuple):
    """How far the flow and the fit should trust the pixels. `Coverage` explains most of the fields."""

    f_min: float
    f_max: float
    min_area: float
    smoothing: float = 0.0
    noise: float = 0.0
    calibrated: bool = False
    textured: bool = False
    sharpens: bool = False
    has_hairlines: bool = False  # lines under a pixel wide can be told, and are kept whole


@dataclass(frozen=True, kw_only=True)
class Model:
    """Small, and can be pickled. The fields after `handling` are for the report."""

    source: Source
    units: Units
    reader: Reader
    handling: Handling
    name: str
    object: str  # "bright", "dark" or a colour
    levels: tuple[float, float]  # typical grey of background and object, in the file's units
    channel_weights: tuple[float, ...] | None = None  # of red, green and blue, where those were mixed
    confidence: float | None = None  # None where nothing was guessed
    remarks: tuple[Remark, ...] = ()

    @property
    def uses_grey(self) -> bool:
        """Whether it reads the one channel that was taken from the picture, and not its colours."""
        return self.source is grey_of

    def apply(self, window: Picture, top: int = 0, left: int = 0) -> Coverage:
        """For the part of the image that begins at this pixel."""
        image = self.units.values(self.source(window), window.missing)
        handling = self.handling
        is_mask = not handling.smoothing and _has_two_values(image)
        shares = filtered = _without_missing(self.reader.shares(image, top, left), window)
        if handling.smoothing:
            filtered = blur(shares, handling.smoothing)
        elif handling.sharpens:
            filtered = convolve(shares, SHARPENING)
            if handling.has_hairlines and not is_mask:
                lift_lines(shares, filtered)
        return Coverage(
            values=shares[None],
            filtered=_without_missing(filtered, window),
            two_valued=is_mask
            and (handling.calibrated or self.name == "given" or (shares.min(), shares.max()) == (0, 1)),
            **{name: value for name, value in handling._asdict().items() if name in Coverage.__annotations__},
        )


def _has_two_values(image: Pixels) -> bool:
    """Whether every pixel has one of two colours."""
    first = image[:, :1, :1]
    second = None
    for band in (np.s_[:: 1 + image.shape[1] // 16], *bands(*image.shape[1:])):
        part = image[:, band]
        others = (part != first).any(axis=0) if len(image) > 1 else part[0] != first[0]
        if second is None and others.any():
            second = part.reshape(len(image), -1)[:, others.argmax(), None, None]
        if second is not None and ((part != second) & others).any():
            return False
    return True


def _without_missing(values: Pixels, window: Picture) -> Pixels:
    if window.missing is not None:
        np.copyto(values, 0, where=window.missing)
    return values
