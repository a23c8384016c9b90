"""Pixels as the bytes of an image file."""

import base64
import io
import zlib

from PIL import Image


def png(image: Image.Image) -> bytes:
    """Lossless, by the one deflate strategy that is quick on flat and on noisy images."""
    file = io.BytesIO()
    image.save(file, "PNG", compress_type=zlib.Z_RLE)
    return file.getvalue()


def jpeg(image: Image.Image) -> bytes:
    """Small, with colour kept at full resolution for the sake of thin lines."""
    file = io.BytesIO()
    image.save(file, "JPEG", quality=80, subsampling=0)
    return file.getvalue()


def data_url(content: bytes, media_type: str) -> str:
    """A URL that holds the content itself."""
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"
