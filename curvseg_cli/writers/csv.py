"""CSV: one row of measurements an object."""

import csv
import io

from curvseg_cli.measure.shapes import Columns
from curvseg_cli.measure.table import COLUMNS, table_of
from curvseg_cli.writers.subject import Subject
from curvseg_cli.writers.text import printable

FORMULA_SIGNS = ("=", "+", "-", "@")  # a spreadsheet runs a cell that starts with one, quoted or not
HEADER = ",".join(("image", *COLUMNS)).encode() + b"\n"


def render(subject: Subject) -> bytes:
    return HEADER + rows(subject.name, columns_of(subject))


def columns_of(subject: Subject) -> Columns:
    return table_of(subject.regions, subject.picture, subject.report)


def rows(image: str, columns: Columns) -> bytes:
    """The lines of one image's objects."""
    name = printable(image)
    if name.lstrip().startswith(FORMULA_SIGNS):
        name = "'" + name
    file = io.StringIO()
    writer = csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows((name, *row) for row in zip(*columns.values(), strict=True))
    return file.getvalue().encode()
