"""TIFF. tifffile reads the tags, and imageio the samples, which come as stored: their meaning is up to us."""

import contextlib
import struct
from dataclasses import replace
from typing import Any, BinaryIO, cast

import imageio.v3 as iio
import numpy as np
import tifffile
from numpy.typing import NDArray
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC, TiffPage

from curvseg_cli.errors import InputError
from curvseg_cli.raster.bands import bands as row_bands
from curvseg_cli.read.decoders.raster import (
    INCH,
    MOST_BANDS,
    TRUNCATED,
    Header,
    Raster,
    Samples,
    check_band,
    dpi_from_tags,
    from_palette,
    range_of,
    unread_bands,
)
from curvseg_cli.read.decoders.tiff_scale import map_grid, pixel_size
from curvseg_cli.read.decoders.tiff_segments import needs_segments, read_bands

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
        self._index = 0  # among all that the file lists

    def _page(self, index: int) -> TiffPage:
        return self._tiff.pages[index].aspage()

    def _selected(self) -> TiffPage:
        """A thumbnail may hold the image itself as a sub-image, as cameras' and scanners' files do."""
        page = self._page(self._index)
        family = [page, *(child.aspage() for child in page.pages or ())] if page.is_reduced else [page]
        return max(family, key=lambda member: member.imagewidth)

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
        page = self._selected()
        tag = page.tags.valueof
        x, y = (_fraction(tag(name)) for name in ("XResolution", "YResolution"))
        dpi = dpi_from_tags(x, y, tag("ResolutionUnit", INCH))
        orientation = int(tag("Orientation", self._page(self._index).tags.valueof("Orientation", 1)))
        size = pixel_size(self._tiff, page)
        pixel_bytes = min(page.samplesperpixel, MOST_BANDS) * (page.dtype.itemsize if page.dtype else 1)
        return Header(page.imagewidth, page.imagelength, orientation, dpi, size, map_grid(page), pixel_bytes)

    def decode(self, band: int | None) -> Raster:
        page = self._selected()
        alpha_band = _alpha_band(page)
        wanted = [other for other in range(page.samplesperpixel) if other != alpha_band]
        used = 4 if page.photometric == PHOTOMETRIC.SEPARATED else 3
        warnings = unread_bands(len(wanted), used) + self._unread_images()
        if band is None or page.photometric not in (*GREY_KINDS, PHOTOMETRIC.RGB):
            band, wanted = None, wanted[:used] + ([] if alpha_band is None else [alpha_band])
        else:
            check_band(band, page.samplesperpixel, self.pages)
            wanted, alpha_band, warnings = [band - 1], None, self._unread_images()
        stored, missing = self._stored(page, wanted)
        full_range = (0.0, 2.0**page.bitspersample - 1) if _is_packed(page) else range_of(stored.dtype)
        raster = Raster(stored, full_range, missing, warnings, band=band)
        if (tagged := self._tagged_missing(page, stored)) is not None:
            raster = raster.without(tagged)
        return _shown(page, raster, has_alpha=alpha_band is not None)

    def _stored(self, page: TiffPage, wanted: list[int]) -> tuple[Samples, NDArray[np.bool_] | None]:
        """These bands, counted from 0, and the pixels that the compression itself marks as missing."""
        ends = (start + size for start, size in zip(page.dataoffsets, page.databytecounts, strict=False))
        if max(ends, default=0) > self._tiff.filehandle.size:
            raise InputError(TRUNCATED)
        if min(len(page.dataoffsets), len(page.databytecounts)) < np.prod(page.chunked):
            raise InputError(f"{TRUNCATED} or damaged: some of its strips or tiles are not listed")
        if page.dtype is None or page.dtype.kind not in "buif" or page.imagedepth > 1:
            raise InputError("a TIFF of complex numbers, 3-D tiles or an odd sample type cannot be read")
        if wanted != list(range(page.samplesperpixel)) or page.is_subifd or needs_segments(page):
            stored, missing = read_bands(page, wanted)
        else:
            samples: Samples = self._pixels.read(index=..., page=page.index, maxworkers=1)
            planes = samples.reshape(page.shaped)[:, 0]  # (plane, height, width, band)
            stored, missing = planes[0] if len(planes) == 1 else np.moveaxis(planes[..., 0], 0, -1), None
        return stored.astype(np.uint8) if stored.dtype == bool else stored, missing

    def _tagged_missing(self, page: TiffPage, stored: Samples) -> NDArray[np.bool_] | None:
        """GDAL marks a pixel without data by a value in every band, or by a mask among the overviews."""
        for index in range(self._index + 1, len(self._tiff.pages)):
            companion = self._page(index)
            if not _is_companion(companion):
                break
            if companion.is_mask and companion.shape == stored.shape[:2]:
                return cast("NDArray[np.bool_]", self._stored(companion, [0])[0][..., 0] == 0)
        try:
            text = page.tags.valueof("GDAL_NODATA", "").replace(",", ".")
            value = int(text) if text.strip().lstrip("-").isdigit() else float(text)
        except ValueError:
            return None
        with np.errstate(over="ignore"):
            return cast("NDArray[np.bool_]", (stored == value).all(axis=2))

    def _unread_images(self) -> tuple[str, ...]:
        with contextlib.suppress(ValueError, TypeError):
            images, pages = (self._tiff.imagej_metadata or {}).get("images", 1), self.pages
            if images > pages:
                return (f"ImageJ stored {images} images here, but only {pages} as pages of the TIFF",)
        return ()


