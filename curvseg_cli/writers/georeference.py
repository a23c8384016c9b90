"""Where on Earth the pixels of a GeoTIFF lie, as GDAL reads it."""

import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import rasterio.warp
from rasterio._err import CPLE_BaseError
from rasterio.errors import CRSError, NotGeoreferencedWarning, RasterioError

from curvseg_cli.errors import InputError
from curvseg_cli.read.images import MIRRORED_IN_X, MIRRORED_IN_Y, TRANSPOSED
from curvseg_cli.writers.globe import Points, Shapes, on_globe
from curvseg_cli.writers.subject import Subject
from curvseg_cli.writers.text import printable

WGS_84 = "EPSG:4326"  # rasterio puts longitude first
MAX_DEGREES = (540, 100)  # a grid may run on past 180° or end beyond a pole, but metres are no degrees
GDAL_ERRORS = (RasterioError, CRSError, CPLE_BaseError)
ADVICE = "give a georeferenced GeoTIFF, or leave out --coordinates map"
NO_SYSTEM = f"the image has no coordinate system: {ADVICE}"


def located(subject: Subject) -> Shapes:
    """The subject's polygons on WGS 84. Raises InputError where the image has no place there."""
    crs, affine = _read(subject)
    orientation, size = subject.picture.orientation, (subject.picture.width, subject.picture.height)
    mirrored = (orientation in MIRRORED_IN_X, orientation in MIRRORED_IN_Y)

    def to_degrees(points: Points) -> Points:
        stored = np.where(mirrored, size - points, points).T  # GDAL ignores the orientation tag
        columns, rows = stored[::-1] if orientation in TRANSPOSED else stored
        x = affine.a * columns + affine.b * rows + affine.c
        y = affine.d * columns + affine.e * rows + affine.f
        try:
            with rasterio.Env():
                degrees = np.column_stack(rasterio.warp.transform(crs, WGS_84, x, y))
        except GDAL_ERRORS:
            degrees = np.full_like(points, np.nan)
        if not (np.abs(degrees) <= MAX_DEGREES).all():
            raise InputError(
                "its coordinate system gives no longitude and latitude on Earth for the outlines;"
                " leave out --coordinates map"
            )
        return degrees

    return on_globe(subject.regions.polygons, to_degrees)


def _read(subject: Subject) -> tuple[Any, Any]:
    """The coordinate system, and the affine transform that takes stored pixels into it."""
    warnings.filterwarnings("ignore", category=NotGeoreferencedWarning)  # for good: threads share the filters
    try:
        with _opened(subject.source, subject.page) as dataset:
            crs, transform, has_points = dataset.crs, dataset.transform, dataset.gcps[0] or dataset.rpcs
    except GDAL_ERRORS as error:
        raise InputError(NO_SYSTEM) from error
    if transform.is_identity and has_points:
        raise InputError(
            "the image has control points or RPCs but no map grid: run gdalwarp before --coordinates map"
        )
    if not crs:
        raise InputError(NO_SYSTEM)
    if transform.is_identity or transform.is_degenerate:
        raise InputError(f"the image has no position in its coordinate system: {ADVICE}")
    return crs, transform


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
            dataset = stack.enter_context(rasterio.open(names[page - 1], driver="GTiff"))
        yield dataset
