"""TIFF. tifffile reads the tags and the samples, which come as stored: their meaning is up to us."""

import contextlib
import math
import struct
from dataclasses import replace
from typing import Any, BinaryIO, cast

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
    WindowDecoder,
    check_band,
    dpi_from_tags,
    from_palette,
    range_of,
    unread_bands,
)
from curvseg_cli.read.decoders.tiff_pages import is_companion, list_pages
from curvseg_cli.read.decoders.tiff_scale import map_grid, pixel_size
from curvseg_cli.read.decoders.tiff_segments import read_window, segment_shape
from curvseg_cli.read.picture import Window

# Metadata may name other files, which are not opened.
ONE_FILE: dict[str, Any] = {"name": "image", "offset": 0, "_multifile": False}
ONE_FILE |= dict.fromkeys(("is_mmstack", "is_ndtiff", "is_scanimage"), False)
SIGNED = {"cf": 0, "c0": -32768, "c1": 1}  # the calibration with which ImageJ saves signed 16-bit values
COLOUR_BANDS: dict[int, int] = {PHOTOMETRIC.RGB: 3, PHOTOMETRIC.YCBCR: 3, PHOTOMETRIC.SEPARATED: 4}
GREY_KINDS = (PHOTOMETRIC.MINISWHITE, PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.MASK)
LAB_KINDS = (PHOTOMETRIC.CIELAB, PHOTOMETRIC.ICCLAB, PHOTOMETRIC.ITULAB)
JPEG_KINDS = (COMPRESSION.JPEG, COMPRESSION.OJPEG, COMPRESSION.JPEG_LOSSY, COMPRESSION.ALT_JPEG)
RGB_FROM_YCBCR = np.array([[1, 1, 1], [0, -0.344136, 1.772], [1.402, -0.714136, 0]])  # ITU-R BT.601


