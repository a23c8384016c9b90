"""From a file or an array to a Picture. Every fault is an InputError that states the cause alone."""

import contextlib
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from curvseg_cli.errors import InputError
from curvseg_cli.parameters import CHANNELS, DefaultLimit
from curvseg_cli.read.decoders.npy import as_stack
from curvseg_cli.read.decoders.raster import (
    MOST_BANDS,
    SIDE_PER_BAND,
    Decoder,
    Header,
    Raster,
    Samples,
    WindowDecoder,
    check_band,
    range_of,
)
from curvseg_cli.read.opening import one_line, opened, state_of
from curvseg_cli.read.picture import Picture, Plane, Window
from curvseg_cli.read.shown import Reading, picture_of, upright
from curvseg_cli.read.signatures import mask_beside

SAMPLES_AT_ONCE = 1 << 26  # of bands that are only measured; bands that share their tiles decode together
TILED_PIXELS = 100_000_000  # an image with more would take over 2 GB in one piece


def read_picture(
    source: Path | bytes,
    *,
    page: int = 1,
    crop: tuple[int, int, int, int] | None = None,
    keep_open: bool = False,
    may_tile: bool = False,
    **options: Any,
) -> Picture:
    """One page, counted from 1, of an image file or of its bytes. `keep_open` if more reads will follow.

    The options are those of Reading. Of a TIFF or .npy, no more than the box `crop` is read. With
    `may_tile` a large one is not read at all: its picture is `tiled`, and holds one pixel.
    """
    return _Page(source, page, Reading(**options), keep_open).read(crop and Window(*crop), may_tile=may_tile)


def list_planes(
    source: Path | bytes, *, crop: object = None, keep_open: bool = False, **options: Any
) -> list[Plane]:
    """Of all pages, or in a hyperstack of those that stand for the channel or the scores."""
    reading = Reading(**options)
    channel = 1 if reading.scores and reading.channel == "auto" else reading.channel
    with opened(source, keep_open, reading.classes_first) as decoder:
        planes = [_plane(decoder, page) for page in range(1, decoder.pages + 1)]
    chosen = []
    for plane in planes:
        with contextlib.suppress(InputError):  # another series may have the channel
            chosen += [plane] * (_channel_of(plane, channel) in (None, plane.c))
    return chosen


def peek_header(source: Path | bytes, page: int = 1, keep_open: bool = False) -> Header:
    """Of a page, without decoding it."""
    with opened(source, keep_open) as decoder:
        return decoder.select(_plane(decoder, page).page - 1)


@dataclass(frozen=True)
class _Page:
    """Reads any window of one page, and holds no pixels."""

    source: Path | bytes
    number: int
    reading: Reading
    keep_open: bool
    state: object = None  # of the file when it was first read

    @contextlib.contextmanager
    def opened(self) -> Iterator[Decoder]:
        with opened(self.source, self.keep_open, self.reading.classes_first) as decoder:
            if self.state not in (None, state_of(self.source)):
                raise InputError("the file has changed since it was first read")
            yield decoder

    def read(self, window: Window | None, *, may_tile: bool = False, **changes: Any) -> Picture:
        if changes:
            return replace(self, reading=replace(self.reading, **changes)).read(window)
        reading = self.reading
        with self.opened() as decoder:
            again, pages = replace(self, state=state_of(self.source)), decoder.pages
            plane = _plane(decoder, self.number)
            if channel := _channel_of(plane, reading.channel):
                plane = _plane(decoder, plane.channels[channel - 1])
                reading = replace(reading, channel="auto", scores=False)
            header = decoder.select(plane.page - 1)
            box = window or Window(0, 0, *header[:2])
            if tiled := may_tile and _is_large(decoder, header, box):
                box.check(header.width, header.height)
                window = box._replace(width=1, height=1)
                again = replace(again, reading=replace(self.reading, in_tiles=True))
            raster, window = _decoded(decoder, header, reading, window)
        del decoder  # and with it any copy of the pixels
        if isinstance(self.source, Path) and plane.page == 1 and (mask := mask_beside(self.source)):
            raster = _without_masked(raster, mask, header, window)
        has_others = len(plane.channels) > 1 or (raster.bands is not None and not raster.bands.size)
        picture = picture_of(raster, header, reading, _Bands(again, plane, window) if has_others else None)
        planes = pages // (len(plane.channels) or 1) if channel or picture.scores is not None else pages
        picture = replace(picture, pages=pages, planes=planes, plane=plane)
        if window != (whole := Window(0, 0, *header[:2])):
            picture = replace(picture, part=(window, whole), read=again.read)
        if tiled:  # what is said of one pixel need not hold for the image
            picture = replace(picture, tiled=box, warnings=raster.warnings)
            picture = replace(picture, channel="grey") if reading.channel == "auto" else picture
        return replace(picture, channel=channel) if channel else picture


def _is_large(decoder: Decoder, header: Header, box: Window) -> bool:
    has_windows = isinstance(decoder, WindowDecoder) and header.orientation == 1
    return has_windows and box.width * box.height > TILED_PIXELS >= header.least_pixels


def _decoded(decoder: Decoder, header: Header, reading: Reading, box: Window | None) -> tuple[Raster, Window]:
    """The box if the decoder can read it alone, and else the whole page."""
    band = reading.channel if isinstance(reading.channel, int) else None
    if box and isinstance(decoder, WindowDecoder) and header.orientation == 1:
        box.check(header.width, header.height)
        _check_size(header, reading.max_pixels, box)
        raster = decoder.decode(band, box)
    else:
        _check_size(header, reading.max_pixels)
        raster, box = decoder.decode(band), Window(0, 0, header.width, header.height)
    if band and not raster.band:
        check_band(band, raster.samples.shape[2], decoder.pages)
    return raster, box


