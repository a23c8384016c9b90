"""PNG. The chunks are sorted here, and the decoders see only those that hold pixels.

imageio refuses a profile or XMP over 1 MB, skips the pixels' checksums, and fails on damaged EXIF data.
"""

import contextlib
import io
import struct
import zlib
from collections.abc import Iterator
from functools import cached_property
from typing import BinaryIO, NamedTuple

import imagecodecs
import imageio.v3 as iio
import numpy as np

from curvseg_cli.errors import InputError
from curvseg_cli.read.decoders.exif import header_from_exif
from curvseg_cli.read.decoders.pillow import IMAGEIO_PIXELS, PillowDecoder
from curvseg_cli.read.decoders.raster import (
    INCH,
    METRES_PER_INCH,
    TRUNCATED,
    Header,
    Raster,
    Samples,
    dpi_from_tags,
    from_palette,
    range_of,
)

SIGNATURE = b"\x89PNG\r\n\x1a\n"
STILL_CHUNKS = (b"IHDR", b"PLTE", b"tRNS", b"IDAT", b"IEND")
ANIMATION_CHUNKS = (b"acTL", b"fcTL", b"fdAT")
GREY, INDEXED = 0, 3  # colour types
# The passes of an interlaced image: the first column and row of each, and the steps between them.
ADAM7 = ((0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2), (0, 1, 1, 2))


class Chunk(NamedTuple):
    name: bytes
    start: int  # of its length field, in bytes from the start of the file
    size: int  # of its body, in bytes


class PngDecoder:
    def __init__(self, file: BinaryIO) -> None:
        self._file, self._index = file, 0
        self._chunks = list(_chunks(file))
        fields = struct.unpack(">IIBBxx?", self._body(b"IHDR"))
        self._width, self._height, self._depth, self._colour_type, self._interlaced = fields
        self.pages = self._count_frames()

    def _count_frames(self) -> int:
        """The still image is a page too where it is no part of the animation."""
        names = [chunk.name for chunk in self._chunks if chunk.name in (b"acTL", b"fcTL", b"IDAT")]
        if names[:1] != [b"acTL"] and names[:2] != [b"fcTL", b"acTL"]:
            return 1
        frames = int.from_bytes(self._body(b"acTL")[:4])
        return frames + (b"fcTL" not in names[:2])

    def _read(self, chunk: Chunk) -> bytes:
        """The whole chunk: length, name, body and checksum."""
        self._file.seek(chunk.start)
        data = self._file.read(chunk.size + 12)
        if len(data) < chunk.size + 12:
            raise InputError(TRUNCATED)
        if zlib.crc32(memoryview(data)[4:-4]) != int.from_bytes(data[-4:]):
            raise InputError("the PNG is damaged: a checksum is wrong")
        return data

    def _body(self, name: bytes) -> bytes:
        return b"".join(self._read(chunk)[8:-4] for chunk in self._chunks if chunk.name == name)

    def _file_of(self, names: tuple[bytes, ...]) -> bytes:
        if self._chunks[-1].name != b"IEND":
            raise InputError(TRUNCATED)
        return b"".join([SIGNATURE, *(self._read(chunk) for chunk in self._chunks if chunk.name in names)])

    def select(self, index: int) -> Header:
        self._index = index
        return self._header

    @cached_property
    def _header(self) -> Header:
        header = header_from_exif(self._width, self._height, self._body(b"eXIf"))
        resolution = self._body(b"pHYs")
        if resolution[8:] != b"\x01":  # the unit is the metre
            return header
        x, y = (per_metre * METRES_PER_INCH for per_metre in struct.unpack(">IIx", resolution))
        return header._replace(dpi=dpi_from_tags(x, y, INCH))

    def decode(self, band: int | None) -> Raster:
        if self._index:
            self._animation.select(self._index)
            return self._animation.decode(band)
        data = self._file_of(STILL_CHUNKS)
        is_small = self._width * self._height <= IMAGEIO_PIXELS
        if self._colour_type == INDEXED:
            indices = self._by_imageio(data, "P") if is_small else self._indices_by_libpng()
            return from_palette(indices, self._palette())
        if self._colour_type == GREY and is_small and not self._body(b"tRNS"):
            samples = self._by_imageio(data, "L" if self._depth == 1 else None)
        else:  # imageio cuts 16-bit colour to 8 bits, drops a transparent colour, and takes twice as long
            samples = imagecodecs.png_decode(data)
        return Raster(np.atleast_3d(samples), range_of(samples.dtype))

    @cached_property
    def _animation(self) -> PillowDecoder:
        return PillowDecoder(io.BytesIO(self._file_of(STILL_CHUNKS + ANIMATION_CHUNKS)), "PNG")

    def _by_imageio(self, data: bytes, mode: str | None) -> Samples:
        samples = iio.imread(data, plugin="pillow", index=0, mode=mode)
        if not samples[-2:].any(axis=1).all():  # it leaves absent rows at 0; interlacing ends on an odd row
            self._check_rows()
        return samples

    def _check_rows(self) -> None:
        needed = 0
        for left, top, across, down in ADAM7 if self._interlaced else [(0, 0, 1, 1)]:
            if columns := len(range(left, self._width, across)):
                row_bytes = 1 + (columns * self._depth + 7) // 8
                needed += row_bytes * len(range(top, self._height, down))
        # libdeflate takes a fifth of zlib's time here. It fails where there is more than is needed.
        with contextlib.suppress(imagecodecs.DeflateError):
            if len(imagecodecs.deflate_decode(self._body(b"IDAT"), out=needed)) < needed:
                raise InputError(TRUNCATED)

    def _indices_by_libpng(self) -> Samples:
        """libpng would look the colours up, so it is told that the indices are grey values."""
        header = bytearray(b"IHDR" + self._body(b"IHDR"))
        header[13] = GREY
        chunk = (len(header) - 4).to_bytes(4) + header + zlib.crc32(header).to_bytes(4)
        grey = imagecodecs.png_decode(SIGNATURE + chunk + self._file_of((b"IDAT", b"IEND"))[len(SIGNATURE) :])
        return np.asarray(grey // (255 // (2**self._depth - 1)))

    def _palette(self) -> Samples:
        colours = np.frombuffer(self._body(b"PLTE"), np.uint8).reshape(-1, 3)
        alphas = self._body(b"tRNS")[: len(colours)]
        if not len(colours):
            raise InputError("the PNG is damaged: it has no palette")
        if not alphas:
            return colours
        return np.column_stack([colours, np.frombuffer(alphas.ljust(len(colours), b"\xff"), np.uint8)])


def _chunks(file: BinaryIO) -> Iterator[Chunk]:
    """Up to the end mark, or as far as the file goes."""
    start, name = len(SIGNATURE), b""
    while name != b"IEND" and file.seek(start) and len(head := file.read(8)) == 8:
        size, name = struct.unpack(">I4s", head)
        if not name.isalpha():
            return
        yield Chunk(name, start, size)
        start += size + 12
