"""One page of an image: the one channel that is segmented, and what else the file says."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from curvseg_cli.errors import InputError

Grey = NDArray[np.uint8] | NDArray[np.uint16] | NDArray[np.float32]
Slices = tuple[slice, slice]  # of rows and of columns

STRIP_PIXELS = 1 << 25


class Window(NamedTuple):
    """Whole pixels of an image: of this box, every `step`th row and column."""

    x: int
    y: int
    width: int
    height: int
    step: int = 1

    @property
    def shape(self) -> tuple[int, int]:
        return -(-self.height // self.step), -(-self.width // self.step)

    def holds(self, other: "Window") -> bool:
        right, bottom = self.x + self.width - other.width, self.y + self.height - other.height
        return self.x <= other.x <= right and self.y <= other.y <= bottom

    def check(self, width: int, height: int) -> None:
        """Raise unless it lies within an image of this size."""
        if not Window(0, 0, width, height).holds(self):
            raise InputError(
                f"--crop {','.join(map(str, self[:4]))} reaches outside the image of {width} x {height} px:"
                " give the box's left, top, width and height"
            )

    def overlap(self, block: "Window") -> tuple[Slices, Slices]:
        """Where the pixels that it shares with a full block lie: in the block's array, and in its own."""
        theirs, ours = [], []
        for axis in (1, 0):
            start, offset = self[axis], block[axis]
            first = max(start, offset + (start - offset) % self.step)
            stop = max(first, min(start + self[axis + 2], offset + block[axis + 2]))
            theirs.append(slice(first - offset, stop - offset, self.step))
            ours.append(slice((first - start) // self.step, -((start - stop) // self.step)))
        return (theirs[0], theirs[1]), (ours[0], ours[1])


class Plane(NamedTuple):
    """A page's place in its stack, counted from 1. Pages without axes lie along z."""

    page: int = 1
    z: int = 1
    t: int = 1
    c: int = 1
    slices: int = 1
    frames: int = 1
    channels: tuple[int, ...] = ()  # the page of each at this z and t; 0 for one that the file lacks
    names: tuple[str, ...] = ()  # of the channels
    series: int = 0  # tells the stacks of one file apart

    @property
    def rank(self) -> int:
        """Among the planes of its channel, by t and then by z."""
        return (self.t - 1) * self.slices + self.z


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
    top: int | None = None  # the largest number of a type of under 8 bits, which is shown stretched
    is_tinted: bool = False  # a lookup table, as ImageJ's, sets how the numbers look but not what they mean

    def each(self, change: Callable[[NDArray[Any]], NDArray[Any]]) -> "Stored":
        """With each array of pixels changed alike."""
        alpha, missing = (None if pixels is None else change(pixels) for pixels in (self.alpha, self.missing))
        return self._replace(values=change(self.values), alpha=alpha, missing=missing)


@dataclass(frozen=True)
class Picture:
    """Grey values as a viewer shows them: oriented, and higher where brighter.

    The arrays may hold only a part of the image. `window` gives any part as a picture of its own.
    """

    grey: Grey  # (height, width), C-contiguous, native byte order, finite, in the file's own units
    full_range: tuple[float, float]  # black and white of the file's type; (0, 1) for floats
    missing: NDArray[np.bool_] | None = None  # NaN, no-data and ignored pixels, which are never object
    channel: str | int = "grey"  # the channel or band that was taken; with "alpha", the opaque part is object
    colour: Grey | None = None  # (height, width, 3), in any layout; under --channel auto, if not grey
    stored: Stored | None = None
    scores: NDArray[np.float32] | None = None  # (classes, height, width), finite, the background first
    bands: Iterable[NDArray[Any]] = ()  # the numbers of every band or channel, perhaps read on demand
    dpi: tuple[float, float] | None = None  # along x and y, where the file states it
    pixel_size: PixelSize | None = None  # from OME, ImageJ or projected GeoTIFF metadata
    map_grid: MapGrid | None = None
    orientation: int = 1  # the EXIF orientation that was applied to the stored pixels
    pages: int = 1  # in the whole file
    planes: int = 1  # those of the pages that are of the channel which was asked for
    plane: Plane = Plane()  # noqa: RUF009
    part: tuple[Window, Window] | None = None  # what the arrays hold and the whole image, if they differ
    read: "Callable[..., Picture] | None" = None  # any other window
    tiled: Window | None = None  # the box to be outlined, if it is too large to be held
    warnings: tuple[str, ...] = ()
    grey_warnings: tuple[str, ...] = ()  # those of the warnings that are about how `grey` was made

    @property
    def held(self) -> Window:
        return self.part[0] if self.part else Window(0, 0, self.grey.shape[1], self.grey.shape[0])

    @property
    def whole(self) -> Window:
        return self.part[1] if self.part else self.held

    @property
    def width(self) -> int:
        return self.whole.width

    @property
    def height(self) -> int:
        return self.whole.height

    def strips(self) -> "Iterator[tuple[int, Picture]]":
        """What is held, or else the tiled box some rows at a time. Each comes after its top row."""
        if self.tiled is None:
            yield 0, self
            return
        x, y, width, height, _ = self.tiled
        rows = 1 << max(STRIP_PIXELS // width, 1).bit_length() - 1  # a power of two, as a TIFF's tiles are
        for top in range(0, height, rows):
            yield top, self.window(Window(x, y + top, width, min(rows, height - top)))

    def overview(self, side: int) -> "Picture":
        """Itself, or of a tiled picture so many pixels that no side has more than `side`."""
        return self.window(self.whole._replace(step=-(max(self.whole) // -side))) if self.tiled else self

    def window(self, window: Window) -> "Picture":
        """That part, with its corner as the origin. What is not held is read from the file."""
        window.check(self.width, self.height)
        if self.read and (self.tiled or not self.held.holds(window)):
            return replace(self.read(window), part=None, read=None)
        if window == self.held:
            return replace(self, part=None, read=None) if self.part else self
        rows, columns = window.overlap(self.held)[0]
        arrays = {"grey": self.grey, "missing": self.missing, "colour": self.colour}
        cut: dict[str, Any] = {
            name: pixels[rows, columns].copy() for name, pixels in arrays.items() if pixels is not None
        }
        cut["scores"] = None if self.scores is None else self.scores[:, rows, columns].copy()
        cut["stored"] = self.stored and self.stored.each(lambda pixels: pixels[rows, columns])
        return replace(self, part=None, read=None, bands=(), **cut)
