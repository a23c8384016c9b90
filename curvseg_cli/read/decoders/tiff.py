"""TIFF. tifffile reads the tags, and imageio the samples, which come as stored: their meaning is up to us."""

import contextlib
import struct
from typing import Any, BinaryIO, cast

import imageio.v3 as iio
import numpy as np
import tifffile
from numpy.typing import NDArray
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC, TiffPage

from curvseg_cli.errors import InputError
from curvseg_cli.raster.bands import bands as row_bands
from curvseg_cli.read.decoders.raster import INCH, TRUNCATED, Header, Raster, Samples, dpi_from_tags, range_of

PLAIN_PAGES: dict[str, Any] = {"name": "image", "offset": 0, "is_ome": False, "is_scanimage": False}
COLOUR_BANDS: dict[int, int] = {PHOTOMETRIC.RGB: 3, PHOTOMETRIC.YCBCR: 3, PHOTOMETRIC.SEPARATED: 4}
GREY_KINDS = (PHOTOMETRIC.MINISWHITE, PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.MASK)
LAB_KINDS = (PHOTOMETRIC.CIELAB, PHOTOMETRIC.ICCLAB, PHOTOMETRIC.ITULAB)
JPEG_KINDS = (COMPRESSION.JPEG, COMPRESSION.OJPEG, COMPRESSION.JPEG_LOSSY, COMPRESSION.ALT_JPEG)
RGB_FROM_YCBCR = np.array([[1, 1, 1], [0, -0.344136, 1.772], [1.402, -0.714136, 0]])  # ITU-R BT.601


class TiffDecoder:
    def __init__(self, file: BinaryIO) -> None:
        self._tiff = tifffile.TiffFile(file, **PLAIN_PAGES)
        self._pixels: Any = iio.imopen(file, "r", plugin="tifffile", **PLAIN_PAGES)
        self._indices = self._full_pages()
        if not self._indices or not self._list_ends():
            raise InputError(f"{TRUNCATED} or damaged: its list of pages breaks off")
        self.pages = len(self._indices)
        self._index = 0

    def _page(self, index: int) -> TiffPage:
        return self._tiff.pages[index].aspage()

    def _list_ends(self) -> bool:
        """Whether the last page says that it is the last. tifffile stops wherever the file does."""
        file, layout = self._tiff.filehandle, self._tiff.tiff
        file.seek(self._page(len(self._tiff.pages) - 1).offset)
        (tags,) = struct.unpack(layout.tagnoformat, file.read(layout.tagnosize))
        file.seek(file.tell() + tags * layout.tagsize)
        return tags > 0 and file.read(layout.offsetsize) == bytes(layout.offsetsize)

    def _full_pages(self) -> list[int]:
        """Thumbnails, overviews and masks are not pages. A long stack is searched only if one comes early."""
        everything = list(range(len(self._tiff.pages)))
        if not any(_is_companion(self._page(index)) for index in everything[:2]):
            return everything
        return [index for index in everything if not _is_companion(self._page(index))] or everything

    def select(self, index: int) -> Header:
        self._index = self._indices[index]
        page = self._page(self._index)
        tag = page.tags.valueof
        x, y = (_fraction(tag(name)) for name in ("XResolution", "YResolution"))
        dpi = dpi_from_tags(x, y, tag("ResolutionUnit", INCH))
        return Header(page.imagewidth, page.imagelength, int(tag("Orientation", 1)), dpi)

    def decode(self) -> Raster:
        page = self._page(self._index)
        stored = self._stored(page)
        full_range = (0.0, 2.0**page.bitspersample - 1) if _is_packed(page) else range_of(stored.dtype)
        missing = self._missing(page, stored)
        bands, alpha = _split_alpha(page, stored)
        colour, used = _shown(page, bands, full_range)
        if page.photometric == PHOTOMETRIC.PALETTE:
            if alpha is not None:
                alpha = (alpha * (range_of(colour.dtype)[1] / full_range[1])).astype(colour.dtype)
            full_range = range_of(colour.dtype)
        elif alpha is not None and EXTRASAMPLE.ASSOCALPHA in page.extrasamples:
            _undo_premultiplication(colour, alpha, full_range[1])
        samples = colour if alpha is None else np.dstack([colour, alpha])
        if samples.dtype == np.uint8 and full_range[1] < 255:  # as in every other kind of file
            samples = np.linspace(0.5, 255.5, int(full_range[1]) + 1).astype(np.uint8)[samples]
            full_range = range_of(samples.dtype)
        return Raster(samples, full_range, missing, self._unread(bands.shape[2], used))

    def _stored(self, page: TiffPage) -> Samples:
        ends = (start + size for start, size in zip(page.dataoffsets, page.databytecounts, strict=False))
        if max(ends, default=0) > self._tiff.filehandle.size:
            raise InputError(TRUNCATED)
        if min(len(page.dataoffsets), len(page.databytecounts)) < np.prod(page.chunked):
            raise InputError(f"{TRUNCATED} or damaged: some of its strips or tiles are not listed")
        if page.dtype is None or page.dtype.kind not in "buif" or page.imagedepth > 1:
            raise InputError("a TIFF of complex numbers, 3-D tiles or an odd sample type cannot be read")
        samples: Samples = self._pixels.read(index=..., page=page.index, maxworkers=1)
        planes = samples.reshape(page.shaped)[:, 0]  # (plane, height, width, band)
        stored = planes[0] if len(planes) == 1 else np.moveaxis(planes[..., 0], 0, -1)
        return stored.astype(np.uint8) if stored.dtype == bool else stored

    def _missing(self, page: TiffPage, stored: Samples) -> NDArray[np.bool_] | None:
        """GDAL marks a pixel without data by a value in every band, or by a mask after the page."""
        if self._index + 1 < len(self._tiff.pages):
            mask = self._page(self._index + 1)
            if mask.is_mask and mask.shape == stored.shape[:2]:
                return cast("NDArray[np.bool_]", self._stored(mask)[..., 0] == 0)
        try:
            text = page.tags.valueof("GDAL_NODATA", "").replace(",", ".")
            value = int(text) if text.strip().lstrip("-").isdigit() else float(text)
        except ValueError:
            return None
        with np.errstate(over="ignore"):
            return cast("NDArray[np.bool_]", (stored == value).all(axis=2))

    def _unread(self, bands: int, used: int) -> tuple[str, ...]:
        warnings = [f"only the first {used} of {bands} bands were read"] if bands > used else []
        with contextlib.suppress(ValueError, TypeError):
            images, pages = (self._tiff.imagej_metadata or {}).get("images", 1), self.pages
            if images > pages:
                warnings.append(f"ImageJ stored {images} images here, but only {pages} as pages of the TIFF")
        return tuple(warnings)


