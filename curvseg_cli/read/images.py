"""From a file or an array to a Picture. Every fault is an InputError that states the cause alone."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from curvseg_cli.errors import InputError
from curvseg_cli.jit.arrays import Flags
from curvseg_cli.parameters import DEFAULT_MAX_PIXELS
from curvseg_cli.read.decoders.channels import Channel, is_grey, take_channel
from curvseg_cli.read.decoders.no_data import without_ignored, without_untagged
from curvseg_cli.read.decoders.precision import narrowed
from curvseg_cli.read.decoders.raster import (
    MOST_BANDS,
    Decoder,
    Header,
    Raster,
    Samples,
    check_band,
    colour_bands,
    range_of,
)
from curvseg_cli.read.opening import one_line, opened
from curvseg_cli.read.picture import Picture, PixelSize, Stored
from curvseg_cli.read.signatures import mask_beside

# EXIF orientations, by what makes the stored image upright: first the transposition, then the mirrorings.
TRANSPOSED = (5, 6, 7, 8)
MIRRORED_IN_X = (2, 3, 6, 7)
MIRRORED_IN_Y = (3, 4, 7, 8)
SIDE_PER_BAND = 4  # a first axis this many times shorter than both others is no image's height


def read_picture(
    source: Path | bytes,
    *,
    page: int = 1,
    channel: str | int = "auto",
    max_pixels: int = DEFAULT_MAX_PIXELS,
    ignore: Sequence[float | str] = (),
    guess_no_data: bool = True,
    one_band: bool = False,
    keep_open: bool = False,
) -> Picture:
    """One page, counted from 1, of an image file or of its bytes. `keep_open` if more pages will follow.

    With `one_band` the bands are a model's classes, and none is chosen or mixed unasked.
    """
    with opened(source, keep_open) as decoder:
        header, pages = _select(decoder, page), decoder.pages
        _check_size(header, max_pixels)
        raster = decoder.decode(channel if isinstance(channel, int) else None)
    del decoder  # and with it any copy of the pixels
    if isinstance(source, Path) and page == 1 and (mask := mask_beside(source)):
        raster = _without_masked(raster, mask, header)
    if one_band:
        _check_one_band(raster, channel)
    return _picture(raster, header, pages, channel, ignore, guess_no_data)


def count_pages(source: Path | bytes) -> int:
    with opened(source) as decoder:
        return decoder.pages


def peek_header(source: Path | bytes, page: int = 1, keep_open: bool = False) -> Header:
    """Of a page, without decoding it."""
    with opened(source, keep_open) as decoder:
        return _select(decoder, page)


def picture_from_array(
    array: ArrayLike,
    *,
    channel: str | int = "auto",
    max_pixels: int = DEFAULT_MAX_PIXELS,
    ignore: Sequence[float | str] = (),
    guess_no_data: bool = True,
    one_band: bool = False,
) -> Picture:
    """An array of (height, width), or with a last axis of bands. Masked entries are missing."""
    try:
        samples = np.asarray(array)
    except (TypeError, ValueError) as error:
        raise InputError(f"not an array of numbers: {one_line(error)}") from error
    if samples.dtype.kind not in "buif":
        raise InputError(f"an image must hold real numbers or booleans, not {samples.dtype}")
    if _has_bands_first(samples.shape):
        raise InputError(
            f"an array of the shape {samples.shape} seems to have its channels first:"
            " pass one of them, array[k], or put them last with numpy.moveaxis(array, 0, -1)"
        )
    if samples.ndim != 2 and (
        samples.ndim != 3 or not (1 <= samples.shape[2] <= 4 or isinstance(channel, int))
    ):
        raise InputError(
            f"an image must have the shape (height, width) or (height, width, 1 to 4), not {samples.shape}:"
            " channel=N takes one of more bands"
        )
    header = Header(samples.shape[1], samples.shape[0])
    _check_size(header, max_pixels)
    raster = Raster(np.atleast_3d(samples), range_of(samples.dtype), is_bare=True)
    if one_band:
        _check_one_band(raster, channel)
    if isinstance(mask := getattr(array, "mask", None), np.ndarray):  # of a masked array
        bands = np.s_[channel - 1 : channel] if isinstance(channel, int) else np.s_[:]
        raster = raster.without(np.asarray(np.atleast_3d(mask)[..., bands].any(axis=2)))
    return _picture(raster, header, 1, channel, ignore, guess_no_data)


def _has_bands_first(shape: tuple[int, ...]) -> bool:
    """Whether the last axis is too long for colours, and the first much the shortest or the odd one out."""
    if len(shape) != 3 or shape[2] <= MOST_BANDS:
        return False
    first, second, last = shape
    return SIDE_PER_BAND * first <= min(second, last) or first < second == last


def _check_one_band(raster: Raster, wanted: str | int) -> None:
    """A file may hold one band as equal colours, or with alpha. An array cannot say that it has alpha."""
    if isinstance(wanted, int):
        return
    seems_alpha = raster.is_bare and raster.samples.shape[2] in (2, 4)
    if seems_alpha or (wanted == "auto" and not is_grey(colour_bands(raster.samples))):
        raise InputError(
            "it has several bands, and probabilities or logits are read from one: --channel N takes band N,"
            " counted from 1"
        )


def _select(decoder: Decoder, page: int) -> Header:
    if not 1 <= page <= decoder.pages:
        raise InputError(f"there is no page {page}: --page can be at most {decoder.pages} for this file")
    return decoder.select(page - 1)


def _check_size(header: Header, max_pixels: int) -> None:
    size = f"{header.width} × {header.height} px"
    if min(header.width, header.height) < 1:
        raise InputError(f"the image is empty: {size}")
    if header.width * header.height > max_pixels:
        raise InputError(f"{size} is over the limit of {max_pixels:,} pixels: --max-pixels raises it")


def _without_masked(raster: Raster, path: Path, header: Header) -> Raster:
    """GDAL's mask file has one band for the whole image, or one for each of its bands."""
    try:
        with opened(path) as decoder:
            if decoder.select(0)[:2] != header[:2]:
                raise InputError("it is not of the image's size")
            valid = decoder.decode(None).samples
            if raster.band and valid.shape[2] > 1:
                valid = decoder.decode(raster.band).samples
    except InputError as error:
        raise InputError(f"its mask {path.name}: {error}") from error
    return raster.without(np.asarray(~valid.any(axis=2)))


