"""All that is measured of each object, as columns in the order of the CSV."""

from curvseg_cli.measure.intensities import mean_greys
from curvseg_cli.measure.shapes import Columns, shape_columns
from curvseg_cli.read.picture import Picture
from curvseg_cli.regions.regions import Regions
from curvseg_cli.report import Report

COLUMNS = (  # new ones go at the end
    *("object", "area", "perimeter", "centroid_x", "centroid_y", "min_x", "min_y", "max_x", "max_y", "holes"),
    *("vertices", "circularity", "mean_grey", "touches_border", "label", "solidity", "unit"),
    *("scaled_area", "scaled_perimeter", "equivalent_diameter", "feret_max", "feret_min"),
)


def table_of(regions: Regions, picture: Picture, report: Report) -> Columns:
    """The report gives the image's size, the box of --crop and the pixel size."""
    return completed(shape_columns(regions, report) | {"mean_grey": mean_greys(regions, picture)})


def completed(columns: Columns) -> Columns:
    """In order, with the objects' numbers, and None in a column that is not given."""
    count = len(columns["area"])
    columns = columns | {"object": list(range(1, count + 1))}
    return {name: columns.get(name) or [None] * count for name in COLUMNS}
