"""What segmenting one image gives."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from curvseg_cli.parameters import Parameters
from curvseg_cli.report import Report
from curvseg_cli.stopwatch import Stopwatch

if TYPE_CHECKING:
    from curvseg_cli.field.field import Field
    from curvseg_cli.flow.flow import Flow
    from curvseg_cli.read.picture import Picture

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


def report_on(
    polygons: list[shapely.Polygon],
    picture: Picture,
    field: Field,
    flow: Flow,
    parameters: Parameters,
    warnings: list[str],
    stopwatch: Stopwatch,
) -> Report:
    """What was found, with the values that the parameters left to the image."""
    chosen = {"object": field.object, "levels": list(field.levels), "channel": picture.channel}
    chosen["kind"] = "intensity" if parameters.kind == "auto" else parameters.kind
    force = {"f_min": field.f_min, "f_max": field.f_max, "min_area": field.min_area}
    return Report(
        status="ok",
        warnings=tuple(warnings),
        width=picture.width,
        height=picture.height,
        noise=field.noise,
        smoothing=field.smoothing,
        parameters=parameters.as_report() | chosen | force,
        steps=flow.steps,
        t=flow.t,
        stopped=flow.stopped,
        **measurements(polygons),
        **stopwatch.readings(),
    )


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