def _is_companion(page: TiffPage) -> bool:
    return bool(page.is_reduced or page.is_mask)


def _is_packed(page: TiffPage) -> bool:
    return page.dtype is not None and page.dtype.kind in "bu" and isinstance(page.bitspersample, int)


def _fraction(value: Any) -> float | None:
    return value[0] / value[1] if isinstance(value, tuple) and len(value) == 2 and value[1] else None


def _alpha_band(page: TiffPage) -> int | None:
    first_extra = page.samplesperpixel - len(page.extrasamples)
    for band, meaning in enumerate(page.extrasamples, first_extra):
        if band > 0 and meaning in (EXTRASAMPLE.ASSOCALPHA, EXTRASAMPLE.UNASSALPHA):
            return band
    return None


def _shown(page: TiffPage, stored: Raster, has_alpha: bool) -> Raster:
    """As a viewer shows it. Alpha, if there is any, is the last of the stored bands."""
    bands, alpha = (
        (stored.samples[..., :-1], stored.samples[..., -1]) if has_alpha else (stored.samples, None)
    )
    white = stored.full_range[1]
    if page.photometric == PHOTOMETRIC.PALETTE and page.colormap is not None:
        raster = from_palette(np.ascontiguousarray(bands[..., 0]), _palette(page.colormap))
        raster = replace(raster, missing=stored.missing, warnings=stored.warnings)
        if alpha is not None:
            alpha = (alpha * (raster.full_range[1] / white)).astype(raster.samples.dtype)
    else:
        raster = replace(stored, samples=_grey_or_rgb(page, bands, stored))
        if alpha is not None and EXTRASAMPLE.ASSOCALPHA in page.extrasamples:
            _undo_premultiplication(raster.samples, alpha, white)
    samples = raster.samples if alpha is None else np.dstack([raster.samples, alpha])
    if samples.dtype == np.uint8 and raster.full_range[1] < 255:  # as in every other kind of file
        stretched = np.linspace(0.5, 255.5, int(white) + 1).astype(np.uint8)
        return replace(raster, samples=stretched[samples], full_range=range_of(samples.dtype))
    return replace(raster, samples=samples)


def _grey_or_rgb(page: TiffPage, bands: Samples, stored: Raster) -> Samples:
    kind, count = page.photometric, bands.shape[2]
    black, white = stored.full_range
    if "PhotometricInterpretation" not in page.tags:
        kind = PHOTOMETRIC.MINISBLACK
    if kind == PHOTOMETRIC.MINISWHITE:
        np.subtract(np.array(int(black) + int(white)).astype(bands.dtype), bands, out=bands)
    if kind in LAB_KINDS or stored.band:
        return bands[..., :1]
    if kind in GREY_KINDS:
        return np.dstack([bands, np.zeros_like(bands[..., 0])]) if count == 2 else bands
    if count < COLOUR_BANDS.get(kind, np.inf):
        space = getattr(kind, "name", kind)
        raise InputError(f"a TIFF in the colour space {space} with {count} bands cannot be read")
    is_decoded_as_rgb = page.compression in JPEG_KINDS and page.shaped[0] == 1
    if kind == PHOTOMETRIC.SEPARATED:
        _rgb_from_cmyk(bands, white)
    elif kind == PHOTOMETRIC.YCBCR and not is_decoded_as_rgb:
        _rgb_from_ycbcr(bands, white)
    return bands[..., :3]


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
