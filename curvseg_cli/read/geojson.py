"""Polygons from GeoJSON as programs and people save it."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from curvseg_cli.errors import InputError
from curvseg_cli.read.documents import json_documents
from curvseg_cli.read.limits import MAX_COORDINATE, check_vertices

Ring = list[Any]  # of positions, as parsed

NO_AREA = ("Point", "MultiPoint", "LineString", "MultiLineString")
MEMBERS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}
NO_TYPE = 'not GeoJSON: expected an object with a "type", such as Polygon or FeatureCollection'
NOT_RINGS = "not GeoJSON: a polygon must be a list of rings, and a ring a list of [x, y]"


def parse_geojson(data: bytes) -> tuple[list[shapely.Polygon], list[str]]:
    """Valid polygons that do not overlap, and a warning for each liberty taken to get them."""
    skipped: Counter[str] = Counter()
    try:
        documents = list(json_documents(data))
        drawn = [rings for found in _coordinates(documents, skipped) if (rings := _rings(found, skipped))]
    except RecursionError:
        raise InputError("not GeoJSON: it is nested too deeply") from None
    check_vertices(sum(len(ring) - 1 for rings in drawn for ring in rings))
    polygons, warnings = _mended(_polygons(drawn)) if drawn else ([], [])
    listing = ", ".join(f"{count} {kind}" for kind, count in skipped.items())
    if not polygons and (drawn or skipped):
        raise InputError(f"it holds no polygon with an area{listing and f', only {listing}'}")
    if skipped:
        warnings.append(f"only polygons count: passed over {listing}")
    if polygons and _is_from_gdal(documents[0]) and shapely.total_bounds(polygons)[3] <= 0:
        polygons = list(shapely.transform(np.array(polygons), lambda points: points * (1, -1)))
        warnings.append("y was turned over: it is negative throughout, as QGIS draws over a plain image")
    return polygons, warnings


def _coordinates(item: Any, skipped: Counter[str]) -> Iterator[Any]:
    """The coordinates of each polygon, however deep in collections."""
    if isinstance(item, list):
        for member in item:
            yield from _coordinates(member, skipped)
        return
    kind = item.get("type") if isinstance(item, dict) else None
    if not isinstance(kind, str):
        raise InputError(NO_TYPE)
    if kind in MEMBERS:
        yield from _coordinates(_list(item, MEMBERS[kind]), skipped)
    elif kind == "Feature" and item.get("geometry") is None:
        skipped["Feature without geometry"] += 1
    elif kind == "Feature":
        yield from _coordinates(item["geometry"], skipped)
    elif kind == "Polygon":
        yield _list(item, "coordinates")
    elif kind == "MultiPolygon":
        yield from _list(item, "coordinates")
    elif kind in NO_AREA:
        skipped[kind] += 1
    else:
        raise InputError(f"not GeoJSON: unknown type {kind[:40]!r}")


def _list(item: dict[str, Any], key: str) -> list[Any]:
    if not isinstance(value := item.get(key), list):
        raise InputError(f'not GeoJSON: a {item["type"]} needs a list of "{key}"')
    return value


def _rings(coordinates: Any, skipped: Counter[str]) -> list[Ring]:
    """The closed rings of one polygon, exterior first, or none if it has no exterior."""
    if not isinstance(coordinates, list) or not all(isinstance(ring, list) for ring in coordinates):
        raise InputError(NOT_RINGS)
    if any(ring and not isinstance(ring[0], list) for ring in coordinates):
        raise InputError(NOT_RINGS)
    rings = [ring if ring[0] == ring[-1] else [*ring, ring[0]] for ring in coordinates if ring]
    usable = [ring for ring in rings if len(ring) > 3]
    if len(usable) < len(rings):
        skipped["ring of under 3 vertices"] += len(rings) - len(usable)
    return usable if usable and usable[0] is rings[0] else []


def _polygons(drawn: list[list[Ring]]) -> NDArray[Any]:
    """All at once. Any height after x and y is dropped."""
    rings = [ring for rings in drawn for ring in rings]
    try:
        x, y = (np.array([point[axis] for ring in rings for point in ring], float) for axis in (0, 1))
    except (LookupError, TypeError, ValueError):
        raise InputError(NOT_RINGS) from None
    if x.ndim != 1 or y.ndim != 1 or any(type(point) is not list for ring in rings for point in ring):
        raise InputError(NOT_RINGS)
    points = np.column_stack([x, y])
    if not np.abs(points).max() <= MAX_COORDINATE:
        raise InputError(f"a coordinate is NaN, null or larger than {MAX_COORDINATE:g}")
    starts = tuple(np.cumsum([0, *map(len, parts)]) for parts in (rings, drawn))
    return np.asarray(shapely.from_ragged_array(shapely.GeometryType.POLYGON, points, starts))


def _mended(polygons: NDArray[Any]) -> tuple[list[shapely.Polygon], list[str]]:
    """What a rough drawing encloses: loops count as inside, and polygons that overlap become one."""
    if shapely.is_valid(shapely.multipolygons(polygons)):
        return list(polygons), []
    warnings = []
    if (invalid := ~shapely.is_valid(polygons)).any():
        share = f"{invalid.sum()} of {len(polygons)}"
        warnings.append(f"mended {share} polygons, which crossed or touched themselves")
        polygons[invalid] = shapely.make_valid(polygons[invalid], method="structure", keep_collapsed=False)
        polygons = shapely.get_parts(polygons[~shapely.is_empty(polygons)])
    if len(polygons) > 1 and not shapely.is_valid(shapely.multipolygons(polygons)):
        count = len(polygons)
        polygons = shapely.get_parts(shapely.union_all(polygons))
        warnings.append(f"polygons that overlap or share an edge were merged: {count} became {len(polygons)}")
    return list(polygons), warnings


def _is_from_gdal(document: Any) -> bool:
    """GDAL, and so QGIS, gives a collection the name of its layer."""
    return isinstance(document, dict) and "features" in document and ("name" in document or "crs" in document)
