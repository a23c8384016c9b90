"""What the page adds up across results: their objects' equivalent diameters, and their classes."""

import json
from collections import Counter
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from curvseg_cli.measure.shapes import equivalent_diameters, pixel_size
from curvseg_cli.regions.features import class_name, has_classes
from curvseg_cli.regions.regions import Regions
from curvseg_cli.report import Report
from curvseg_cli.writers.palette import colours_of, hex_code
from curvseg_cli.writers.records import Record
from curvseg_cli.writers.stored import DAMAGE, stored_columns, stored_regions
from curvseg_cli.writers.text import printable
from curvseg_cli.writers.view import polygons_in

DIGITS = 7  # significant; the page shows four of the median, which must round as the table's does


def census(regions: Regions, report: Report) -> dict[str, Any]:
    """A class is its name, its colour and the number of its objects."""
    colours = dict(zip(regions.labels or (), colours_of(regions) or (), strict=True))
    counts = sorted(Counter(regions.labels if has_classes(regions) else ()).items())
    classes = [(printable(class_name(regions, label)), hex_code(colours[label]), n) for label, n in counts]
    return _sizes(shapely.area(regions.polygons), report) | {"classes": classes}


def stored_census(record: Record, part: str, view: str) -> dict[str, Any]:
    """From the result's part. Earlier releases kept no diameters there: any file of outlines gives them."""
    if record.failed or not record.report.objects:
        return {}
    try:
        stored = json.loads(record.read_part(part) or b"{}")
        if "diameters" in stored:
            return {key: stored[key] for key in ("diameters", "classes")}
    except DAMAGE:
        pass
    if columns := stored_columns(record):
        return _sizes(columns["area"], record.report)
    regions = stored_regions(record)
    polygons = regions.polygons if regions else polygons_in(record.read_part(view) or b"")
    return _sizes(shapely.area(polygons), record.report) if polygons else {}


def _sizes(areas: ArrayLike, report: Report) -> dict[str, Any]:
    across, down, _ = pixel_size(report)
    diameters = equivalent_diameters(np.asarray(areas, float) * across * down)
    return {"diameters": [float(f"{diameter:.{DIGITS}g}") for diameter in diameters.tolist()]}
