"""From a file or an array to a Picture."""

import io
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageOps

from curvseg_cli.errors import InputError
from curvseg_cli.image.picture import Picture
from curvseg_cli.parameters import DEFAULT_MAX_PIXELS


def _open(source: Path | bytes) -> Image.Image:
    try:
        return Image.open(io.BytesIO(source) if isinstance(source, bytes) else source)
    except OSError as error:
        raise InputError(error.strerror or "not an image") from error


def read_picture(
    source: Path | bytes, *, channel: str = "auto", page: int = 1, max_pixels: int = DEFAULT_MAX_PIXELS
) -> Picture:
    with _open(source) as image:
        try:
            image.seek(page - 1)
            upright = ImageOps.exif_transpose(image)
        except (OSError, EOFError) as error:
            raise InputError(str(error)) from error
        plain = upright.mode in ("L", "I", "F") or upright.mode.startswith("I;16")
        return picture_from_array(np.array(upright if plain else upright.convert("L")), max_pixels=max_pixels)


def count_pages(source: Path | bytes) -> int:
    with _open(source) as image:
        return getattr(image, "n_frames", 1)


def peek_size(source: Path | bytes) -> tuple[int, int]:
    with _open(source) as image:
        return image.size


def picture_from_array(
    array: ArrayLike, *, channel: str = "auto", max_pixels: int = DEFAULT_MAX_PIXELS
) -> Picture:
    values = np.asarray(array)
    if values.size > max_pixels:
        raise InputError("too many pixels: raise --max-pixels")
    if values.dtype.kind == "u" and values.itemsize <= 2:
        return Picture(np.ascontiguousarray(values, f"u{values.itemsize}"), (0, np.iinfo(values.dtype).max))
    return Picture(np.nan_to_num(np.ascontiguousarray(values, np.float32)), (0, 1))
