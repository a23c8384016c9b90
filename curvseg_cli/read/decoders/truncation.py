"""Files that end early in ways that Pillow passes over, filling the rest with black or grey."""

import io
from collections.abc import Callable
from typing import BinaryIO

import numpy as np
from PIL import ImageFile

from curvseg_cli.errors import InputError
from curvseg_cli.read.decoders.raster import TRUNCATED, Samples

JPEG_END = b"\xff\xd9"
JPEG_FILL = 128  # the grey that libjpeg gives to blocks without data
JPEG_PADDING = bytes(range(1, 255))  # any data that holds no marker
GIF_SCREEN_BYTES, GIF_FRAME_BYTES = 13, 9  # of the two kinds of header
GIF_SCREEN_FLAGS = 10  # the place of the byte that describes the file's palette


def check_jpeg_end(data: bytes, opener: Callable[[BinaryIO], ImageFile.ImageFile]) -> int:
    """The place of the end mark that must follow the pixel data."""
    file = io.BytesIO(data)
    opener(file)
    end = data.find(JPEG_END, file.tell())  # past the headers, and so past any thumbnail
    if end < 0:
        raise InputError(TRUNCATED)
    return end


def check_jpeg(data: bytes, opener: Callable[[BinaryIO], ImageFile.ImageFile], samples: Samples) -> None:
    """More data before the end mark must change nothing."""
    end = check_jpeg_end(data, opener)
    image = opener(io.BytesIO(data))
    if image.mode == "CMYK" or np.all(samples[-1, -1] == JPEG_FILL):
        padded = opener(io.BytesIO(data[:end] + JPEG_PADDING + JPEG_END))
        for version in (image, padded):
            version.draft(None, (1, 1))  # one pixel a block is enough
        if image.tobytes() != padded.tobytes():
            raise InputError(TRUNCATED)


def check_gif(data: bytes) -> None:
    """Its blocks must lead to the end mark, or frames are lost."""
    try:
        position = GIF_SCREEN_BYTES + _palette_bytes(data[GIF_SCREEN_FLAGS])
        while (introducer := chr(data[position])) != ";":
            position += 1
            if introducer == ",":
                position += GIF_FRAME_BYTES + _palette_bytes(data[position + GIF_FRAME_BYTES - 1])
            if introducer in ",!":
                position = _after_sub_blocks(data, position + 1)
    except IndexError:
        raise InputError(TRUNCATED) from None


def _palette_bytes(flags: int) -> int:
    return 3 * (2 << (flags & 0b111)) if flags & 0x80 else 0


def _after_sub_blocks(data: bytes, position: int) -> int:
    while length := data[position]:
        position += 1 + length
    return position + 1
