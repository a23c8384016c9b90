"""What segmenting one image gives."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from curvseg_cli.parameters import Parameters
from curvseg_cli.version import VERSION

FORMAT_VERSION = 1  # of the report
MEASURE_DECIMALS = 4  # of px and px²: an area on the 0.01 px grid has no more


@dataclass(frozen=True)
class Result:
    """The outlines of one image, and the report on how they were found.

    `polygons` are valid and disjoint, largest first, in px with the origin at the image's top left
    corner and y down. Exteriors have positive shoelace area and holes negative.
    """

    polygons: list[shapely.Polygon]
    report: dict[str, Any]

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """A GeoJSON FeatureCollection with one feature per object."""
        return {"type": "FeatureCollection", "features": [_feature(polygon) for polygon in self.polygons]}


def _feature(polygon: shapely.Polygon) -> dict[str, Any]:
    rings = [shapely.get_coordinates(ring).tolist() for ring in shapely.get_rings(polygon)]
    sizes = {"area": polygon.area, "perimeter": polygon.length}
    return {
        "type": "Feature",
        "geometry": {"type": "Polygon", "coordinates": rings},
        "properties": {
            "objectType": "annotation",
            "measurements": {name: round(size, MEASURE_DECIMALS) for name, size in sizes.items()},
        },
    }


def blank_report(parameters: Parameters) -> dict[str, Any]:
    """Every key of a report, as for an image that failed before anything was known of it."""
    known = {"format_version": FORMAT_VERSION, "curvseg_version": VERSION, "input": None, "fingerprint": None}
    known |= {"status": "error", "error": None}
    sizes = dict.fromkeys(("width", "height", "noise", "smoothing"))
    figures = dict.fromkeys(("objects", "holes", "points", "area", "perimeter", "steps", "t", "stopped"))
    times = {"wall_seconds": 0.0, "cpu_seconds": {"total": 0.0}}
    return {**known, "warnings": [], **sizes, "parameters": parameters.as_report(), **figures, **times}


def measurements(polygons: list[shapely.Polygon]) -> dict[str, Any]:
    """The report's counts and sizes."""
    shapes = np.array(polygons, object)
    holes = int(shapely.get_num_interior_rings(shapes).sum())
    return {
        "objects": len(polygons),
        "holes": holes,
        "points": int(shapely.get_num_coordinates(shapes).sum()) - len(polygons) - holes,
        "area": round(float(shapely.area(shapes).sum()), MEASURE_DECIMALS),
        "perimeter": round(float(shapely.length(shapes).sum()), MEASURE_DECIMALS),
    }
