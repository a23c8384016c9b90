"""NumPy's .npy. The file is mapped, so that only the page, window and bands that are needed are copied."""

import io
import math
from dataclasses import replace
from typing import BinaryIO, Literal

import numpy as np
from numpy.lib import format as npy_format

from curvseg_cli.errors import InputError
from curvseg_cli.read.decoders.raster import (
    MOST_BANDS,
    TRUNCATED,
    Header,
    Raster,
    Samples,
    WindowDecoder,
    check_band,
    range_of,
    unread_bands,
)
from curvseg_cli.read.picture import Window

SHAPES = "(height, width), (height, width, bands) or a stack of these"


class NpyDecoder(WindowDecoder):
    def __init__(self, file: BinaryIO, classes_first: bool = False) -> None:
        first_version = npy_format.read_magic(file) == (1, 0)
        read_header = npy_format.read_array_header_1_0 if first_version else npy_format.read_array_header_2_0
        shape, is_fortran, dtype = read_header(file)
        if dtype.hasobject:
            raise InputError("it holds pickled objects, which could run code: save a plain array of numbers")
        if dtype.kind not in "buif":
            raise InputError(f"an image must hold real numbers or booleans, not {dtype}")
        if not 2 <= len(shape) <= 4 or min(shape) < 1:
            raise InputError(f"an image must have the shape {SHAPES}, not {shape}")
        start, count = file.tell(), math.prod(shape)
        if file.seek(0, io.SEEK_END) < start + count * dtype.itemsize:
            raise InputError(TRUNCATED)
        order: Literal["C", "F"] = "F" if is_fortran else "C"

        def mapped() -> Samples:
            """Afresh for each read, since all that a mapping has touched counts as the process's memory."""
            if isinstance(file, io.BytesIO):
                values = np.frombuffer(file.getvalue(), dtype, count, start)
            else:
                values = np.memmap(file, dtype, "r", start, count)
            return as_stack(values.reshape(shape, order=order), classes_first)

        self._mapped, self._index = mapped, 0
        self.pages, height, width, bands = mapped().shape
        self._header = Header(width, height, pixel_bytes=min(bands, MOST_BANDS) * dtype.itemsize, bands=bands)

    def select(self, index: int) -> Header:
        self._index = index
        return self._header

    def stored(self, bands: list[int], window: Window) -> Samples:
        rows, columns = window.overlap(Window(0, 0, *self._header[:2]))[0]
        return np.array(self._mapped()[self._index, rows, columns, bands[0] : bands[-1] + 1], order="C")

    def decode(self, band: int | None, window: Window | None = None) -> Raster:
        count = self._header.bands
        check_band(band or 1, count, self.pages)
        wanted = [band - 1] if band else list(range(count if count <= MOST_BANDS else 3))
        samples = self.stored(wanted, window or Window(0, 0, *self._header[:2]))
        raster = Raster(samples, range_of(samples.dtype), band=band)
        if len(wanted) == count:
            return replace(raster, is_bare=True)
        return replace(raster, bands=samples[..., :0], warnings=() if band else unread_bands(count, 3))


def as_stack(array: Samples, classes_first: bool) -> Samples:
    """As pages, height, width and bands. The last axis is bands if it is short, or the two before it equal.

    Else the third from the end is: that of four axes, as networks have it, and with `classes_first` of three.
    """
    if array.ndim == 2:
        return array[None, ..., None]
    first, second, last = array.shape[-3:]
    has_bands = last <= max(MOST_BANDS, min(first, second) // 2) or first == second != last
    if not has_bands and array.ndim == 3 and not classes_first:
        return array[..., None]
    array = array if has_bands else np.moveaxis(array, -3, -1)
    return array if array.ndim == 4 else array[None]
