"""Outlines that the user gives, as GeoJSON or as a mask. Every fault is an InputError with its cause."""

from pathlib import Path
from typing import NamedTuple

import shapely

from curvseg_cli.errors import InputError, cause_of
from curvseg_cli.parameters import DEFAULT_MAX_PIXELS
from curvseg_cli.read.decoders.channels import COLOURS
from curvseg_cli.read.geojson import parse_geojson
from curvseg_cli.read.images import read_picture
from curvseg_cli.read.limits import MAX_GEOJSON_BYTES
from curvseg_cli.read.masks import object_pixels, outline_pixels
from curvseg_cli.read.signatures import SIGNATURE_BYTES, kind_of


class Outlines(NamedTuple):
    polygons: list[shapely.Polygon]  # in px; valid, and touching each other at most in points
    size: tuple[int, int] | None  # width and height of a mask
    warnings: tuple[str, ...] = ()  # what was mended, merged or passed over; without the file's name


def read_outlines(path: Path, *, max_pixels: int = DEFAULT_MAX_PIXELS) -> Outlines:
    """The polygons in a GeoJSON file or a mask, told apart by their content."""
    try:
        with path.open("rb") as file:
            data = file.read(SIGNATURE_BYTES)
            is_mask = kind_of(data) is not None
            if is_mask and file.seekable():
                return _from_mask(path, max_pixels)
            if path.stat().st_size <= MAX_GEOJSON_BYTES:
                data += file.read(MAX_GEOJSON_BYTES)
            if file.read(1):
                raise InputError(f"the file is over the limit of {MAX_GEOJSON_BYTES:,} bytes for outlines")
    except OSError as error:
        raise InputError(cause_of(error)) from error
    if is_mask:
        return _from_mask(data, max_pixels)
    polygons, warnings = parse_geojson(data)
    return Outlines(polygons, None, tuple(warnings))


def _from_mask(source: Path | bytes, max_pixels: int) -> Outlines:
    picture = read_picture(source, max_pixels=max_pixels)
    if picture.channel in COLOURS:  # labels in the other colours are objects too
        picture = read_picture(source, channel="grey", max_pixels=max_pixels)
    inside, warnings = object_pixels(picture)
    if picture.pages > 1:
        warnings.append(f"only the first of the mask's {picture.pages} pages was read")
    return Outlines(outline_pixels(inside), (picture.width, picture.height), tuple(warnings))
