"""Outlines that the user gives, as GeoJSON, SVG or a mask. Every fault is an InputError with its cause."""

import re
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
import shapely

from curvseg_cli.errors import InputError, cause_of
from curvseg_cli.parameters import DEFAULT_MAX_OUTLINE, DEFAULT_MAX_PIXELS
from curvseg_cli.read.decoders.channels import COLOURS
from curvseg_cli.read.geojson import Drawing, class_name_in, parse_geojson
from curvseg_cli.read.images import list_planes, peek_header, read_picture
from curvseg_cli.read.labels import MAX_CLASSES, guess_labels
from curvseg_cli.read.limits import MAX_GEOJSON_BYTES
from curvseg_cli.read.map_coordinates import in_pixels
from curvseg_cli.read.masks import object_pixels, outline_labels, outline_pixels
from curvseg_cli.read.picture import Picture
from curvseg_cli.read.shown import TRANSPOSED
from curvseg_cli.read.signatures import SIGNATURE_BYTES, kind_of
from curvseg_cli.read.svg import is_xml, parse_svg
from curvseg_cli.remarks import Remark

OF_ONE_PAGE = re.compile(r"\.p\d{4,}\.\w+$")  # the name of a result, which may start any other page too
READ_BYTES = 1 << 20  # at a time, since a read reserves as much memory as it asks for


class Outlines(NamedTuple):
    polygons: list[
        shapely.Polygon
    ]  # in px and valid; they may touch, but overlap only if their labels differ
    size: tuple[int, int] | None  # width and height of a mask
    warnings: tuple[str, ...] = ()  # what was mended, merged or passed over; without the file's name
    labels: list[int] | None = None  # one for each polygon
    kind: str | None = None  # of the labels: "instances" or "classes"
    guessed: bool = False  # whether that is a guess
    names: dict[int, str] | None = None
    colours: dict[int, tuple[int, int, int]] | None = None


def read_outlines(
    path: Path | bytes,
    *,
    max_pixels: int = DEFAULT_MAX_PIXELS,
    max_outline: int = DEFAULT_MAX_OUTLINE,
    picture: Picture | None = None,
) -> Outlines:
    """The polygons in GeoJSON, SVG or a mask, told apart by their content.

    With the picture that they are meant for, only those on its plane count, map coordinates are converted,
    and classes without labels are numbered.
    """
    if isinstance(path, bytes):
        if kind_of(path[:SIGNATURE_BYTES]):
            return _from_mask(path, picture, max_pixels, max_outline)
        return _from_drawing(parse_geojson(path, None, max_outline), picture)
    try:
        with path.open("rb") as file:
            head = file.read(SIGNATURE_BYTES)
            is_mask = kind_of(head) is not None
            if is_mask and file.seekable():
                return _from_mask(path, picture, max_pixels, max_outline)
            data = _whole(head, file, path.stat().st_size)
    except OSError as error:
        raise InputError(cause_of(error)) from error
    if is_mask:
        return _from_mask(data, picture, max_pixels, max_outline)
    plane = picture.plane if picture and not OF_ONE_PAGE.search(path.name) else None
    drawing = parse_svg(data, max_outline) if is_xml(data) else parse_geojson(data, plane, max_outline)
    return _from_drawing(drawing, picture)


def _whole(head: bytes, file: BinaryIO, stated_size: int) -> bytes:
    """A pipe states no size."""
    parts, size = [head], len(head)
    while max(size, stated_size) <= MAX_GEOJSON_BYTES:
        parts.append(file.read(READ_BYTES))
        if not parts[-1]:
            return b"".join(parts)
        size += len(parts[-1])
    raise InputError(f"the file is over the limit of {MAX_GEOJSON_BYTES:,} bytes for outlines")


def _from_mask(source: Path | bytes, image: Picture | None, max_pixels: int, max_outline: int) -> Outlines:
    header = peek_header(source)
    size = (header.height, header.width) if header.orientation in TRANSPOSED else header[:2]
    if image and size != (image.width, image.height):
        raise InputError(f"the mask's size is {size}, the image's {(image.width, image.height)}")
    page = _page_for(image, len(list_planes(source))) if image and image.pages > 1 else None
    crop = image.held[:4] if image and image.part else None
    read = partial(read_picture, source, page=page or 1, crop=crop, max_pixels=max_pixels)
    picture = read()
    warnings = [f"only the first of the mask's {picture.pages} pages was read"] * (
        picture.pages > 1 and not page
    )

    def placed(polygons: list[shapely.Polygon]) -> list[shapely.Polygon]:
        return list(shapely.transform(np.array(polygons, object), lambda points: points + picture.held[:2]))

    if labels := guess_labels(picture, guesses := list[Remark](), is_mask=True):
        polygons, owners = outline_labels(labels, max_outline)
        warnings += [guess.fact for guess in guesses]  # the flags are for the image
        return Outlines(
            placed(polygons), size, tuple(warnings), owners, labels.kind, True, colours=labels.colours
        )
    if picture.channel in COLOURS:  # what is drawn in the other colours is object too
        picture = read(channel="grey")
    inside, remarks = object_pixels(picture)
    return Outlines(placed(outline_pixels(inside, max_outline)), size, (*remarks, *warnings))


def _page_for(image: Picture, pages: int) -> int | None:
    """Of a stack with a mask for each of the image's pages, or for each z and t."""
    plane = image.plane
    return {plane.slices * plane.frames: plane.rank, image.pages: plane.page}.get(pages)


def _from_drawing(drawing: Drawing, picture: Picture | None) -> Outlines:
    polygons, warnings = drawing.polygons, drawing.warnings
    is_below_axis = drawing.is_from_gdal and polygons and shapely.total_bounds(polygons)[3] <= 0
    if is_below_axis and not (picture and picture.map_grid):
        polygons = list(shapely.transform(np.array(polygons), lambda points: points * (1, -1)))
        warnings.append("y was turned over: it is negative throughout, as QGIS draws over a plain image")
    if picture:
        polygons = in_pixels(drawing._replace(polygons=polygons), picture, warnings)
    if drawing.labels is None or not (drawing.is_numbered or picture):
        return Outlines(polygons, None, tuple(warnings))
    if drawing.classes is None:
        return Outlines(polygons, None, tuple(warnings), drawing.labels, "instances")
    names, colours = _names(drawing.classes), _colours(drawing.classes)
    return Outlines(polygons, None, tuple(warnings), drawing.labels, "classes", False, names, colours)


def _names(classes: dict[int, dict[str, Any]]) -> dict[int, str] | None:
    """For every label from 1 up, so that a class has the same place whichever others a file holds."""
    if min(classes) < 1 or max(classes) > MAX_CLASSES:
        return None
    labels = range(1, max(classes) + 1)
    return {label: class_name_in(classes.get(label, {})) or f"class {label}" for label in labels}


def _colours(classes: dict[int, dict[str, Any]]) -> dict[int, tuple[int, int, int]] | None:
    colours = {}
    for label, classification in classes.items():
        match classification.get("color"):
            case [int(red), int(green), int(blue)]:
                colours[label] = (red % 256, green % 256, blue % 256)
    return colours or None
