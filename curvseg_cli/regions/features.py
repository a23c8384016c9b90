"""Regions as GeoJSON features, with the properties that QuPath reads."""

from typing import Any

import numpy as np
import shapely

from curvseg_cli.geometry.edges import open_rings
from curvseg_cli.regions.regions import Regions
from curvseg_cli.units import MEASURE_DECIMALS


def features_of(regions: Regions) -> list[dict[str, Any]]:
    """One Polygon feature for each polygon."""
    closed = (
        [[*ring.tolist(), ring[0].tolist()] for ring in rings] for rings in open_rings(regions.polygons)
    )
    return [
        {"type": "Feature", "geometry": {"type": "Polygon", "coordinates": rings}, "properties": properties}
        for rings, properties in zip(closed, properties_of(regions), strict=True)
    ]


def properties_of(regions: Regions) -> list[dict[str, Any]]:
    """Those of each polygon's feature. Of its numbers, QuPath keeps only the measurements."""
    polygons = np.array(regions.polygons, object)
    areas, perimeters = shapely.area(polygons).tolist(), shapely.length(polygons).tolist()
    found = []
    for index, sizes in enumerate(zip(areas, perimeters, strict=True)):
        area, perimeter = (round(size, MEASURE_DECIMALS) for size in sizes)
        own = {} if regions.labels is None else _label_properties(regions, int(regions.labels[index]))
        if regions.palette:
            own["colour"] = regions.palette[own["label"] - 1]
        if regions.scores is not None:
            own["score"] = round(regions.scores[index], MEASURE_DECIMALS)
        numbers = {"area": area, "perimeter": perimeter} | {
            key: own[key] for key in ("label", "score") if key in own
        }
        found.append({"objectType": "annotation", "measurements": numbers} | own)
    return found


def has_classes(regions: Regions) -> bool:
    """Whether a label stands for a class, and not for one object."""
    return regions.labels is not None and regions.kind == "classes"


def class_name(regions: Regions, label: int) -> str:
    """The user's name for a class, or else one made of its colour or number."""
    if regions.names and label in regions.names:
        return regions.names[label]
    colour = (regions.colours or {}).get(label)
    is_colour = colour is not None and int.from_bytes(bytes(colour)) == label
    return unnamed(label)[is_colour]


def unnamed(label: int) -> tuple[str, str]:
    """What a class without a name is called, if its label is a number and if it is a colour."""
    return f"class {label}", f"#{label:06x}"


def _label_properties(regions: Regions, label: int) -> dict[str, Any]:
    if not has_classes(regions):
        return {"label": label}
    classification: dict[str, Any] = {"name": class_name(regions, label)}
    if regions.colours and label in regions.colours:
        classification["color"] = list(regions.colours[label])
    return {"label": label, "classification": classification}
