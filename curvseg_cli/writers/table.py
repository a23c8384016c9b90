"""objects.csv: the rows of every result in the folder."""

import codecs
import pickle
import tempfile
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from curvseg_cli.measure.shapes import equivalent_diameters, pixel_size, shape_columns
from curvseg_cli.measure.table import COLUMNS, completed, in_order
from curvseg_cli.units import MEASURE_DECIMALS
from curvseg_cli.writers import FORMATS
from curvseg_cli.writers.csv import header, render, rows
from curvseg_cli.writers.records import Record, stamp
from curvseg_cli.writers.stored import stored_columns, stored_regions
from curvseg_cli.writers.subject import Subject

(PART,) = FORMATS["table"].part_suffixes
SHARED = COLUMNS.index("z")  # columns that every part has; one without a header has no others
SPOOL_BYTES = 16 << 20  # of rows wait in memory for the header, and any more on disk
NO_ROWS = "no measurements are stored: run it again with -f table"


def parts(subject: Subject) -> tuple[bytes]:
    return (stamp(subject.report) + render(subject),)


def render_run(records: Iterable[Record], warn: Callable[[str], None]) -> Iterator[bytes]:
    left_out, units, count, names = [], set(), 0, set[str]()
    with tempfile.SpooledTemporaryFile(SPOOL_BYTES) as spool:
        for record in records:
            count += 1
            table = None if record.failed else _table(record)
            if table is None:
                left_out.append(f"{record.title}: {record.report.error if record.failed else NO_ROWS}")
                continue
            units |= {pixel_size(record.report)[2]} if table[1] else set()
            names |= set(table[0])
            pickle.dump(table, spool)
        columns = in_order(names)
        yield codecs.BOM_UTF8 + header(columns)  # without the mark, Excel does not take it for UTF-8
        spool.seek(0)
        yield from (_widened(columns, *pickle.load(spool)) for _ in range(count - len(left_out)))
    if left_out:
        warn(f"objects.csv leaves out {len(left_out)} of {count} images; the first is {left_out[0]}")
    if len(units) > 1:
        warn(
            f"objects.csv mixes the units {' and '.join(sorted(units))}: see its column unit, or --pixel-size"
        )


def _widened(columns: list[str], own: list[str], content: bytes) -> bytes:
    """With empty cells in the columns that only other images have. The last cells are numbers."""
    if own == columns:
        return content
    lines = []
    for line in content.splitlines():
        start, *rest = line.rsplit(b",", len(own) - SHARED)
        cells = dict(zip(own[SHARED:], rest, strict=False))
        lines.append(b",".join([start, *(cells.get(name, b'""') for name in columns[SHARED:])]) + b"\n")
    return b"".join(lines)


def _table(record: Record) -> tuple[list[str], bytes] | None:
    """Columns and rows from the result's part, or else from its CSV and GeoJSON as far as they tell."""
    names, content = list(COLUMNS[:SHARED]), record.read_part(PART) or b""
    if content.startswith(header(names).rstrip()):
        first_line, _, content = content.partition(b"\n")
        names = first_line.decode(errors="replace").split(",")[1:]
    if record.report.objects == 0:
        return names, b""
    if content.endswith(b"\n") and content.count(b"\n") == record.report.objects:
        return names, content
    columns = stored_columns(record)
    if "unit" not in columns:
        if regions := stored_regions(record):
            columns = shape_columns(regions, record.report) | columns
        elif columns:  # of a release that knew only px
            diameters = equivalent_diameters(np.array(columns["area"])).round(MEASURE_DECIMALS)
            columns |= {"unit": ["px"] * len(diameters), "equivalent_diameter": diameters.tolist()}
            columns |= {"scaled_area": columns["area"], "scaled_perimeter": columns["perimeter"]}
    return (in_order(columns), rows(record.title, completed(columns))) if columns else None
