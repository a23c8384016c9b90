"""NumPy's .npy. The file is mapped, so that only the page and the bands that are needed are copied."""

import io
import math
from typing import BinaryIO, Literal

import numpy as np
from numpy.lib import format as npy_format

from curvseg_cli.errors import InputError
from curvseg_cli.read.decoders.raster import (
    MOST_BANDS,
    TRUNCATED,
    Header,
    Raster,
    check_band,
    range_of,
    unread_bands,
)

SHAPES = "(height, width), (height, width, bands) or a stack of these"


class NpyDecoder:
    def __init__(self, file: BinaryIO) -> None:
        first_version = npy_format.read_magic(file) == (1, 0)
        read_header = npy_format.read_array_header_1_0 if first_version else npy_format.read_array_header_2_0
        shape, is_fortran, dtype = read_header(file)
        if dtype.hasobject:
            raise InputError("it holds pickled objects, which could run code: save a plain array of numbers")
        if dtype.kind not in "buif":
            raise InputError(f"an image must hold real numbers or booleans, not {dtype}")
        stack_shape = _stack_shape(shape)
        start, count = file.tell(), math.prod(shape)
        if file.seek(0, io.SEEK_END) < start + count * dtype.itemsize:
            raise InputError(TRUNCATED)
        if isinstance(file, io.BytesIO):
            values = np.frombuffer(file.getvalue(), dtype, count, start)
        else:
            values = np.memmap(file, dtype, "r", start, count)
        order: Literal["C", "F"] = "F" if is_fortran else "C"
        self._stack = values.reshape(stack_shape, order=order)
        self.pages, self._index = len(self._stack), 0

    def select(self, index: int) -> Header:
        self._index = index
        _, height, width, bands = self._stack.shape
        return Header(width, height, pixel_bytes=min(bands, MOST_BANDS) * self._stack.itemsize)

    def decode(self, band: int | None) -> Raster:
        page = self._stack[self._index]
        count, full_range = page.shape[2], range_of(page.dtype)
        if band is not None:
            check_band(band, count, self.pages)
            return Raster(np.array(page[..., band - 1 : band], order="C"), full_range, band=band)
        if count <= MOST_BANDS:
            return Raster(np.array(page, order="C"), full_range, is_bare=True)
        return Raster(np.array(page[..., :3], order="C"), full_range, warnings=unread_bands(count, 3))


def _stack_shape(shape: tuple[int, ...]) -> tuple[int, ...]:
    """Pages, height, width and bands. Of three axes the last is bands if it is short, or the others equal."""
    if not 2 <= len(shape) <= 4 or min(shape) < 1:
        raise InputError(f"an image must have the shape {SHAPES}, not {shape}")
    if len(shape) == 2:
        return (1, *shape, 1)
    if len(shape) == 4:
        return (shape[0], *shape[2:], 1) if shape[1] == 1 and shape[3] > 4 else shape
    first, second, last = shape
    has_bands = last <= max(4, min(first, second) // 2) or first == second != last
    return (1, *shape) if has_bands else (*shape, 1)
