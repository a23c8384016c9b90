"""PBM, PGM, PPM and PFM, by hand: imageio rescales them, and refuses colour PFM and some comments."""

import math
import re
from typing import BinaryIO

import numpy as np

from curvseg_cli.errors import InputError
from curvseg_cli.read.decoders.raster import TRUNCATED, Header, Raster, Samples

HEADER_BYTES = 1 << 20  # with its comments
COMMENT = rb"#[^\r\n]*+"
FIELD = rb"(?:\s|" + COMMENT + rb")++([-+.\deE]++)"
HEADER_END = rb"(?:" + COMMENT + rb")?\s"


class NetpbmDecoder:
    pages = 1

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        head = file.read(HEADER_BYTES)
        self._kind = chr(head[1])  # 1, 2, 3: bits, grey, colour as text; 4, 5, 6: as bytes; f, F: floats
        self._bands = 3 if self._kind in "36F" else 1
        header = re.match(rb"P." + FIELD * (2 if self._kind in "14" else 3) + HEADER_END, head)
        if not header:
            raise InputError(f"{TRUNCATED} or damaged: its header is incomplete")
        self._width, self._height, self._start = int(header[1]), int(header[2]), header.end()
        self._white = (
            255.0 if self._kind in "14" else float(header[3])
        )  # for floats its sign is the byte order

    def select(self, index: int) -> Header:
        sample_bytes = 4 if self._kind in "fF" else 1 if self._white < 256 else 2
        return Header(self._width, self._height, pixel_bytes=self._bands * sample_bytes)

    def decode(self, band: int | None) -> Raster:
        self._file.seek(self._start)
        shape = (self._height, self._width, self._bands)
        if self._kind in "fF":
            bottom_up = self._binary("<f4" if self._white < 0 else ">f4", shape)
            return Raster(bottom_up[::-1], (0.0, 1.0))
        if not 1 <= self._white < 1 << 16:
            raise InputError(f"the file is damaged: its header gives {self._white:g} as white")
        dtype = "u1" if self._white < 256 else "u2"
        if self._kind == "1":
            digits = np.frombuffer(b"".join(self._text().split()), np.uint8)
            samples = (_shaped(digits, shape) == ord("0")) * np.uint8(255)
        elif self._kind == "4":
            rows = self._binary("u1", (self._height, (self._width + 7) // 8, 1))
            samples = np.unpackbits(~rows, axis=1, count=self._width) * np.uint8(255)
        elif self._kind in "23":
            samples = _shaped(np.fromstring(self._text(), dtype, sep=" "), shape)
        else:
            samples = self._binary(f">{dtype}", shape)
        return Raster(samples, (0.0, self._white))

    def _text(self) -> bytes:
        return re.sub(COMMENT, b"", self._file.read())

    def _binary(self, dtype: str, shape: tuple[int, ...]) -> Samples:
        size = np.dtype(dtype).itemsize
        data = self._file.read(math.prod(shape) * size)
        return _shaped(np.frombuffer(data, dtype, len(data) // size), shape)


def _shaped(values: Samples, shape: tuple[int, ...]) -> Samples:
    if values.size < math.prod(shape):
        raise InputError(TRUNCATED)
    return values[: math.prod(shape)].reshape(shape)