def _is_companion(page: TiffPage) -> bool:
    return bool(page.is_reduced or page.is_mask)


def _is_packed(page: TiffPage) -> bool:
    return page.dtype is not None and page.dtype.kind in "bu" and isinstance(page.bitspersample, int)


def _fraction(value: Any) -> float | None:
    return value[0] / value[1] if isinstance(value, tuple) and len(value) == 2 and value[1] else None


def _split_alpha(page: TiffPage, stored: Samples) -> tuple[Samples, Samples | None]:
    first_extra = stored.shape[2] - len(page.extrasamples)
    for band, meaning in enumerate(page.extrasamples, first_extra):
        if band > 0 and meaning in (EXTRASAMPLE.ASSOCALPHA, EXTRASAMPLE.UNASSALPHA):
            return np.delete(stored, band, axis=2), stored[..., band]
    return stored, None


def _shown(page: TiffPage, bands: Samples, full_range: tuple[float, float]) -> tuple[Samples, int]:
    """Grey or RGB as a viewer shows them, and the number of bands that went into them."""
    kind, count = page.photometric, bands.shape[2]
    if "PhotometricInterpretation" not in page.tags:
        kind = PHOTOMETRIC.MINISBLACK
    if kind == PHOTOMETRIC.PALETTE and page.colormap is not None:
        return _palette(page.colormap)[bands[..., 0]], 1
    if kind in LAB_KINDS:
        return bands[..., :1], 3
    if kind in GREY_KINDS:
        if kind == PHOTOMETRIC.MINISWHITE:
            black_plus_white = np.array(int(full_range[0]) + int(full_range[1])).astype(bands.dtype)
            np.subtract(black_plus_white, bands, out=bands)
        if count == 2:
            return np.dstack([bands, np.zeros_like(bands[..., 0])]), 2
        return bands[..., :3], min(count, 3)
    if count < COLOUR_BANDS.get(kind, np.inf):
        space = getattr(kind, "name", kind)
        raise InputError(f"a TIFF in the colour space {space} with {count} bands cannot be read")
    if kind == PHOTOMETRIC.SEPARATED:
        _rgb_from_cmyk(bands, full_range[1])
    elif kind == PHOTOMETRIC.YCBCR and page.compression not in JPEG_KINDS:  # JPEG's decoder gives RGB
        _rgb_from_ycbcr(bands, full_range[1])
    return bands[..., :3], COLOUR_BANDS[kind]


def _palette(colormap: Samples) -> Samples:
    """Entries have 16 bits, into which programs put 8-bit colours times 257, times 256 or as they are."""
    colours = np.ascontiguousarray(colormap.T)
    for factor in (1, 257, 256):
        if colours.max() <= 255 * factor and not (colours % factor).any():
            return np.asarray(colours // factor, np.uint8)
    return colours


def _rgb_from_cmyk(bands: Samples, white: float) -> None:
    for rows in row_bands(*bands.shape[:2]):
        paper = 1 - bands[rows, :, :4] / white
        _store(bands[rows, :, :3], paper[..., :3] * paper[..., 3:] * white, white)


def _rgb_from_ycbcr(bands: Samples, white: float) -> None:
    neutral = np.array([0, 1, 1]) * (white + 1) / 2
    for rows in row_bands(*bands.shape[:2]):
        _store(bands[rows, :, :3], (bands[rows, :, :3] - neutral) @ RGB_FROM_YCBCR, white)


def _undo_premultiplication(colour: Samples, alpha: Samples, white: float) -> None:
    for rows in row_bands(*alpha.shape):
        opacity = alpha[rows, :, None] / white
        _store(colour[rows], colour[rows] / np.where(opacity > 0, opacity, 1), white)


def _store(target: Samples, values: Samples, white: float) -> None:
    target[...] = values if target.dtype.kind == "f" else np.rint(values).clip(0, white)