def _picture(
    raster: Raster, header: Header, pages: int, wanted: str | int, ignore: Sequence[float | str], guess: bool
) -> Picture:
    raster = without_ignored(raster, [colour for colour in ignore if isinstance(colour, str)])
    if isinstance(wanted, int) and not raster.band:
        check_band(wanted, raster.samples.shape[2], pages)
        raster = replace(raster, samples=raster.samples[..., wanted - 1 : wanted], indices=None, palette=None)
    raster = without_ignored(raster, [value for value in ignore if not isinstance(value, str)])
    exact = without_untagged(raster, leave_out=guess)
    raster = narrowed(exact)
    channel = take_channel(raster, wanted)
    warnings = raster.warnings + channel.warnings
    has_gaps = raster.missing is not None and not raster.missing.all()
    if has_gaps and not ignore and np.ptp(channel.values) == 0:
        warnings += ("all pixels with data have one value: --channel alpha outlines them",)

    orientation, dpi, size = header.orientation, header.dpi, header.pixel_size
    if orientation in TRANSPOSED:
        dpi = dpi and (dpi[1], dpi[0])
        size = size and PixelSize(size.y, size.x, size.unit)
    return Picture(
        grey=_for_kernels(_upright(channel.values, orientation)),
        full_range=raster.full_range,
        missing=None if channel.missing is None else _for_kernels(_upright(channel.missing, orientation)),
        channel=channel.name,
        colour=None if channel.colour is None else _upright(channel.colour, orientation),
        stored=_stored(exact, raster.missing, channel, wanted, orientation),
        dpi=dpi,
        pixel_size=size,
        map_grid=header.map_grid if orientation == 1 else None,
        orientation=orientation,
        pages=pages,
        warnings=warnings,
        grey_warnings=warnings[len(exact.warnings) :],
    )


def _stored(
    exact: Raster, missing: Flags | None, channel: Channel, wanted: str | int, orientation: int
) -> Stored:
    colour, palette = colour_bands(exact.samples), None
    if wanted == "alpha" or (wanted != "auto" and colour.shape[2] > 1):
        values = channel.values
    elif exact.indices is not None:
        values = exact.indices
        palette = None if np.array_equal(colour, values[..., None]) else exact.palette  # else plain grey
    elif channel.colour is not None or (channel.name == "alpha" and not is_grey(colour)):
        values = colour
    else:
        values = colour[..., 0]
    return Stored(values, palette, channel.alpha, missing).each(lambda pixels: _upright(pixels, orientation))


def _upright(values: Samples, orientation: int) -> Samples:
    values = values.swapaxes(0, 1) if orientation in TRANSPOSED else values
    values = values[:, ::-1] if orientation in MIRRORED_IN_X else values
    return values[::-1] if orientation in MIRRORED_IN_Y else values


def _for_kernels(values: Samples) -> Samples:
    return np.require(values, requirements=("C", "W", "A"))  # the one layout that they take
