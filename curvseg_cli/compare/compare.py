"""Whether results agree with their references, judged by their shapes and not by their vertices."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from curvseg_cli.compare.distance import boundary_distances
from curvseg_cli.errors import InputError
from curvseg_cli.read.outlines import Outlines, read_outlines
from curvseg_cli.read.partners import pair_folders

DIGITS = 6  # decimals of the figures, so that rounding noise cannot fail --min-iou 1 or --max-distance 0
MAX_PARTNERS = 3  # pairs that a vertex is in, on average; with more, one intersection of all is quicker


@dataclass(frozen=True)
class Thresholds:
    max_distance: float  # px
    min_iou: float
    ignore_counts: bool


@dataclass(kw_only=True)
class Comparison:
    """One pair of files. A figure is None where it cannot be measured."""

    result: str | None  # None: the other file has no partner
    reference: str | None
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
        raise InputError(f"nothing to compare: no GeoJSON and no mask in {result} or {reference}")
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
            sides[side] = read_outlines(path)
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
    first, second = (side.polygons for side in sides.values())
    if first == second:  # the usual outcome of a regression check, and that of two empty files
        comparison.iou, comparison.mean_distance, comparison.max_distance = 1.0, 0.0, 0.0
    elif first and second:
        mean, largest = boundary_distances(first, second)
        comparison.iou = round(_iou(np.array(first), np.array(second)), DIGITS)
        comparison.mean_distance, comparison.max_distance = round(mean, DIGITS), round(largest, DIGITS)
    else:
        comparison.iou = 0.0


def _count_holes(outlines: Outlines) -> int:
    return sum(len(polygon.interiors) for polygon in outlines.polygons)


def _iou(first: NDArray[Any], second: NDArray[Any]) -> float:
    """Pair by pair, which is quicker unless one large polygon has many partners."""
    left, right = shapely.STRtree(second).query(first)
    sizes = shapely.get_num_coordinates(first), shapely.get_num_coordinates(second)
    if sizes[0][left].sum() + sizes[1][right].sum() <= MAX_PARTNERS * (sizes[0].sum() + sizes[1].sum()):
        shared = shapely.area(shapely.intersection(first[left], second[right])).sum()
    else:
        overlap = shapely.intersection(shapely.multipolygons(first), shapely.multipolygons(second))
        shared = shapely.area(overlap)
    return float(shared / (shapely.area(first).sum() + shapely.area(second).sum() - shared))


def _differences(comparison: Comparison, thresholds: Thresholds) -> Iterator[str]:
    if comparison.max_distance is None or comparison.iou is None:
        yield f"the {'reference' if (comparison.objects or {}).get('result') else 'result'} is empty"
        return
    if comparison.max_distance > thresholds.max_distance:
        yield f"{comparison.max_distance:g} px apart, over --max-distance {thresholds.max_distance:g}"
    if comparison.iou < thresholds.min_iou:
        yield f"IoU {comparison.iou:g}, under --min-iou {thresholds.min_iou:g}"
    for name, counts in (("objects", comparison.objects), ("holes", comparison.holes)):
        if counts and counts["result"] != counts["reference"] and not thresholds.ignore_counts:
            yield f"other number of {name}, which --ignore-counts allows"
