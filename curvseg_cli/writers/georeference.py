"""Where on Earth the pixels of a GeoTIFF lie, as GDAL reads it."""

import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import rasterio
import rasterio.warp
import shapely
from rasterio._err import CPLE_BaseError
from rasterio.errors import CRSError, NotGeoreferencedWarning, RasterioError

from curvseg_cli.errors import InputError
from curvseg_cli.read.images import peek_header
from curvseg_cli.read.shown import MIRRORED_IN_X, MIRRORED_IN_Y, TRANSPOSED
from curvseg_cli.regions.features import properties_of
from curvseg_cli.writers.globe import Points, on_globe
from curvseg_cli.writers.subject import Subject
from curvseg_cli.writers.text import compact_json, printable

WGS_84 = "EPSG:4326"  # rasterio puts longitude first
MAX_DEGREES = (540, 100)  # a grid may run on past 180° or end beyond a pole, but metres are no degrees
GDAL_ERRORS = (RasterioError, CRSError, CPLE_BaseError)
FEATURE = '{"type":"Feature","geometry":%s,"properties":%s}'
NEEDS_WARPING = "the image has control points or RPCs but no map grid, which gdalwarp would give it"
NO_POSITION = "the image has no position in its coordinate system"


class Place(NamedTuple):
    """Where an image lies. One that says nothing of it stays in its pixels."""

    crs: Any = None
    matrix: Points = np.eye(2, 3)  # takes (x, y, 1) of the upright image to the map
    fault: str | None = None  # why what it says of its place is of no use

    def to_map(self, points: Points) -> Points:
        """Without a matrix product, whose last digit may depend on a point's place in the array."""
        return points[:, :1] * self.matrix[:, 0] + points[:, 1:] * self.matrix[:, 1] + self.matrix[:, 2]


def place_of(subject: Subject) -> Place:
    warnings.filterwarnings("ignore", category=NotGeoreferencedWarning)  # for good: threads share the filters
    try:
        with _opened(subject.source, subject.page) as dataset:
            crs, transform, has_points = dataset.crs, dataset.transform, dataset.gcps[0] or dataset.rpcs
    except GDAL_ERRORS:
        return Place()
    if transform.is_identity or transform.is_degenerate:
        return Place(fault=NEEDS_WARPING if has_points else NO_POSITION if crs else None)
    orientation = peek_header(subject.source, subject.page).orientation  # which GDAL ignores
    stored = np.eye(3)
    if orientation in MIRRORED_IN_X:
        stored[0] = -1, 0, subject.picture.width
    if orientation in MIRRORED_IN_Y:
        stored[1] = 0, -1, subject.picture.height
    stored = stored[[1, 0, 2]] if orientation in TRANSPOSED else stored
    return Place(crs, np.reshape(transform, (3, 3))[:2] @ stored)


def features_on_globe(subject: Subject) -> list[str]:
    """Each polygon's GeoJSON on WGS 84. Raises InputError where the image has no place there."""
    place = place_of(subject)
    if not place.crs:
        advice = "give a georeferenced GeoTIFF, or leave out --coordinates map"
        raise InputError(f"{place.fault or 'the image has no coordinate system'}: {advice}")

    def to_degrees(points: Points) -> Points:
        try:
            with rasterio.Env():
                degrees = np.column_stack(rasterio.warp.transform(place.crs, WGS_84, *place.to_map(points).T))
        except GDAL_ERRORS:
            degrees = np.full_like(points, np.nan)
        if not (np.abs(degrees) <= MAX_DEGREES).all():
            raise InputError(
                "its coordinate system gives no longitude and latitude on Earth for the outlines;"
                " leave out --coordinates map"
            )
        return degrees

    geometries = shapely.to_geojson(on_globe(subject.regions.polygons, to_degrees))  # the quickest by far
    properties = map(compact_json, properties_of(subject.regions))
    return [FEATURE % pair for pair in zip(geometries, properties, strict=True)]


@contextmanager
def _opened(source: Path | bytes, page: int) -> Iterator[Any]:
    """By its path, so that sidecar files count as they do in a GIS, unless GDAL cannot spell that."""
    with ExitStack() as stack:
        stack.enter_context(rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="TRUE"))  # a folder can be huge
        if isinstance(source, Path) and printable(str(source.absolute())) == str(source.absolute()):
            name = str(source.absolute())
        else:
            content = source if isinstance(source, bytes) else source.read_bytes()
            name = stack.enter_context(rasterio.MemoryFile(content)).name
        dataset = stack.enter_context(rasterio.open(name, driver="GTiff"))
        if page > 1:
            names = [text for key, text in dataset.tags(ns="SUBDATASETS").items() if key.endswith("_NAME")]
            if page <= len(names):  # else one directory describes the whole stack
                dataset = stack.enter_context(rasterio.open(names[page - 1], driver="GTiff"))
        yield dataset
