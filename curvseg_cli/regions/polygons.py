"""The last stage: from settled rings to the polygons of a result."""

import shapely

from curvseg_cli.errors import CurvsegError
from curvseg_cli.geometry.polygons import to_polygons
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.parameters import Parameters
from curvseg_cli.read.picture import Picture
from curvseg_cli.regions.missing import without_missing


def final_polygons(
    rings: Rings, picture: Picture, parameters: Parameters, warnings: list[str]
) -> list[shapely.Polygon]:
    """Without the pixels that have no data, largest first, and checked."""
    if picture.missing is not None:
        rings = without_missing(rings, picture.missing, parameters, warnings)
    polygons = to_polygons(rings)
    if not shapely.is_valid(polygons).all():
        raise CurvsegError("the outline is not a valid polygon, which is a fault in curvseg")
    if not polygons:
        warnings.append("no objects found")
    return polygons