@dataclass(frozen=True)
class _Bands:
    """Every band of every channel of a window, read a few at a time."""

    page: _Page
    plane: Plane
    window: Window

    def __iter__(self) -> Iterator[Samples]:
        at_once = max(1, SAMPLES_AT_ONCE // math.prod(self.window.shape))
        with self.page.opened() as decoder:
            assert isinstance(decoder, WindowDecoder)
            for page in itertools.takewhile(bool, self.plane.channels or (self.plane.page,)):
                header = decoder.select(page - 1)
                for first in range(0, header.bands, at_once):
                    some = decoder.stored(list(range(header.bands))[first : first + at_once], self.window)
                    yield from (upright(band, header.orientation) for band in np.moveaxis(some, 2, 0))


def _plane(decoder: Decoder, page: int) -> Plane:
    if not 1 <= page <= decoder.pages:
        raise InputError(f"there is no page {page}: --page can be at most {decoder.pages} for this file")
    planes = decoder.planes if isinstance(decoder, WindowDecoder) else None
    return planes[page - 1] if planes else Plane(page, z=page, slices=decoder.pages)


def _channel_of(plane: Plane, wanted: str | int) -> int | None:
    """The channel of a hyperstack that is meant, counted from 1. None leaves the choice to the page."""
    count, names = len(plane.channels), [name.strip().casefold() for name in plane.names]
    name = str(wanted).strip().casefold()
    if count > 1 and isinstance(wanted, int) and wanted <= count:
        return wanted
    if name != "auto" and names.count(name) == 1:
        return names.index(name) + 1
    if wanted in ("auto", "grey") or (count < 2 and (isinstance(wanted, int) or wanted in CHANNELS)):
        return None
    choices = f"a number up to {count}" if count > 1 else f"{', '.join(CHANNELS)} or a band's number"
    choices += "".join(f" or {name!r}" for name in plane.names if name)
    raise InputError(f"there is no one channel {wanted!r}: --channel can be {choices}")


def picture_from_array(array: ArrayLike, *, crop: object = None, **options: Any) -> Picture:
    """An array of (height, width), or with an axis of bands. Masked entries are missing."""
    reading = Reading(**options)
    try:
        samples = np.asarray(array)
    except (TypeError, ValueError) as error:
        raise InputError(f"not an array of numbers: {one_line(error)}") from error
    if samples.dtype.kind not in "buif":
        raise InputError(f"an image must hold real numbers or booleans, not {samples.dtype}")
    _channel_of(Plane(), reading.channel)
    samples = _bands_last(samples, reading)
    header = Header(samples.shape[1], samples.shape[0])
    _check_size(header, reading.max_pixels)
    raster = Raster(samples, range_of(samples.dtype), is_bare=True)
    if isinstance(mask := getattr(array, "mask", None), np.ndarray):  # of a masked array
        channel = reading.channel
        bands = np.s_[channel - 1 : channel] if isinstance(channel, int) else np.s_[:]
        raster = raster.without(np.asarray(_bands_last(mask, reading)[..., bands].any(axis=2)))
    others = list(np.moveaxis(samples, 2, 0)) if samples.shape[2] > MOST_BANDS else None
    return picture_of(raster, header, reading, others)


def _bands_last(array: Samples, reading: Reading) -> Samples:
    shape = array.shape
    if (array.ndim == 4 and shape[0] == 1) or (array.ndim == 3 and reading.classes_first):
        array = as_stack(array, classes_first=True)[0]
    elif _has_bands_first(shape):
        raise InputError(
            f"an array of the shape {shape} seems to have its channels first:"
            " pass one of them, array[k], or put them last with numpy.moveaxis(array, 0, -1)"
        )
    takes_many = isinstance(reading.channel, int) or (reading.scores and reading.channel == "auto")
    if array.ndim != 2 and (array.ndim != 3 or not 1 <= array.shape[2] <= (math.inf if takes_many else 4)):
        raise InputError(
            f"an image must have the shape (height, width) or (height, width, 1 to 4), not {shape}:"
            " channel=N takes one of more bands"
        )
    return np.atleast_3d(array)


def _has_bands_first(shape: tuple[int, ...]) -> bool:
    """Whether the last axis is too long for colours, and the first much the shortest or the odd one out."""
    if len(shape) != 3 or shape[2] <= MOST_BANDS:
        return False
    first, second, last = shape
    return SIDE_PER_BAND * first <= min(second, last) or first < second == last


def _check_size(header: Header, max_pixels: int, window: Window | None = None) -> None:
    """The default limit holds for what is in memory, and one that was given for the whole image."""
    size, pixels = f"{header.width} × {header.height} px", header.width * header.height
    if min(header.width, header.height) < 1:
        raise InputError(f"the image is empty: {size}")
    if window and isinstance(max_pixels, DefaultLimit):
        pixels = max(math.prod(window.shape), header.least_pixels)
    if pixels > max_pixels:
        raise InputError(f"{size} is over the limit of {max_pixels:,} pixels: --max-pixels raises it")


def _without_masked(raster: Raster, path: Path, header: Header, window: Window) -> Raster:
    """GDAL's mask file has one band for the whole image, or one for each of its bands."""
    try:
        with opened(path) as decoder:
            own = decoder.select(0)
            if own[:2] != header[:2] or not isinstance(decoder, WindowDecoder):
                raise InputError("it is not of the image's size, or no TIFF")
            bands = [raster.band - 1] if raster.band and own.bands >= raster.band else range(own.bands)
            valid = decoder.stored(list(bands), window)
    except InputError as error:
        raise InputError(f"its mask {path.name}: {error}") from error
    return raster.without(np.asarray(~valid.any(axis=2)))
