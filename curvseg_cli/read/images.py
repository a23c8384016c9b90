"""From a file or an array to a Picture. Every fault is an InputError that states the cause alone."""

import errno
import io
import re
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import ArrayLike

from curvseg_cli.errors import InputError, cause_of
from curvseg_cli.parameters import DEFAULT_MAX_PIXELS
from curvseg_cli.read.decoders.channels import take_channel
from curvseg_cli.read.decoders.precision import narrowed
from curvseg_cli.read.decoders.quiet import no_library_logs
from curvseg_cli.read.decoders.raster import TRUNCATED, Decoder, Header, Raster, Samples, range_of
from curvseg_cli.read.picture import Picture
from curvseg_cli.read.signatures import KINDS, SIGNATURE_BYTES, kind_of

# EXIF orientations, by what makes the stored image upright: first the transposition, then the mirrorings.
TRANSPOSED = (5, 6, 7, 8)
MIRRORED_IN_X = (2, 3, 6, 7)
MIRRORED_IN_Y = (3, 4, 7, 8)
MAX_CAUSE = 200  # characters of a library's message


def read_picture(
    source: Path | bytes, *, channel: str = "auto", page: int = 1, max_pixels: int = DEFAULT_MAX_PIXELS
) -> Picture:
    """One page, counted from 1, of an image file or of its bytes."""
    with _opened(source) as decoder:
        if not 1 <= page <= decoder.pages:
            raise InputError(f"there is no page {page}: --page can be at most {decoder.pages} for this file")
        header = decoder.select(page - 1)
        _check_size(header, max_pixels)
        raster = decoder.decode()
    return _picture(raster, header, channel, decoder.pages)


def count_pages(source: Path | bytes) -> int:
    with _opened(source) as decoder:
        return decoder.pages


def peek_size(source: Path | bytes) -> tuple[int, int]:
    """Width and height of the first page as it is shown, without decoding it."""
    with _opened(source) as decoder:
        width, height, orientation, _ = decoder.select(0)
    return (height, width) if orientation in TRANSPOSED else (width, height)


def picture_from_array(
    array: ArrayLike, *, channel: str = "auto", max_pixels: int = DEFAULT_MAX_PIXELS
) -> Picture:
    """An array of (height, width), or with a last axis of 1 to 4 bands. Masked entries are missing."""
    try:
        samples = np.asarray(array)
    except (TypeError, ValueError) as error:
        raise InputError(f"not an array of numbers: {_one_line(error)}") from error
    if samples.dtype.kind not in "buif":
        raise InputError(f"an image must hold real numbers or booleans, not {samples.dtype}")
    if samples.ndim != 2 and (samples.ndim != 3 or not 1 <= samples.shape[2] <= 4):
        raise InputError(
            f"an image must have the shape (height, width) or (height, width, 1 to 4), not {samples.shape}"
        )
    header = Header(samples.shape[1], samples.shape[0])
    _check_size(header, max_pixels)
    mask = getattr(array, "mask", None)  # of a masked array
    missing = np.asarray(np.atleast_3d(mask).any(axis=2)) if isinstance(mask, np.ndarray) else None
    return _picture(Raster(np.atleast_3d(samples), range_of(samples.dtype), missing), header, channel, 1)


def _check_size(header: Header, max_pixels: int) -> None:
    size = f"{header.width} × {header.height} px"
    if min(header.width, header.height) < 1:
        raise InputError(f"the image is empty: {size}")
    if header.width * header.height > max_pixels:
        raise InputError(f"{size} is over the limit of {max_pixels:,} pixels: --max-pixels raises it")


def _picture(raster: Raster, header: Header, wanted: str, pages: int) -> Picture:
    raster = narrowed(raster)
    channel = take_channel(raster, wanted)
    warnings = raster.warnings + channel.warnings
    if raster.missing is not None and np.ptp(channel.values) == 0 and not raster.missing.all():
        warnings += ("all pixels with data have one value: --channel alpha outlines them",)
    masks = [mask for mask in (raster.missing, channel.missing) if mask is not None]
    return Picture(
        grey=_upright(channel.values, header.orientation),
        full_range=raster.full_range,
        missing=_upright(masks[0] | masks[-1], header.orientation) if masks else None,
        channel=channel.name,
        orientation=header.orientation,
        dpi=(header.dpi[1], header.dpi[0]) if header.dpi and header.orientation in TRANSPOSED else header.dpi,
        pages=pages,
        warnings=warnings,
    )


def _upright(values: Samples, orientation: int) -> Samples:
    values = values.T if orientation in TRANSPOSED else values
    values = values[:, ::-1] if orientation in MIRRORED_IN_X else values
    values = values[::-1] if orientation in MIRRORED_IN_Y else values
    return np.require(values, requirements=("C", "W", "A"))  # the one layout that the kernels take


@contextmanager
def _opened(source: Path | bytes) -> Iterator[Decoder]:
    """The decoder for a file's content. Whatever a library raises on bad data becomes an InputError."""
    kind = None
    try:
        with io.BytesIO(source) if isinstance(source, bytes) else source.open("rb") as stream:
            file = stream if stream.seekable() else io.BytesIO(stream.read())
            kind = _kind(file)
            with no_library_logs():
                yield _decoder(file, kind)
    except (InputError, ImportError):
        raise
    except MemoryError as error:
        raise InputError("not enough memory to decode the image") from error
    except Exception as error:
        if isinstance(error, OSError) and error.strerror and (kind is None or error.errno != errno.EINVAL):
            raise InputError(cause_of(error)) from error
        if re.search("truncated|not enough image data", str(error), re.IGNORECASE):
            raise InputError(TRUNCATED) from error
        if isinstance(error.__cause__ or error, struct.error | IndexError | EOFError):
            raise InputError(f"{TRUNCATED} or damaged") from error
        raise InputError(f"damaged, truncated or unsupported {kind or 'file'}: {_one_line(error)}") from error


def _kind(file: BinaryIO) -> str:
    head = file.read(SIGNATURE_BYTES)
    file.seek(0)
    if not head:
        raise InputError("the file is empty")
    if kind := kind_of(head):
        return kind
    raise InputError(f"not a {', '.join(KINDS[:-1])} or {KINDS[-1]} image")


def _decoder(file: BinaryIO, kind: str) -> Decoder:
    if kind == "TIFF":
        from curvseg_cli.read.decoders.tiff import TiffDecoder

        return TiffDecoder(file)
    from curvseg_cli.read.decoders.pillow import PillowDecoder

    return PillowDecoder(file, kind)


def _one_line(error: Exception) -> str:
    return " ".join(str(error).split())[:MAX_CAUSE] or type(error).__name__
