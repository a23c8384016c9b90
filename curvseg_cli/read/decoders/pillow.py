"""Every kind but TIFF. Pillow reads the headers, and imageio the pixels.

Where imageio is gone round, tests/read/decoders/test_imageio.py shows why.
"""

import importlib
import struct
from typing import BinaryIO

import imageio.v3 as iio
import numpy as np
from PIL import Image, ImageFile

from curvseg_cli.errors import InputError
from curvseg_cli.read.decoders.quiet import no_pillow_warnings
from curvseg_cli.read.decoders.raster import INCH, TRUNCATED, Header, Raster, Samples, dpi_from_tags, range_of
from curvseg_cli.read.decoders.truncation import check_gif, check_jpeg

# Naming the plugin loads no other, and leaves the pixel limit to --max-pixels instead of Image.open.
PLUGINS = {"PNG": "Png", "JPEG": "Jpeg", "BMP": "Bmp", "GIF": "Gif", "WebP": "WebP", "PNM": "Ppm"}
EXIF_TAGS = ORIENTATION, X_RESOLUTION, Y_RESOLUTION, RESOLUTION_UNIT = 274, 282, 283, 296
IMAGEIO_PIXELS = 1 << 26  # px; Pillow warns from 89 million on, and refuses twice as many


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

    def _content(self) -> bytes:
        self._file.seek(0)
        return self._file.read()

    def select(self, index: int) -> Header:
        self._index = index
        info, exif = self._image.info, _exif(self._image)
        if "dpi" in info and (self._kind != "JPEG" or info.get("jfif_unit")):  # else Pillow invents 72
            dpi = dpi_from_tags(info["dpi"][0], info["dpi"][1], INCH)
        else:
            unit = exif.get(RESOLUTION_UNIT, INCH)
            dpi = dpi_from_tags(exif.get(X_RESOLUTION), exif.get(Y_RESOLUTION), unit)
        orientation = exif.get(ORIENTATION)
        return Header(*self._image.size, orientation if isinstance(orientation, int) else 1, dpi)

    def decode(self) -> Raster:
        if self._kind == "PNM" and self._image.mode in ("L", "I", "RGB"):
            return self._decode_netpbm()
        if self._kind == "GIF":
            check_gif(self._content())
        samples = self._decode_png() if self._kind == "PNG" else self._decode_frame()
        if self._kind == "JPEG":
            check_jpeg(self._content(), self._open, samples)
        return Raster(np.atleast_3d(samples), range_of(samples.dtype))

    def _decode_frame(self) -> Samples:
        """The selected frame as it is shown: drawn over the frames before it."""
        image = self._open(self._file)
        # imageio fails on damaged EXIF data and over Pillow's pixel limit, and keeps the first frame's mode.
        if self._index or "exif" in image.info or image.width * image.height > IMAGEIO_PIXELS:
            image.seek(self._index)
            return np.asarray(image.convert(_plain_mode(image)))
        with no_pillow_warnings():
            frames = iio.imopen(self._content(), "r", plugin="pillow")
        with frames:
            return frames.read(index=0, mode=_plain_mode(image))

    def _decode_png(self) -> Samples:
        self._open(self._file).verify()  # imageio skips the checksums, and would take damage for pixels
        if self._index:
            return self._decode_frame()
        # imageio cuts 16-bit colour to 8 bits, and drops a transparent colour.
        if self._image.mode not in ("RGB", "RGBA", "LA") and "transparency" not in self._image.info:
            samples = self._decode_frame()
            if not any(np.all(row == row[0]) for row in samples[-2:]):  # it leaves absent rows blank
                return samples
        import imagecodecs

        return imagecodecs.png_decode(self._content())

    def _decode_netpbm(self) -> Raster:
        """Pillow rescales PGM and PPM to its own types, which loses their units and 16-bit colour."""
        image = self._image
        shape = (image.height, image.width, len(image.getbands()))
        self._file.seek(0)
        words = self._file.read(image.tile[0].offset).split()
        white = int(words[-1])
        dtype = np.dtype(np.uint8 if white < 256 else ">u2")
        count = shape[0] * shape[1] * shape[2]
        if words[0] in (b"P2", b"P3"):
            values = np.fromstring(self._file.read(), dtype.newbyteorder("="), sep=" ")[:count]
        else:
            data = self._file.read(count * dtype.itemsize)
            values = np.frombuffer(data, dtype, len(data) // dtype.itemsize)
        if values.size < count:
            raise InputError(TRUNCATED)
        return Raster(values.reshape(shape), (0.0, float(white)))


def _exif(image: Image.Image) -> dict[int, object]:
    """The tags that matter here. Like a viewer, this takes damaged EXIF data for none."""
    if "exif" not in image.info:
        return {}
    with no_pillow_warnings():
        try:
            exif = Image.Exif()
            exif.load(image.info["exif"])
            return {tag: exif[tag] for tag in EXIF_TAGS if tag in exif}
        except (SyntaxError, ValueError, TypeError, OSError, struct.error):
            return {}


def _plain_mode(image: Image.Image) -> str:
    if image.mode == "1":
        return "L"
    if image.mode in ("P", "CMYK"):
        return "RGBA" if image.has_transparency_data else "RGB"
    return image.mode
