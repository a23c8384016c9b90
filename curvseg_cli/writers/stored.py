"""What can be had of a result that was made without a run-wide format: it is read from its other files.

A file counts only if it agrees with the report. It does not if it is stale, edited or in degrees.
"""

import csv
import json
import math
from dataclasses import replace

import shapely

from curvseg_cli.measure.shapes import Columns
from curvseg_cli.regions.regions import Regions, measurements
from curvseg_cli.units import MEASURE_DECIMALS
from curvseg_cli.writers.records import Record

ROUNDING = 10.0**-MEASURE_DECIMALS  # px or px²; what each rounded figure may add to a difference
DAMAGE = (OSError, ValueError, LookupError, TypeError, RecursionError, csv.Error, shapely.errors.ShapelyError)
TEXT_COLUMNS = ("image", "unit")


def stored_regions(record: Record) -> Regions | None:
    """From its GeoJSON."""
    try:
        features = json.loads((record.folder / f"{record.name}.geojson").read_bytes())["features"]
        rings = (feature["geometry"]["coordinates"] for feature in features)
        polygons = [shapely.Polygon(exterior, holes) for exterior, *holes in rings]
        told = [feature["properties"] for feature in features]
        labels = [int(one["label"]) for one in told if "label" in one]
        scores = [float(one["score"]) for one in told if "score" in one]
        classes = (one for one in told if "label" in one and "classification" in one)
        names = {int(one["label"]): str(one["classification"]["name"]) for one in classes}
    except DAMAGE:
        return None
    for key, found in measurements(polygons).items():
        if not math.isclose(found, getattr(record.report, key) or 0, abs_tol=2 * ROUNDING):
            return None
    regions = Regions(polygons, scores=scores if len(scores) == len(polygons) > 0 else None)
    if len(labels) < len(polygons):
        return regions
    return replace(regions, labels=labels, kind="classes" if names else "instances", names=names or None)


def stored_columns(record: Record) -> Columns:
    """From its CSV, with the columns that its release wrote. Without any if there is no such file."""
    try:
        with (record.folder / f"{record.name}.csv").open(encoding="utf-8", newline="") as file:
            header, *rows = csv.reader(file)
        cells = zip(header, zip(*rows, strict=True), strict=True)
        columns = {name: [_cell(name, text) for text in texts] for name, texts in cells}
        area = math.fsum(map(float, columns["area"]))  # type: ignore[arg-type]
    except DAMAGE:
        return {}
    is_same = math.isclose(area, record.report.area or 0, abs_tol=(len(rows) + 1) * ROUNDING)
    return columns if is_same and len(rows) == record.report.objects else {}


def _cell(column: str, text: str) -> str | float | None:
    if column in TEXT_COLUMNS:
        return text if text.isalpha() else None  # a name is taken from the report
    if not text:
        return None
    return int(text) if text.isdigit() else float(text)
