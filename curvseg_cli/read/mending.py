"""Valid polygons from a rough drawing."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

INTERIORS_MEET = "T********"  # as a DE-9IM pattern


def mended(
    polygons: NDArray[Any], labels: list[int], warnings: list[str]
) -> tuple[list[shapely.Polygon], list[int]]:
    """Loops count as inside, and overlapping polygons of one label become one. Touching ones stay apart."""
    if shapely.is_valid(shapely.multipolygons(polygons)):
        return list(polygons), labels
    owners = np.array(labels, np.int64)
    if (invalid := ~shapely.is_valid(polygons)).any():
        warnings.append(
            f"mended {invalid.sum()} of {len(polygons)} polygons, which crossed or touched themselves"
        )
        polygons[invalid] = shapely.make_valid(polygons[invalid], method="structure", keep_collapsed=False)
        polygons, owners = _parts(polygons, owners)
    if groups := _overlapping(polygons, owners):
        count = len(polygons)
        for group in groups:
            union = shapely.union_all(polygons[group])
            polygons[group] = shapely.Polygon()
            polygons[min(group)] = union
        polygons, owners = _parts(polygons, owners)
        warnings.append(f"polygons that overlap were merged: {count} became {len(polygons)}")
    return list(polygons), owners.tolist()


def _parts(shapes: NDArray[Any], labels: NDArray[np.int64]) -> tuple[NDArray[Any], NDArray[np.int64]]:
    parts, sources = shapely.get_parts(shapes, return_index=True)
    kept = ~shapely.is_empty(parts)
    return parts[kept], labels[sources[kept]]


def _overlapping(polygons: NDArray[Any], labels: NDArray[np.int64]) -> list[list[int]]:
    """The groups of polygons that have one label and are linked by overlaps."""
    first, second = shapely.STRtree(polygons).query(polygons)
    near = (first < second) & (labels[first] == labels[second])
    first, second = first[near], second[near]
    overlap = shapely.relate_pattern(polygons[first], polygons[second], INTERIORS_MEET)
    groups: dict[int, list[int]] = {}
    for pair in zip(first[overlap].tolist(), second[overlap].tolist(), strict=True):
        smaller, larger = sorted((groups.setdefault(member, [member]) for member in pair), key=len)
        if smaller is not larger:
            larger += smaller
            groups |= dict.fromkeys(smaller, larger)
    return [group for member, group in groups.items() if member == group[0]]
