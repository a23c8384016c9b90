"""CSV: one row of measurements an object."""

import csv
import io
from collections.abc import Iterable

from curvseg_cli.measure.shapes import Columns
from curvseg_cli.measure.table import table_of
from curvseg_cli.writers.subject import Subject
from curvseg_cli.writers.text import printable

FORMULA_SIGNS = ("=", "+", "-", "@")  # a spreadsheet runs a cell that starts with one, quoted or not


def render(subject: Subject) -> bytes:
    columns = table_of(subject.regions, subject.picture, subject.report)
    return header(columns) + rows(subject.name, columns)


def header(names: Iterable[str]) -> bytes:
    return ",".join(("image", *names)).encode() + b"\n"


def rows(image: str, columns: Columns) -> bytes:
    """The lines of one image's objects."""
    name = printable(image)
    if name.lstrip().startswith(FORMULA_SIGNS):
        name = "'" + name
    file = io.StringIO()
    writer = csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows((name, *row) for row in zip(*columns.values(), strict=True))
    return file.getvalue().encode()
