"""objects.csv: the rows of every result in the folder."""

import codecs
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from curvseg_cli.measure.shapes import equivalent_diameters, pixel_size, shape_columns
from curvseg_cli.measure.table import completed
from curvseg_cli.units import MEASURE_DECIMALS
from curvseg_cli.writers import FORMATS
from curvseg_cli.writers.csv import HEADER, columns_of, rows
from curvseg_cli.writers.records import Record, stamp
from curvseg_cli.writers.stored import stored_columns, stored_regions
from curvseg_cli.writers.subject import Subject

(PART,) = FORMATS["table"].part_suffixes
NO_ROWS = "no measurements are stored: run it again with -f table"


def parts(subject: Subject) -> tuple[bytes]:
    return (stamp(subject.report) + rows(subject.name, columns_of(subject)),)


def render_run(records: Iterable[Record], warn: Callable[[str], None]) -> Iterator[bytes]:
    yield codecs.BOM_UTF8 + HEADER  # without the mark, Excel does not take it for UTF-8
    left_out, units, count = [], set(), 0
    for record in records:
        count += 1
        content = None if record.failed else _rows(record)
        if content is None:
            left_out.append(f"{record.title}: {record.report.error if record.failed else NO_ROWS}")
        elif content:
            units.add(pixel_size(record.report)[2])
            yield content
    if left_out:
        warn(f"objects.csv leaves out {len(left_out)} of {count} images; the first is {left_out[0]}")
    if len(units) > 1:
        warn(
            f"objects.csv mixes the units {' and '.join(sorted(units))}: see its column unit, or --pixel-size"
        )


def _rows(record: Record) -> bytes | None:
    """From the result's part, or else from its CSV and GeoJSON. A cell that they do not tell stays empty."""
    if record.report.objects == 0:
        return b""
    content = record.read_part(PART)
    if content and content.endswith(b"\n") and content.count(b"\n") == record.report.objects:
        return content
    columns = stored_columns(record)
    if "unit" not in columns:
        if regions := stored_regions(record):
            columns = shape_columns(regions, record.report) | columns
        elif columns:  # of a release that knew only px
            diameters = equivalent_diameters(np.array(columns["area"])).round(MEASURE_DECIMALS)
            columns |= {"unit": ["px"] * len(diameters), "equivalent_diameter": diameters.tolist()}
            columns |= {"scaled_area": columns["area"], "scaled_perimeter": columns["perimeter"]}
    return rows(record.title, completed(columns)) if columns else None
