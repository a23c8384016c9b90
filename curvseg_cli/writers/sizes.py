"""The distribution of one result's equivalent diameters, in bins that the page can add up across results."""

import json
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from curvseg_cli.report import Report
from curvseg_cli.writers.measure import equivalent_diameters, pixel_size
from curvseg_cli.writers.records import Record
from curvseg_cli.writers.stored import stored_columns, stored_regions

BINS_PER_OCTAVE = 64  # a bin is 1% wide, which gives the median two digits; as in sizes.js


def histogram(areas: ArrayLike, report: Report) -> dict[str, Any]:
    """The bins that hold an object, and their counts. Bin k is the diameter 2^(k / BINS_PER_OCTAVE)."""
    across, down, unit = pixel_size(report)
    scaled = np.asarray(areas, float) * across * down
    octaves = np.log2(equivalent_diameters(scaled[scaled > 0]))
    bins, counts = np.unique(np.round(octaves * BINS_PER_OCTAVE).astype(int), return_counts=True)
    return {"unit": unit, "bins": bins.tolist(), "counts": counts.tolist()}


def stored_histogram(record: Record, part: str) -> dict[str, Any] | None:
    """From the result's part, or else from its CSV or GeoJSON."""
    if record.failed or not record.report.objects:
        return None
    try:
        return dict(json.loads(record.read_part(part) or b""))
    except (ValueError, TypeError):
        pass
    if columns := stored_columns(record):
        return histogram(columns["area"], record.report)
    regions = stored_regions(record)
    return histogram(shapely.area(regions.polygons), record.report) if regions else None
