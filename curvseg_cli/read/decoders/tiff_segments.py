"""Some bands of a window of a TIFF's directory, from the strips or tiles that it touches.

By hand, since tifffile needs Zarr for a window, refuses planar JPEG, and drops LERC's missing pixels.
"""

import itertools
from collections.abc import Iterator
from typing import Any

import imagecodecs
import numpy as np
from numpy.typing import NDArray
from tifffile import COMPRESSION, TiffPage

from curvseg_cli.errors import InputError
from curvseg_cli.raster.bands import bands as row_bands
from curvseg_cli.read.decoders.raster import TRUNCATED, Samples
from curvseg_cli.read.picture import Window

Segments = Iterator[tuple[int, int, Samples, Any]]  # the top, the left, the samples and LERC's valid pixels


def segment_shape(page: TiffPage) -> tuple[int, int]:
    """The height and width of what has to be decoded at once."""
    if page.is_tiled:
        return page.tilelength, page.tilewidth
    return 1 if page.is_final else min(page.rowsperstrip, page.imagelength), page.imagewidth


def read_window(
    page: TiffPage, wanted: list[int], window: Window, shift: int = 0
) -> tuple[Samples, NDArray[np.bool_] | None]:
    """The samples of these bands, counted from 0, and the pixels that LERC marks as missing."""
    if min(len(page.dataoffsets), len(page.databytecounts)) < np.prod(page.chunked):
        raise InputError(f"{TRUNCATED} or damaged: some of its strips or tiles are not listed")
    if page.dtype is None or page.dtype.kind not in "buif" or page.imagedepth > 1:
        raise InputError("a TIFF of complex numbers, 3-D tiles or an odd sample type cannot be read")
    planes, every = page.shaped[0], slice(None)
    samples = np.full((*window.shape, len(wanted)), page.nodata, page.dtype)
    missing = np.zeros(window.shape, bool) if page.compression == COMPRESSION.LERC else None
    reads = [(0, every if wanted == list(range(page.samplesperpixel)) else wanted, every)]
    if planes > 1:
        reads = [(plane, every, slice(place, place + 1)) for place, plane in enumerate(wanted)]
    for plane, bands, places in reads:
        segments = _plain_rows if page.is_final else _decoded
        for top, left, block, valid in segments(page, shift * planes + plane, window):
            source, target = window.overlap(Window(left, top, block.shape[1], block.shape[0]))
            samples[(*target, places)] = block[(*source, bands)]
            if missing is not None and valid is not None:
                missing[target] |= ~valid[source]
    return samples.view(np.uint8) if samples.dtype == bool else samples, missing


def _plain_rows(page: TiffPage, plane: int, window: Window) -> Segments:
    """Uncompressed data, which may all be one strip."""
    _, _, height, width, bands = page.shaped
    dtype = np.dtype(page.dtype).newbyteorder(page.parent.byteorder)
    row_bytes = width * bands * dtype.itemsize
    for rows in row_bands(window.height, width * bands):
        top = window.y + rows.start
        start = page.dataoffsets[0] + (plane * height + top) * row_bytes
        data = _bytes(page, start, (rows.stop - rows.start) * row_bytes)
        yield top, 0, np.frombuffer(data, dtype).reshape(-1, width, bands), None


def _decoded(page: TiffPage, plane: int, window: Window) -> Segments:
    height, width = segment_shape(page)
    down, across = -(-page.imagelength // height), -(-page.imagewidth // width)
    rows = range(window.y // height, (window.y + window.height - 1) // height + 1)
    columns = range(window.x // width, (window.x + window.width - 1) // width + 1)
    for row, column in itertools.product(rows, columns):
        index = (plane * down + row) * across + column
        if not page.databytecounts[index]:
            continue
        data = _bytes(page, page.dataoffsets[index], page.databytecounts[index])
        block: Any
        valid = None
        if page.compression == COMPRESSION.JPEG and page.shaped[0] > 1:
            block = imagecodecs.jpeg8_decode(data, tables=page.jpegtables)
        elif page.compression == COMPRESSION.LERC:
            block, valid = imagecodecs.lerc_decode(data, masks=True)
        else:
            block = page.decode(data, index, jpegtables=page.jpegtables, jpegheader=page.jpegheader)[0]
            block = block[0]
        yield row * height, column * width, np.atleast_3d(block), valid


def _bytes(page: TiffPage, start: int, size: int) -> bytes:
    file = page.parent.filehandle
    if start + size > file.size:
        raise InputError(TRUNCATED)
    file.seek(start)
    return file.read(size)
