"""JPEG, BMP, GIF, WebP and animations. Pillow reads the headers, and imageio the pixels.

Where imageio is gone round, tests/read/decoders/test_imageio.py shows why.
"""

import importlib
import io
from functools import cached_property
from typing import BinaryIO

import imageio.v3 as iio
import numpy as np
from PIL import ImageFile

from curvseg_cli.read.decoders.exif import header_from_exif
from curvseg_cli.read.decoders.quiet import no_pillow_warnings
from curvseg_cli.read.decoders.raster import (
    INCH,
    Header,
    Raster,
    Samples,
    dpi_from_tags,
    from_palette,
    range_of,
)
from curvseg_cli.read.decoders.truncation import check_gif, check_jpeg, check_jpeg_end

# Naming the plugin loads no other, and leaves the pixel limit to --max-pixels instead of Image.open.
PLUGINS = {"PNG": "Png", "JPEG": "Jpeg", "BMP": "Bmp", "GIF": "Gif", "WebP": "WebP"}
JPEG_FRAME_MARKERS = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
IMAGEIO_PIXELS = 1 << 26  # px; Pillow warns from 89 million on, and refuses twice as many
ONE_PIXEL = b"P5 1 1 255 \0"  # as a file

iio.imread(ONE_PIXEL, plugin="pillow")  # imageio and Pillow import their plugins at the first image


class PillowDecoder:
    def __init__(self, file: BinaryIO, kind: str) -> None:
        self._file, self._kind, self._index = file, kind, 0
        self._image = self._open(file)
        self.pages: int = getattr(self._image, "n_frames", 1)

    def _open(self, file: BinaryIO) -> ImageFile.ImageFile:
        name = PLUGINS[self._kind]
        plugin = importlib.import_module(f"PIL.{name}ImagePlugin")
        file.seek(0)
        with no_pillow_warnings():
            image: ImageFile.ImageFile = getattr(plugin, f"{name}ImageFile")(file)
        return image

    @cached_property
    def _content(self) -> bytes:
        position = self._file.tell()
        self._file.seek(0)
        content = self._file.read()
        self._file.seek(position)
        if self._kind == "GIF":
            check_gif(content)
        return content

    def select(self, index: int) -> Header:
        self._index = index
        info = self._image.info
        header = header_from_exif(*self._image.size, info.get("exif", b""))
        if "dpi" in info and (self._kind != "JPEG" or info.get("jfif_unit")):  # else Pillow invents 72
            return header._replace(dpi=dpi_from_tags(info["dpi"][0], info["dpi"][1], INCH))
        return header

    def decode(self, band: int | None) -> Raster:
        """The selected frame as it is shown: drawn over the frames before it."""
        image, content = self._image, self._content
        if self._index < image.tell():  # Pillow cannot rewind every animation
            image = self._image = self._open(self._file)
        image.seek(self._index)
        mode = {"1": "L", "CMYK": "RGB"}.get(image.mode, image.mode)
        # imageio fails on damaged EXIF data and over Pillow's pixel limit, and would replay earlier frames.
        if self._index or "exif" in image.info or image.width * image.height > IMAGEIO_PIXELS:
            samples = np.asarray(image if mode == image.mode else image.convert(mode))
        else:
            with no_pillow_warnings():
                frames = iio.imopen(content, "r", plugin="pillow")
            with frames:
                samples = frames.read(index=0, mode=mode)
        if self._kind == "JPEG":
            check_jpeg(content, self._open, samples)
        if mode == "P":
            return from_palette(samples, _palette(image))
        return Raster(np.atleast_3d(samples), range_of(samples.dtype))


def _palette(image: ImageFile.ImageFile) -> Samples:
    """What each index stands for, as Pillow would convert it."""
    swatches = image.crop((0, 0, 256, 1))
    swatches.putdata(range(256))
    return np.asarray(swatches.convert("RGBA" if image.has_transparency_data else "RGB")).reshape(256, -1)


class DeepJpegDecoder(PillowDecoder):
    """More than 8 bits a sample. imageio refuses that, so Pillow is shown a header that says 8."""

    def __init__(self, file: BinaryIO, place: int) -> None:
        file.seek(0)
        self._data = data = file.read()
        self._bits = data[place]
        super().__init__(io.BytesIO(data[:place] + b"\x08" + data[place + 1 :]), "JPEG")

    def decode(self, band: int | None) -> Raster:
        import imagecodecs

        check_jpeg_end(self._content, self._open)
        samples = imagecodecs.jpeg8_decode(self._data)
        return Raster(np.atleast_3d(samples), (0.0, 2.0**self._bits - 1))


def jpeg_decoder(file: BinaryIO) -> PillowDecoder:
    """By the precision in the frame header, which the other segments lead up to."""
    place = 2
    while file.seek(place) and len(segment := file.read(5)) == 5 and segment[0] == 0xFF:
        if segment[1] in JPEG_FRAME_MARKERS:
            if segment[4] > 8:
                return DeepJpegDecoder(file, place + 4)
            break
        place += 2 + int.from_bytes(segment[2:4])
    return PillowDecoder(file, "JPEG")
