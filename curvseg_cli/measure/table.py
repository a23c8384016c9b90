"""All that is measured of each object, as columns in the order of the CSV."""

import itertools
from collections.abc import Iterable
from dataclasses import replace

from curvseg_cli.measure.intensities import STATISTICS, intensity_columns
from curvseg_cli.measure.shapes import Columns, shape_columns
from curvseg_cli.read.picture import Picture
from curvseg_cli.regions.regions import Regions
from curvseg_cli.report import Report
from curvseg_cli.units import MEASURE_DECIMALS

COLUMNS = (  # of every table; those of the bands and `score` follow
    *("object", "area", "perimeter", "centroid_x", "centroid_y", "min_x", "min_y", "max_x", "max_y", "holes"),
    *("vertices", "circularity", "mean_grey", "touches_border", "label", "solidity", "unit"),
    *("scaled_area", "scaled_perimeter", "equivalent_diameter", "feret_max", "feret_min", "z", "t"),
)


def table_of(regions: Regions, picture: Picture, report: Report) -> Columns:
    """The report gives the image's size, the box of --crop and the pixel size."""
    report = replace(report, parameters={"pixel_size": picture.pixel_size} | report.parameters)
    columns = shape_columns(regions, report) | intensity_columns(regions, picture)
    columns |= {axis: [getattr(picture.plane, axis)] * len(regions.polygons) for axis in "zt"}
    if (scores := regions.scores) is not None:
        columns["score"] = [round(score, MEASURE_DECIMALS) for score in scores]
    return completed(columns)


def completed(columns: Columns) -> Columns:
    """In order, with the objects' numbers, and None in a column that is not given."""
    count = len(columns["area"])
    columns = columns | {"object": list(range(1, count + 1))}
    return {name: columns.get(name) or [None] * count for name in in_order(columns)}


def in_order(names: Iterable[str]) -> list[str]:
    """The columns of a table that has these."""
    given = set(names)
    bands = itertools.takewhile(lambda number: f"mean_{number}" in given, itertools.count(1))
    of_bands = [f"{name}_{number}" for number in bands for name in STATISTICS]
    return [*COLUMNS, *of_bands, *given & {"score"}]
