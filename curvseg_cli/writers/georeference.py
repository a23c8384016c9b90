"""Where on Earth the pixels of a GeoTIFF lie, as GDAL reads it."""

import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import rasterio
import rasterio.warp
from numpy.typing import NDArray
from rasterio._err import CPLE_BaseError
from rasterio.errors import CRSError, NotGeoreferencedWarning, RasterioError

from curvseg_cli.errors import InputError
from curvseg_cli.read.decoders.quiet import no_library_logs
from curvseg_cli.read.decoders.tiff import TiffDecoder
from curvseg_cli.read.images import MIRRORED_IN_X, MIRRORED_IN_Y, TRANSPOSED
from curvseg_cli.writers.subject import Subject
from curvseg_cli.writers.text import printable

Points = NDArray[np.float64]  # (n, 2)
Locator = Callable[[Points], Points]  # from px to degrees of longitude and latitude

WGS_84 = "EPSG:4326"  # rasterio puts longitude first
MAX_DEGREES = (540, 100)  # a grid may run on past 180° or end beyond a pole, but metres are no degrees
GDAL_ERRORS = (RasterioError, CRSError, CPLE_BaseError)
ADVICE = "give a georeferenced GeoTIFF, or leave out --coordinates map"
NO_SYSTEM = f"the image has no coordinate system: {ADVICE}"


def locate(subject: Subject) -> Locator:
    """The map from the subject's pixels to WGS 84. Raises InputError where there is none."""
    crs, affine = _read(subject)
    with _stream(subject.source) as file, no_library_logs():
        orientation = TiffDecoder(file).select(subject.page - 1).orientation
    size = (subject.picture.width, subject.picture.height)

    def to_degrees(points: Points) -> Points:
        stored = _as_stored(points, orientation, size)
        x, y = (row[0] * stored[:, 0] + row[1] * stored[:, 1] + row[2] for row in (affine[:3], affine[3:]))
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

    return to_degrees


def _read(subject: Subject) -> tuple[Any, tuple[float, ...]]:
    """The coordinate system, and the two rows of the matrix that takes stored pixels into it."""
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
    return crs, tuple(transform)[:6]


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


def _stream(source: Path | bytes) -> BinaryIO:
    return io.BytesIO(source) if isinstance(source, bytes) else source.open("rb")


def _as_stored(points: Points, orientation: int, size: tuple[int, int]) -> Points:
    """Undo the orientation tag, which GDAL ignores."""
    mirrored = (orientation in MIRRORED_IN_X, orientation in MIRRORED_IN_Y)
    points = np.where(mirrored, size - points, points)
    return points[:, ::-1] if orientation in TRANSPOSED else points
