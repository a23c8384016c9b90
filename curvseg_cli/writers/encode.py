"""Pixels as the bytes of an image file."""

import base64
import io
import struct
import zlib
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray
from PIL import Image

ROWS = 64  # of a tiled image that are encoded at a time


def png(image: Image.Image) -> bytes:
    """Lossless, by the one deflate strategy that is quick on flat and on noisy images."""
    file = io.BytesIO()
    image.save(file, "PNG", compress_type=zlib.Z_RLE)
    return file.getvalue()


def png_of_rows(strips: Iterable[NDArray[np.uint8]], width: int, height: int) -> bytes:
    """Of 8-bit grey. By hand, since Pillow and libpng's wrappers take only a whole image."""
    packer = zlib.compressobj(strategy=zlib.Z_RLE)
    packed = [*(packer.compress(np.pad(rows, ((0, 0), (1, 0))).data) for rows in strips), packer.flush()]
    chunks = (b"IHDR" + struct.pack(">IIB4x", width, height, 8), b"IDAT" + b"".join(packed), b"IEND")
    framed = ((len(chunk) - 4).to_bytes(4) + chunk + zlib.crc32(chunk).to_bytes(4) for chunk in chunks)
    return b"".join((b"\x89PNG\r\n\x1a\n", *framed))


def jpeg(image: Image.Image) -> bytes:
    """Small, with colour kept at full resolution for the sake of thin lines."""
    file = io.BytesIO()
    image.save(file, "JPEG", quality=80, subsampling=0)
    return file.getvalue()


def data_url(content: bytes, media_type: str) -> str:
    """A URL that holds the content itself."""
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"
