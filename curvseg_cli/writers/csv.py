"""CSV: one row of measurements an object."""

import csv
import io

from curvseg_cli.writers.measure import Columns, mean_greys, measure
from curvseg_cli.writers.subject import Subject
from curvseg_cli.writers.text import printable

FORMULA_SIGNS = ("=", "+", "-", "@")  # a spreadsheet runs a cell that starts with one, quoted or not
COLUMNS = (  # new ones go at the end
    *("area", "perimeter", "centroid_x", "centroid_y", "min_x", "min_y", "max_x", "max_y", "holes"),
    *("vertices", "circularity", "mean_grey", "touches_border", "label", "solidity", "unit"),
    *("scaled_area", "scaled_perimeter", "equivalent_diameter", "feret_max", "feret_min"),
)
HEADER = ",".join(("image", "object", *COLUMNS)).encode() + b"\n"


def render(subject: Subject) -> bytes:
    return HEADER + rows(subject.name, columns_of(subject))


def columns_of(subject: Subject) -> Columns:
    greys = mean_greys(subject.regions, subject.picture)
    return measure(subject.regions, subject.report) | {"mean_grey": greys}


def rows(image: str, columns: Columns) -> bytes:
    """The lines of one image's objects. A column that is not given stays empty."""
    name = printable(image)
    if name.lstrip().startswith(FORMULA_SIGNS):
        name = "'" + name
    empty = [None] * len(columns.get("area", ()))
    cells = zip(*(columns.get(column, empty) for column in COLUMNS), strict=True)
    file = io.StringIO()
    writer = csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows((name, number, *row) for number, row in enumerate(cells, 1))
    return file.getvalue().encode()
