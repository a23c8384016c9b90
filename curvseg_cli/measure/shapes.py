"""What the outlines alone tell of each object."""

import math
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from curvseg_cli.measure.feret import feret_diameters
from curvseg_cli.regions.regions import Regions
from curvseg_cli.report import Report
from curvseg_cli.units import MEASURE_DECIMALS

Columns = dict[str, list[Any]]

NO_PIXEL_SIZE = (1.0, 1.0, "px")


def pixel_size(report: Report) -> tuple[float, float, str]:
    """The width and height of a pixel, and their unit."""
    across, down, unit = report.parameters.get("pixel_size") or NO_PIXEL_SIZE
    return across, down, unit


def shape_columns(regions: Regions, report: Report) -> Columns:
    polygons = np.array(regions.polygons, dtype=object)
    labels = [] if regions.labels is None else [int(label) for label in regions.labels]
    return _in_pixels(polygons, report) | _in_units(polygons, report) | ({"label": labels} if labels else {})


def equivalent_diameters(areas: NDArray[np.float64]) -> NDArray[np.float64]:
    """Those of the discs with these areas."""
    return 2 * np.sqrt(areas / np.pi)


def _in_pixels(polygons: NDArray[np.object_], report: Report) -> Columns:
    area, perimeter = shapely.area(polygons), shapely.length(polygons)
    centroid = shapely.get_coordinates(shapely.centroid(polygons))
    left, top, right, bottom = shapely.bounds(polygons).reshape(-1, 4).T
    holes = shapely.get_num_interior_rings(polygons)
    box: Any = report.parameters.get("crop") or (0, 0, report.width, report.height)
    x, y, width, height = box
    at_border = (left <= x) | (top <= y) | (right == x + width) | (bottom == y + height)
    figures: dict[str, Any] = {
        "area": area,
        "perimeter": perimeter,
        "centroid_x": centroid[:, 0],
        "centroid_y": centroid[:, 1],
        "min_x": left,
        "min_y": top,
        "max_x": right,
        "max_y": bottom,
        "holes": holes,
        "vertices": shapely.get_num_coordinates(polygons) - holes - 1,
        "circularity": 4 * np.pi * area / perimeter**2,
        "touches_border": at_border.astype(int),
    }
    return {name: _rounded(values) for name, values in figures.items()}


def _in_units(polygons: NDArray[np.object_], report: Report) -> Columns:
    """Of the scaled outlines: on pixels that are not square, a length depends on its heading."""
    across, down, unit = pixel_size(report)
    scaled = shapely.transform(polygons, lambda points: points * (across, down))
    area, hulls = shapely.area(scaled), shapely.convex_hull(scaled)
    lengths = {"scaled_perimeter": shapely.length(scaled), "equivalent_diameter": equivalent_diameters(area)}
    lengths["feret_max"], lengths["feret_min"] = feret_diameters(hulls)
    return {
        "solidity": _rounded(area / shapely.area(hulls)),
        "unit": [unit] * len(polygons),
        "scaled_area": _rounded(area, across * down),
        **{name: _rounded(values, min(across, down)) for name, values in lengths.items()},
    }


def _rounded(values: NDArray[Any], pixel: float = 1.0) -> list[Any]:
    """As finely as figures in px, if a pixel measures `pixel`."""
    return list(np.round(values, MEASURE_DECIMALS - math.floor(math.log10(pixel))).tolist())
