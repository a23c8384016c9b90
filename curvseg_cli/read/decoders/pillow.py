"""Every kind but TIFF. Pillow reads the headers, and imageio the pixels wherever it is safe to.

imageio cannot be kept from parsing EXIF data, which may be damaged, nor from Pillow's own pixel limit, and it
holds several copies of the image. Those cases go to Pillow itself, as does PNG, which needs its own checks.
"""

import importlib
import struct
from typing import BinaryIO

import numpy as np
from PIL import Image, ImageFile

from curvseg_cli.errors import InputError
from curvseg_cli.raster.bands import bands
from curvseg_cli.read.decoders.quiet import no_pillow_warnings
from curvseg_cli.read.decoders.raster import (
    INCH,
    TRUNCATED,
    Header,
    Raster,
    Samples,
    dpi_from_tags,
    range_of,
)
from curvseg_cli.read.decoders.truncation import check_gif, check_jpeg, load_whole_png

# Naming the plugin loads no other, and leaves the pixel limit to --max-pixels instead of Image.open.
PLUGINS = {"PNG": "Png", "JPEG": "Jpeg", "BMP": "Bmp", "GIF": "Gif", "WebP": "WebP", "PNM": "Ppm"}
EXIF_TAGS = ORIENTATION, X_RESOLUTION, Y_RESOLUTION, RESOLUTION_UNIT = 274, 282, 283, 296
PNG_DEPTH_OFFSET = 24  # bytes from the start of a PNG to its bits a sample
MAX_IMAGEIO_PIXELS = 1 << 24  # its copies of so many take about 250 MB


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
        if self._kind == "PNG":
            samples = self._decode_png()
        elif self._kind == "JPEG":
            data = self._content()
            samples = self._decode_frame()
            check_jpeg(data, self._open, samples)
        else:
            samples = self._decode_frame()
        del self._image  # and with it Pillow's copy of the pixels
        return Raster(np.atleast_3d(samples), range_of(samples.dtype))

    def _decode_frame(self) -> Samples:
        """The selected frame as it is shown: drawn over the frames before it."""
        image = self._image
        if self._index or "exif" in image.info or image.width * image.height > MAX_IMAGEIO_PIXELS:
            image.seek(self._index)
            return _samples(image)
        import imageio.v3 as iio

        self._file.seek(0)
        with no_pillow_warnings():
            frames = iio.imopen(self._file, "r", plugin="pillow")
        with frames:
            return frames.read(index=0, mode=_plain_mode(image))

    def _decode_png(self) -> Samples:
        if self._index:
            self._open(self._file).verify()
            self._image = self._open(self._file)
            return self._decode_frame()
        if not self._needs_libpng():
            return _samples(load_whole_png(self._file, self._open))
        import imagecodecs

        self._open(self._file).verify()
        return imagecodecs.png_decode(self._content())

    def _needs_libpng(self) -> bool:
        """Pillow cuts 16-bit colour to 8 bits, and misses a transparent grey at depths other than 8."""
        self._file.seek(PNG_DEPTH_OFFSET)
        deep_colour = self._file.read(1)[0] == 16 and self._image.mode in ("RGB", "RGBA", "LA")
        return deep_colour or ("transparency" in self._image.info and self._image.mode != "P")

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


def _samples(image: Image.Image) -> Samples:
    """Copy the pixels out in bands: in one piece Pillow would hold three copies at once."""
    mode = _plain_mode(image)
    samples = np.empty(0)
    for rows in bands(image.height, image.width):
        box = (0, rows.start, image.width, rows.stop)
        strip = image if box == (0, 0, *image.size) else image.crop(box)
        values = np.asarray(strip if strip.mode == mode else strip.convert(mode))
        if rows.start == 0:
            samples = np.empty((image.height, *values.shape[1:]), values.dtype)
        samples[rows] = values
    return samples


def _plain_mode(image: Image.Image) -> str:
    if image.mode == "1":
        return "L"
    if image.mode in ("P", "CMYK"):
        return "RGBA" if image.has_transparency_data else "RGB"
    return image.mode
