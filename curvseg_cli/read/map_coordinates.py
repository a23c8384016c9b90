"""Outlines that were drawn on a map, in the pixels of their image."""

import re
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from curvseg_cli.errors import InputError
from curvseg_cli.read.geojson import Drawing
from curvseg_cli.read.picture import MapGrid, Picture
from curvseg_cli.units import DECIMALS

WGS_84 = 4326  # the EPSG code of GeoJSON's longitude and latitude
MAX_DEGREES = (180, 90)
MIN_AREA = 0.5  # px²; outlines that cover less all together are no outlines in pixels
ON_A_MAP = "its outlines are in map coordinates"


def in_pixels(drawing: Drawing, picture: Picture, warnings: list[str]) -> list[shapely.Polygon]:
    """The polygons, converted if they are in map coordinates."""
    polygons, grid = np.array(drawing.polygons, object), picture.map_grid
    if not len(polygons):
        return []
    points = shapely.get_coordinates(polygons)
    frame = shapely.box(0, 0, picture.width, picture.height)
    may_be_degrees = bool((np.abs(points) <= MAX_DEGREES).all())
    may_be_pixels = shapely.area(polygons[shapely.intersects(polygons, frame)]).sum() >= MIN_AREA
    if grid is None:
        if may_be_degrees and shapely.area(polygons).sum() < MIN_AREA:
            raise InputError(f"{ON_A_MAP}, and the image is no GeoTIFF: give them in pixels")
        return drawing.polygons

    systems = [_epsg(drawing.crs) or (WGS_84 if may_be_degrees else grid.epsg), grid.epsg]
    try:
        readings = (_converted(polygons, system, grid) for system in systems)
        converted = next((reading for reading in readings if shapely.intersects(reading, frame).any()), None)
    except InputError:
        if not may_be_pixels:
            raise
        converted = None
    if converted is None:
        if not may_be_pixels:
            raise InputError("every outline lies outside the image, both in pixels and in map coordinates")
        return drawing.polygons
    if not may_be_pixels or drawing.crs:
        return list(converted)
    is_map = not np.array_equal(points, points.round(DECIMALS))  # as no result in pixels is
    warnings.append(
        f"its numbers fit both pixels and map coordinates: taken as the {'latter' if is_map else 'former'}"
    )
    return list(converted) if is_map else drawing.polygons


def _epsg(name: str | None) -> int | None:
    code = re.search(r"EPSG\D+(?:[\d.]+[:/])?(\d{1,9})$", name or "", re.IGNORECASE)
    return int(code[1]) if code else None


def _converted(polygons: NDArray[Any], system: int | None, grid: MapGrid) -> NDArray[Any]:
    """None of them if some point has no place in the image's system."""
    points = shapely.get_coordinates(polygons)
    if system != grid.epsg:
        points = _projected(points, system, grid.epsg)
    pixels = np.linalg.solve(grid.matrix[:, :2], (points - grid.matrix[:, 2]).T).T
    return (
        np.asarray(shapely.set_coordinates(polygons.copy(), pixels))
        if np.isfinite(pixels).all()
        else polygons[:0]
    )


def _projected(points: NDArray[np.float64], source: int | None, target: int | None) -> NDArray[np.float64]:
    if target is None:
        raise InputError(f"{ON_A_MAP}, and the image's system has no EPSG code: give them in that system")
    try:
        import rasterio.warp
    except ImportError:
        raise InputError(f"{ON_A_MAP}, and converting them needs the geo extra") from None
    from rasterio._err import CPLE_BaseError

    try:
        with rasterio.Env():
            return np.column_stack(rasterio.warp.transform(f"EPSG:{source}", f"EPSG:{target}", *points.T))
    except (ValueError, CPLE_BaseError):
        return np.full_like(points, np.nan)
