"""What segmenting one image gives."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

MEASURE_DECIMALS = 4  # of px and px²: an area on the 0.01 px grid has no more


class Snapshot(NamedTuple):
    """The curve at one moment of its evolution."""

    t: float  # in the paper's units
    rings: list[NDArray[np.float64]]  # each (n, 2) in px, not closed and not clipped to the image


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
