"""Polygons from GeoJSON as programs and people save it."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from curvseg_cli.errors import InputError
from curvseg_cli.parameters import DEFAULT_MAX_OUTLINE
from curvseg_cli.raster.budget import admit
from curvseg_cli.read.classes import MAX_LABEL
from curvseg_cli.read.documents import json_documents
from curvseg_cli.read.limits import MAX_COORDINATE, check_vertices
from curvseg_cli.read.mending import mended
from curvseg_cli.read.picture import Plane

Ring = list[Any]  # of positions, as parsed
Properties = dict[str, Any]

LABEL = re.compile(r"([0-9]{1,19})(\.0)?")
NO_AREA = ("Point", "MultiPoint", "LineString", "MultiLineString")
MEMBERS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}
PLANE = "geometry.plane"  # the key under which it is kept with the properties
UNCLASSIFIED = "unclassified"
NO_TYPE = 'not GeoJSON: expected an object with a "type", such as Polygon or FeatureCollection'
NOT_RINGS = "not GeoJSON: a polygon must be a list of rings, and a ring a list of [x, y]"


class Drawing(NamedTuple):
    polygons: list[shapely.Polygon]  # valid; they may touch, but overlap only where their labels differ
    warnings: list[str]  # one for each liberty that was taken
    labels: list[int] | None = None  # one for each polygon
    classes: dict[int, dict[str, Any]] | None = None  # by label, its `classification` as QuPath has it
    crs: str | None = None  # the name of the coordinate system, where the file states one
    is_from_gdal: bool = False
    is_numbered: bool = True  # whether the labels are the file's own, and not made from its classes


def parse_geojson(data: bytes, plane: Plane | None = None, max_outline: int = DEFAULT_MAX_OUTLINE) -> Drawing:
    """With a plane, only the outlines on it, if the file places them as QuPath does."""
    skipped: Counter[str] = Counter()
    try:
        documents = list(json_documents(data))
        found = [
            (_rings(rings, skipped), properties) for rings, properties in _coordinates(documents, {}, skipped)
        ]
    except RecursionError:
        raise InputError("not GeoJSON: it is nested too deeply") from None
    found = [(rings, properties) for rings, properties in found if rings]
    warnings: list[str] = []
    labels, classes, is_numbered = _labels([properties for _, properties in found], warnings)
    chosen = _on_plane([properties for _, properties in found], plane, warnings)
    drawn, owners = (
        [found[index][0] for index in chosen],
        [labels[index] if labels else 0 for index in chosen],
    )
    check_vertices(vertices := sum(len(ring) - 1 for rings in drawn for ring in rings))
    admit(vertices, sum(map(len, drawn)), max_outline)
    polygons, owners = mended(_polygons(drawn), owners, warnings) if drawn else ([], [])
    listing = ", ".join(f"{count} {kind}" for kind, count in skipped.items())
    if not polygons and (drawn or (skipped and not found)):
        raise InputError(f"it holds no polygon with an area{listing and f', only {listing}'}")
    if skipped:
        warnings.append(f"only polygons count: passed over {listing}")
    first = documents[0] if isinstance(documents[0], dict) else {}
    is_from_gdal = "features" in first and ("name" in first or "crs" in first)  # it names its layer
    crs = _member(_member(first, "crs"), "properties").get("name")
    own = owners if labels else None
    return Drawing(polygons, warnings, own, classes or None, crs and str(crs), is_from_gdal, is_numbered)


def _on_plane(features: list[Properties], plane: Plane | None, warnings: list[str]) -> list[int]:
    """An image of one plane may be a slice that was saved alone, so it takes outlines that are all on one."""
    places = [
        (str(_member(given, PLANE).get("z", 0)), str(_member(given, PLANE).get("t", 0))) for given in features
    ]
    is_alone = plane is not None and plane.slices == plane.frames == 1
    if plane is None or set(places) <= {("0", "0")} or (is_alone and len(set(places)) == 1):
        return list(range(len(places)))
    chosen = [index for index, place in enumerate(places) if place == (str(plane.z - 1), str(plane.t - 1))]
    if is_alone:
        others = f"{len(places) - len(chosen)} of {len(places)} polygons"
        warnings.append(f"passed over {others}, which lie on planes that the image lacks")
    return chosen


def _coordinates(
    item: Any, properties: Properties, skipped: Counter[str]
) -> Iterator[tuple[Any, Properties]]:
    """The coordinates of each polygon, however deep in collections, with the properties of its feature."""
    if isinstance(item, list):
        for member in item:
            yield from _coordinates(member, properties, skipped)
        return
    kind = item.get("type") if isinstance(item, dict) else None
    if not isinstance(kind, str):
        raise InputError(NO_TYPE)
    if "plane" in item:
        properties = properties | {PLANE: item["plane"]}
    if kind in MEMBERS:
        yield from _coordinates(_list(item, MEMBERS[kind]), properties, skipped)
    elif kind == "Feature" and item.get("geometry") is None:
        skipped["Feature without geometry"] += 1
    elif kind == "Feature":
        yield from _coordinates(item["geometry"], _member(item, "properties"), skipped)
    elif kind == "Polygon":
        yield _list(item, "coordinates"), properties
    elif kind == "MultiPolygon":
        yield from ((part, properties) for part in _list(item, "coordinates"))
    elif kind in NO_AREA:
        skipped[kind] += 1
    else:
        raise InputError(f"not GeoJSON: unknown type {kind[:40]!r}")


def _labels(features: list[Properties], warnings: list[str]) -> tuple[list[int], dict[int, Properties], bool]:
    """Each polygon's label, each label's class, and whether the file has these numbers.

    QuPath keeps a label only as a measurement. Classes without labels are numbered by their names.
    """
    given = [
        properties.get("label", _member(properties, "measurements").get("label")) for properties in features
    ]
    numbers = (LABEL.fullmatch(str(label)) for label in given)
    labels = [int(number[1]) for number in numbers if number and int(number[1]) <= MAX_LABEL]
    classes = [_member(properties, "classification") for properties in features]
    if len(labels) == len(features):
        return labels, {label: named for label, named in zip(labels, classes, strict=True) if named}, True
    names = [class_name_in(named) for named in classes]
    if not any(names):
        warnings += [f"only {len(labels)} of {len(features)} polygons have a label, so none counts"] * bool(
            labels
        )
        return [], {}, True
    ranks = {name: rank for rank, name in enumerate(sorted(set(names), key=lambda name: (not name, name)), 1)}
    labels = [ranks[name] for name in names]
    named = (own if name else {"name": UNCLASSIFIED} for own, name in zip(classes, names, strict=True))
    return labels, dict(zip(labels, named, strict=True)), False


def class_name_in(classification: Properties) -> str:
    """Empty if it has none. QuPath lists the parts of a name such as `Tumor: Positive`."""
    name = classification.get("name", classification.get("names"))
    return "" if name is None else ": ".join(map(str, name)) if isinstance(name, list) else str(name).strip()


def _member(item: Properties, key: str) -> Properties:
    return value if isinstance(value := item.get(key), dict) else {}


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
