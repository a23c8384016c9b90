"""Outlines that the user gives, as GeoJSON or as a mask. Every fault is an InputError with its cause."""

from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
import shapely

from curvseg_cli.errors import InputError, cause_of
from curvseg_cli.parameters import DEFAULT_MAX_PIXELS
from curvseg_cli.read.decoders.channels import COLOURS
from curvseg_cli.read.geojson import Drawing, parse_geojson
from curvseg_cli.read.images import read_picture
from curvseg_cli.read.labels import MAX_CLASSES, guess_labels
from curvseg_cli.read.limits import MAX_GEOJSON_BYTES
from curvseg_cli.read.map_coordinates import in_pixels
from curvseg_cli.read.masks import object_pixels, outline_labels, outline_pixels
from curvseg_cli.read.picture import Picture
from curvseg_cli.read.signatures import SIGNATURE_BYTES, kind_of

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
    path: Path, *, max_pixels: int = DEFAULT_MAX_PIXELS, picture: Picture | None = None
) -> Outlines:
    """The polygons in a GeoJSON file or a mask, told apart by their content.

    With the picture that they are meant for, map coordinates are converted or refused.
    """
    try:
        with path.open("rb") as file:
            head = file.read(SIGNATURE_BYTES)
            is_mask = kind_of(head) is not None
            if is_mask and file.seekable():
                return _from_mask(path, max_pixels)
            data = _whole(head, file, path.stat().st_size)
    except OSError as error:
        raise InputError(cause_of(error)) from error
    return _from_mask(data, max_pixels) if is_mask else _from_drawing(parse_geojson(data), picture)


def _whole(head: bytes, file: BinaryIO, stated_size: int) -> bytes:
    """A pipe states no size."""
    parts, size = [head], len(head)
    while max(size, stated_size) <= MAX_GEOJSON_BYTES:
        parts.append(file.read(READ_BYTES))
        if not parts[-1]:
            return b"".join(parts)
        size += len(parts[-1])
    raise InputError(f"the file is over the limit of {MAX_GEOJSON_BYTES:,} bytes for outlines")


def _from_mask(source: Path | bytes, max_pixels: int) -> Outlines:
    picture = read_picture(source, max_pixels=max_pixels)
    size = (picture.width, picture.height)
    warnings = [f"only the first of the mask's {picture.pages} pages was read"] * (picture.pages > 1)
    remarks: list[str] = []
    if labels := guess_labels(picture, remarks, is_mask=True):
        polygons, owners = outline_labels(labels)
        warnings += [remark.partition(": --")[0] for remark in remarks]  # the flags are for the image
        return Outlines(polygons, size, tuple(warnings), owners, labels.kind, True, colours=labels.colours)
    if picture.channel in COLOURS:  # what is drawn in the other colours is object too
        picture = read_picture(source, channel="grey", max_pixels=max_pixels)
    inside, remarks = object_pixels(picture)
    return Outlines(outline_pixels(inside), size, (*remarks, *warnings))


def _from_drawing(drawing: Drawing, picture: Picture | None) -> Outlines:
    polygons, warnings = drawing.polygons, drawing.warnings
    is_below_axis = drawing.is_from_gdal and polygons and shapely.total_bounds(polygons)[3] <= 0
    if is_below_axis and not (picture and picture.map_grid):
        polygons = list(shapely.transform(np.array(polygons), lambda points: points * (1, -1)))
        warnings.append("y was turned over: it is negative throughout, as QGIS draws over a plain image")
    if picture:
        polygons = in_pixels(drawing._replace(polygons=polygons), picture, warnings)
    if drawing.labels is None:
        return Outlines(polygons, None, tuple(warnings))
    if drawing.classes is None:
        return Outlines(polygons, None, tuple(warnings), drawing.labels, "instances")
    names, colours = _names(drawing.classes), _colours(drawing.classes)
    return Outlines(polygons, None, tuple(warnings), drawing.labels, "classes", False, names, colours)


def _names(classes: dict[int, dict[str, Any]]) -> dict[int, str] | None:
    """For every label from 1 up, so that a class has the same place whichever others a file holds."""
    if min(classes) < 1 or max(classes) > MAX_CLASSES:
        return None
    return {
        label: str(classes.get(label, {}).get("name", f"class {label}"))
        for label in range(1, max(classes) + 1)
    }


def _colours(classes: dict[int, dict[str, Any]]) -> dict[int, tuple[int, int, int]] | None:
    colours = {}
    for label, classification in classes.items():
        match classification.get("color"):
            case [int(red), int(green), int(blue)]:
                colours[label] = (red % 256, green % 256, blue % 256)
    return colours or None
