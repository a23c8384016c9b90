"""Some bands of a TIFF page, strip by strip or tile by tile.

imageio reads all bands or none, refuses planar JPEG, and turns what LERC marks as missing into 0.
"""

from collections.abc import Iterator
from typing import Any

import imagecodecs
import numpy as np
from numpy.typing import NDArray
from tifffile import COMPRESSION, TiffPage

from curvseg_cli.raster.bands import bands as row_bands
from curvseg_cli.read.decoders.raster import Samples


def needs_segments(page: TiffPage) -> bool:
    return page.compression == COMPRESSION.LERC or _is_planar_jpeg(page)


def read_bands(page: TiffPage, wanted: list[int]) -> tuple[Samples, NDArray[np.bool_] | None]:
    """The samples of these bands, counted from 0, and the pixels that LERC marks as missing."""
    planes, _, height, width, _ = page.shaped
    samples = np.full((height, width, len(wanted)), page.nodata, page.dtype)
    missing = np.zeros((height, width), bool) if page.compression == COMPRESSION.LERC else None
    reads = [(0, wanted, slice(None))]
    if planes > 1:
        reads = [(plane, [0], slice(place, place + 1)) for place, plane in enumerate(wanted)]
    for plane, bands, places in reads:
        for top, left, block, valid in _plain_rows(page, plane) if page.is_final else _decoded(page, plane):
            block = block[: height - top, : width - left]  # tiles overhang
            rows, columns = block.shape[:2]
            window = np.s_[top : top + rows, left : left + columns]
            samples[(*window, places)] = block[..., bands]
            if missing is not None and valid is not None:
                missing[window] |= ~valid[:rows, :columns]
    return samples, missing


def _plain_rows(page: TiffPage, plane: int) -> Iterator[tuple[int, int, Samples, None]]:
    """Uncompressed data, which may all be one strip."""
    _, _, height, width, bands = page.shaped
    dtype = np.dtype(page.dtype).newbyteorder(page.parent.byteorder)
    file = page.parent.filehandle
    file.seek(page.dataoffsets[0] + plane * height * width * bands * dtype.itemsize)
    for rows in row_bands(height, width * bands):
        data = file.read((rows.stop - rows.start) * width * bands * dtype.itemsize)
        yield rows.start, 0, np.frombuffer(data, dtype).reshape(-1, width, bands), None


def _decoded(page: TiffPage, plane: int) -> Iterator[tuple[int, int, Samples, Any]]:
    """The top, the left, the samples and LERC's valid pixels of each segment that has data."""
    file = page.parent.filehandle
    per_plane = int(np.prod(page.chunked)) // page.shaped[0]
    for index in range(plane * per_plane, (plane + 1) * per_plane):
        if not page.databytecounts[index]:
            continue
        file.seek(page.dataoffsets[index])
        data = file.read(page.databytecounts[index])
        _, (_, _, top, left, _), _ = page.decode(None, index)
        block: Any
        valid = None
        if _is_planar_jpeg(page):
            block = np.atleast_3d(imagecodecs.jpeg8_decode(data, tables=page.jpegtables))
        elif page.compression == COMPRESSION.LERC:
            block, valid = imagecodecs.lerc_decode(data, masks=True)
            block = np.atleast_3d(block)
        else:
            block = page.decode(data, index, jpegtables=page.jpegtables, jpegheader=page.jpegheader)[0]
            block = block[0]
        yield top, left, block, valid


def _is_planar_jpeg(page: TiffPage) -> bool:
    return page.compression == COMPRESSION.JPEG and page.shaped[0] > 1