class TiffDecoder(WindowDecoder):
    def __init__(self, file: BinaryIO) -> None:
        self._tiff = tifffile.TiffFile(file, **ONE_FILE)
        if not self._tiff.pages or not self._list_ends():
            raise InputError(f"{TRUNCATED} or damaged: its list of pages breaks off")
        self._entries, self.planes = list_pages(self._tiff)
        self.pages = len(self._entries)
        self._imagej: dict[str, Any] = {}
        with contextlib.suppress(ValueError, TypeError):
            self._imagej = self._tiff.imagej_metadata or {}

    def _page(self, index: int) -> TiffPage:
        return self._tiff.pages[index].aspage()

    def _list_ends(self) -> bool:
        """Whether the last page says that it is the last. tifffile stops wherever the file does."""
        file, layout = self._tiff.filehandle, self._tiff.tiff
        file.seek(self._page(len(self._tiff.pages) - 1).offset)
        (tags,) = struct.unpack(layout.tagnoformat, file.read(layout.tagnosize))
        file.seek(file.tell() + tags * layout.tagsize)
        return tags > 0 and file.read(layout.offsetsize) == bytes(layout.offsetsize)

    def select(self, index: int) -> Header:
        """A thumbnail may hold the image itself as a sub-image, as cameras' and scanners' files do."""
        entry = self._entry = self._entries[index]
        listed = self._page(entry.directory)
        family = [listed, *(child.aspage() for child in (listed.is_reduced and listed.pages) or ())]
        page = self._selected = max(family, key=lambda member: member.imagewidth)
        shape = (page.imagelength, page.imagewidth, page.samplesperpixel)
        height, width, bands = shape if entry.rows is None else entry.rows.get_shape(True)[-3:]
        self._whole, self._bands, tag = Window(0, 0, width, height), bands, page.tags.valueof
        x, y = (_fraction(tag(name)) for name in ("XResolution", "YResolution"))
        has_table = page.photometric in (PHOTOMETRIC.MINISWHITE, PHOTOMETRIC.PALETTE)
        is_inverted = page.photometric == PHOTOMETRIC.MINISWHITE and page.bitspersample in (8, 16, 32)
        return Header(
            width,
            height,
            orientation=int(tag("Orientation", listed.tags.valueof("Orientation", 1))),
            dpi=dpi_from_tags(x, y, tag("ResolutionUnit", INCH)),
            pixel_size=pixel_size(self._tiff, page, entry.image),
            map_grid=map_grid(page),
            pixel_bytes=min(bands, MOST_BANDS) * (page.dtype.itemsize if page.dtype else 1),
            bands=bands,
            least_pixels=min(math.prod(segment_shape(page)), width * height),
            is_tinted=is_inverted or (has_table and bool(self._imagej)),
        )

    def decode(self, band: int | None, window: Window | None = None) -> Raster:
        page, window = self._selected, window or self._whole
        alpha_band = _alpha_band(page)
        wanted = [other for other in range(self._bands) if other != alpha_band]
        used = 4 if page.photometric == PHOTOMETRIC.SEPARATED else 3
        warnings = unread_bands(len(wanted), used) + self._unread_images()
        if band is None or page.photometric not in (*GREY_KINDS, PHOTOMETRIC.RGB):
            band, wanted = None, wanted[:used] + ([] if alpha_band is None else [alpha_band])
        else:
            check_band(band, self._bands, self.pages)
            wanted, alpha_band, warnings = [band - 1], None, self._unread_images()
        stored, missing = self._read(wanted, window)
        is_packed = _is_packed(page) and stored.dtype.kind == "u"
        full_range = (0.0, 2.0**page.bitspersample - 1) if is_packed else range_of(stored.dtype)
        raster = Raster(stored, full_range, missing, warnings, band=band)
        if (tagged := self._tagged_missing(stored, window)) is not None:
            raster = raster.without(tagged)
        bands = stored if wanted == list(range(self._bands)) else stored[..., :0]
        return replace(_shown(page, raster, has_alpha=alpha_band is not None), bands=bands)

    def stored(self, bands: list[int], window: Window) -> Samples:
        return self._read(bands, window)[0]

    def _read(self, bands: list[int], window: Window) -> tuple[Samples, NDArray[np.bool_] | None]:
        _, shift, directories, _ = self._entry
        if directories is not None:
            rows, columns = window.overlap(self._whole)[0]
            lines = directories[shift + rows.start : shift + rows.stop : rows.step]
            return np.stack([line.asarray(maxworkers=1)[columns, bands] for line in lines if line]), None
        stored, missing = read_window(self._selected, bands, window, shift)
        if stored.dtype == np.uint16 and SIGNED.items() <= self._imagej.items():
            stored = (stored ^ np.uint16(1 << 15)).view(np.int16)
        return stored, missing

    def _tagged_missing(self, stored: Samples, window: Window) -> NDArray[np.bool_] | None:
        """GDAL marks a pixel without data by a value in every band, or by a mask among the overviews."""
        for index in range(self._entry.directory + 1, len(self._tiff.pages)):
            companion = self._page(index)
            if not is_companion(companion):
                break
            if companion.is_mask and companion.shape == self._whole.shape:
                return cast("NDArray[np.bool_]", read_window(companion, [0], window)[0][..., 0] == 0)
        try:
            text = self._selected.tags.valueof("GDAL_NODATA", "").replace(",", ".")
            value = int(text) if text.strip().lstrip("-").isdigit() else float(text)
        except ValueError:
            return None
        with np.errstate(over="ignore"):
            return cast("NDArray[np.bool_]", (stored == value).all(axis=2))

    def _unread_images(self) -> tuple[str, ...]:
        if isinstance(images := self._imagej.get("images"), int) and images > self.pages * self._bands:
            return (f"ImageJ stored {images} images here, but the file holds only {self.pages}",)
        return ()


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
        is_changed = page.photometric == PHOTOMETRIC.MINISWHITE or white < 255
        if is_changed and bands.shape[2] == 1 and bands.dtype.kind == "u":
            raster = replace(raster, numbers=bands[..., 0], top=int(white))
        if alpha is not None and EXTRASAMPLE.ASSOCALPHA in page.extrasamples:
            raster = replace(raster, samples=raster.samples.copy())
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
        bands = np.array(int(black) + int(white)).astype(bands.dtype) - bands
    if kind in LAB_KINDS or stored.band:
        return bands[..., :1]
    if kind in GREY_KINDS:
        return np.dstack([bands, np.zeros_like(bands[..., 0])]) if count == 2 else bands
    if count < COLOUR_BANDS.get(kind, np.inf):
        space = getattr(kind, "name", kind)
        raise InputError(f"a TIFF in the colour space {space} with {count} bands cannot be read")
    is_decoded_as_rgb = page.compression in JPEG_KINDS and page.shaped[0] == 1
    if kind == PHOTOMETRIC.SEPARATED:
        _rgb_from_cmyk(bands := bands.copy(), white)
    elif kind == PHOTOMETRIC.YCBCR and not is_decoded_as_rgb:
        _rgb_from_ycbcr(bands := bands.copy(), white)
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
