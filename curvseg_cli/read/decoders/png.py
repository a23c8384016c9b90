"""PNG. The chunks are sorted here, and the decoders see only those that hold pixels.

imageio refuses a profile or XMP over 1 MB, skips the pixels' checksums, and fails on damaged EXIF data.
It reads animations. Other pixels go to libpng: imageio cuts 16-bit colour to 8 bits, drops a
transparent colour, takes 1.3 to 2 times as long, and its import is a twelfth of a short run.
"""

import io
import struct
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, BinaryIO, NamedTuple

import numpy as np
from imagecodecs import deflate_crc32, png_decode

from curvseg_cli.errors import InputError
from curvseg_cli.read.decoders import png_rows
from curvseg_cli.read.decoders.exif import header_from_exif
from curvseg_cli.read.decoders.png_rows import SIGNATURE
from curvseg_cli.read.decoders.raster import (
    INCH,
    METRES_PER_INCH,
    MOST_BANDS,
    TRUNCATED,
    Header,
    Raster,
    Samples,
    dpi_from_tags,
    from_palette,
    range_of,
)
from curvseg_cli.stopwatch import loading

if TYPE_CHECKING:
    from curvseg_cli.read.decoders.pillow import PillowDecoder

STILL_CHUNKS = (b"IHDR", b"PLTE", b"tRNS", b"IDAT", b"IEND")
ANIMATION_CHUNKS = (b"acTL", b"fcTL", b"fdAT")
GREY, INDEXED, RGBA = 0, 3, 6  # colour types


class Chunk(NamedTuple):
    name: bytes
    start: int  # of its length field, in bytes from the start of the file
    size: int  # of its body, in bytes


class PngDecoder:
    def __init__(self, file: BinaryIO) -> None:
        self._file, self._index = file, 0
        self._chunks = list(_chunks(file))
        fields = struct.unpack(">IIBB2s?", self._body(b"IHDR"))
        self._width, self._height, self._depth, self._colour_type, self._methods, self._interlaced = fields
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
        if deflate_crc32(memoryview(data)[4:-4]) != int.from_bytes(data[-4:]):  # type: ignore[arg-type]
            raise InputError("the PNG is damaged: a checksum is wrong")
        return data

    def _body(self, name: bytes) -> bytes:
        return b"".join(memoryview(self._read(chunk))[8:-4] for chunk in self._chunks if chunk.name == name)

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
        header = header._replace(pixel_bytes=MOST_BANDS * (2 if self._depth == 16 else 1))
        resolution = self._body(b"pHYs")
        if resolution[8:] != b"\x01":  # the unit is the metre
            return header
        x, y = (per_metre * METRES_PER_INCH for per_metre in struct.unpack(">IIx", resolution))
        return header._replace(dpi=dpi_from_tags(x, y, INCH))

    def decode(self, band: int | None) -> Raster:
        if self._index:
            self._animation.select(self._index)
            return self._animation.decode(band)
        if self._colour_type == INDEXED:
            return from_palette(self._indices(), self._palette())
        samples = None if band else self._by_shorter_way()
        if samples is None:
            samples = png_decode(self._file_of(STILL_CHUNKS))
        is_opaque = self._colour_type == RGBA and samples.shape[2] == 3
        raster = Raster(np.atleast_3d(samples), range_of(samples.dtype), is_opaque=is_opaque)
        if (top := 2**self._depth - 1) < 255:  # libpng stretches them
            return replace(raster, numbers=raster.samples[..., 0] // (255 // top), top=top)
        return raster

    def _by_shorter_way(self) -> Samples | None:
        names = {chunk.name for chunk in self._chunks}
        is_plain = self._depth == 8 and self._colour_type in png_rows.BANDS and b"tRNS" not in names
        has_usual_methods = self._methods == bytes(2) and not self._interlaced  # of compression and filtering
        is_small = 0 < self._width * self._height <= png_rows.MOST_PIXELS
        if not (is_plain and has_usual_methods and is_small and b"IEND" in names):
            return None
        return png_rows.decoded(
            self._body(b"IDAT"), self._width, self._height, png_rows.BANDS[self._colour_type]
        )

    @cached_property
    def _animation(self) -> "PillowDecoder":
        with loading():
            from curvseg_cli.read.decoders.pillow import PillowDecoder
        return PillowDecoder(io.BytesIO(self._file_of(STILL_CHUNKS + ANIMATION_CHUNKS)), "PNG")

    def _indices(self) -> Samples:
        """libpng would look the colours up, so it is told that the indices are grey values."""
        header = bytearray(self._body(b"IHDR"))
        header[9] = GREY
        pixels = self._file_of((b"IDAT", b"IEND"))[len(SIGNATURE) :]
        grey = png_decode(b"".join([SIGNATURE, *png_rows.chunk(b"IHDR", header), pixels]))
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
