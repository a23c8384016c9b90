"""Whether results agree with their references, judged by their shapes and not by their vertices."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from curvseg_cli.compare.distance import boundary_distances
from curvseg_cli.errors import InputError
from curvseg_cli.parameters import DEFAULT_MAX_OUTLINE, DEFAULT_MAX_PIXELS
from curvseg_cli.read.mending import mended
from curvseg_cli.read.outlines import Outlines, read_outlines
from curvseg_cli.read.partners import pair_folders

DIGITS = 6  # decimals of the figures, so that rounding noise cannot fail --min-iou 1 or --max-distance 0
MAX_LISTED = 5  # labels in a message
MAX_PARTNERS = 12  # pairs that a vertex is in, on average; with more, one intersection of all is quicker


@dataclass(frozen=True)
class Thresholds:
    max_distance: float  # px
    min_iou: float
    ignore_counts: bool
    max_pixels: int = DEFAULT_MAX_PIXELS
    max_outline: int = DEFAULT_MAX_OUTLINE


@dataclass(kw_only=True)
class Comparison:
    """One pair of files. A figure is None where it cannot be measured."""

    result: str | None  # None: the other file has no partner
    reference: str | None
    by_label: bool = False  # whether each label was measured against the same label on the other side
    iou: float | None = None
    mean_distance: float | None = None  # px
    max_distance: float | None = None
    objects: dict[str, int] | None = None  # in "result" and in "reference"
    holes: dict[str, int] | None = None
    differences: list[str] = field(default_factory=list)
    error: str | None = None  # a file could not be read
    warnings: list[str] = field(default_factory=list)

    @property
    def agree(self) -> bool:
        return not self.differences and self.error is None


def compare_folders(result: Path, reference: Path, thresholds: Thresholds) -> Iterator[Comparison]:
    """One comparison for each name in either folder or below."""
    pairs = pair_folders(result, reference)
    if not pairs:
        raise InputError(f"nothing to compare: no GeoJSON, SVG or mask in {result} or {reference}")
    for first, second in pairs:
        if first and second:
            yield compare_files(first, second, thresholds)
        else:
            yield Comparison(
                result=str(first) if first else None,
                reference=str(second) if second else None,
                differences=[f"no partner in {reference if first else result}"],
            )


def compare_files(result: Path, reference: Path, thresholds: Thresholds) -> Comparison:
    comparison = Comparison(result=str(result), reference=str(reference))
    sides = {}
    for side, path in (("result", result), ("reference", reference)):
        try:
            sides[side] = read_outlines(
                path, max_pixels=thresholds.max_pixels, max_outline=thresholds.max_outline
            )
        except InputError as error:
            comparison.error = f"{path}: {error}"
            return comparison
        comparison.warnings += [f"{path}: {warning}" for warning in sides[side].warnings]
    _measure(comparison, sides)
    comparison.differences += _differences(comparison, thresholds)
    sizes = [f"{side.size[0]} × {side.size[1]}" for side in sides.values() if side.size]
    if len(set(sizes)) > 1:
        comparison.differences.append(f"the masks are {sizes[0]} and {sizes[1]} px")
    return comparison


def _measure(comparison: Comparison, sides: dict[str, Outlines]) -> None:
    comparison.objects = {name: len(side.polygons) for name, side in sides.items()}
    comparison.holes = {name: _count_holes(side) for name, side in sides.items()}
    result, reference = sides.values()
    first, second = np.array(result.polygons, object), np.array(reference.polygons, object)
    is_by_label = comparison.by_label = result.labels is not None and reference.labels is not None
    if result.polygons == reference.polygons and (not is_by_label or result.labels == reference.labels):
        comparison.iou, comparison.mean_distance, comparison.max_distance = 1.0, 0.0, 0.0  # the usual outcome
        return
    if not len(first) or not len(second):
        comparison.iou = 0.0
        return
    if is_by_label:
        comparison.differences += _lone_labels(sides)
        first, second = _spread_by_label(result, reference)
        iou = _iou(first, second)
        first = first[np.isin(result.labels or [], reference.labels or [])]
        second = second[np.isin(reference.labels or [], result.labels or [])]
    else:
        iou = _iou(*(_without_overlaps(side) for side in (result, reference)))
    comparison.iou = round(iou, DIGITS)
    if len(first):
        mean, largest = boundary_distances(list(first), list(second))
        comparison.mean_distance, comparison.max_distance = round(mean, DIGITS), round(largest, DIGITS)


def _lone_labels(sides: dict[str, Outlines]) -> Iterator[str]:
    labels = [set(side.labels or ()) for side in sides.values()]
    for name, own, others in zip(sides, labels, labels[::-1], strict=True):
        if lone := sorted(own - others):
            listing = ", ".join(map(str, lone[:MAX_LISTED])) + ", …" * (len(lone) > MAX_LISTED)
            yield f"{len(lone)} label(s) only in the {name}: {listing}"


def _spread_by_label(*sides: Outlines) -> Iterator[NDArray[Any]]:
    """Each label's polygons moved far from all others', so that one measurement compares label by label."""
    labels = np.unique([label for side in sides for label in side.labels or ()])
    bounds = shapely.total_bounds([polygon for side in sides for polygon in side.polygons])
    spacing = math.ceil(3 * np.max(bounds[2:] - bounds[:2]))  # leaves gaps wider than the diagonal
    columns = math.isqrt(len(labels)) + 1
    for side in sides:
        polygons = np.array(side.polygons, object)
        cells = np.column_stack(np.divmod(np.searchsorted(labels, side.labels or []), columns))
        points, owners = shapely.get_coordinates(polygons, return_index=True)
        yield np.asarray(shapely.set_coordinates(polygons, points + spacing * cells[owners]))


def _without_overlaps(outlines: Outlines) -> NDArray[Any]:
    """Outlines of different labels may overlap in a drawing, and must not count twice."""
    if outlines.labels is None or outlines.size:
        return np.array(outlines.polygons, object)
    polygons, _ = mended(np.array(outlines.polygons, object), [0] * len(outlines.polygons), [])
    return np.array(polygons, object)


def _count_holes(outlines: Outlines) -> int:
    return sum(len(polygon.interiors) for polygon in outlines.polygons)


def _iou(first: NDArray[Any], second: NDArray[Any]) -> float:
    """Pair by pair, which is quicker unless one large polygon has many partners."""
    left, right = shapely.STRtree(second).query(first)
    sizes = shapely.get_num_coordinates(first), shapely.get_num_coordinates(second)
    paired_vertices = sizes[0][left].sum() + sizes[1][right].sum()
    if paired_vertices <= MAX_PARTNERS * (sizes[0].sum() + sizes[1].sum()):
        shared = shapely.area(shapely.intersection(first[left], second[right])).sum()
    else:
        shared = _union(first).intersection(_union(second)).area
    return float(shared / (shapely.area(first).sum() + shapely.area(second).sum() - shared))


def _union(polygons: NDArray[Any]) -> BaseGeometry:
    together = shapely.MultiPolygon(list(polygons))
    return together if together.is_valid else shapely.union_all(polygons)  # not valid where they touch


def _differences(comparison: Comparison, thresholds: Thresholds) -> Iterator[str]:
    if comparison.max_distance is None or comparison.iou is None:  # one side is empty, or no label is on both
        yield from (f"the {name} is empty" for name, count in (comparison.objects or {}).items() if not count)
        return
    if comparison.max_distance > thresholds.max_distance:
        yield f"{comparison.max_distance:g} px apart, over --max-distance {thresholds.max_distance:g}"
    if comparison.iou < thresholds.min_iou:
        yield f"IoU {comparison.iou:g}, under --min-iou {thresholds.min_iou:g}"
    for name, counts in (("objects", comparison.objects), ("holes", comparison.holes)):
        if counts and counts["result"] != counts["reference"] and not thresholds.ignore_counts:
            yield f"other number of {name}, which --ignore-counts allows"
