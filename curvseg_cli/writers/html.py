"""index.html: a page of all results in the folder. It holds their figures, and loads pictures when seen."""

import os
from collections.abc import Callable, Iterable, Iterator
from importlib.resources import files
from pathlib import PurePosixPath
from typing import Any
from urllib.parse import quote

import shapely

from curvseg_cli.writers import FORMATS, REPORT, overlay
from curvseg_cli.writers.encode import data_url, jpeg
from curvseg_cli.writers.records import Record, stamp
from curvseg_cli.writers.sizes import histogram, stored_histogram
from curvseg_cli.writers.subject import Subject
from curvseg_cli.writers.text import compact_json, printable
from curvseg_cli.writers.tone import displayed
from curvseg_cli.writers.view import view_script

THUMBNAIL, VIEW, SIZES = FORMATS["html"].part_suffixes
MEDIA_TYPES = {THUMBNAIL: "image/jpeg", VIEW: "text/javascript"}
SCRIPTS = ("stage.js", "sizes.js", "viewer.js", "gallery.js")
THUMBNAIL_SIDE = 400  # px; over a card's width, for dense screens
EMBEDDED_BYTES = 8 << 20  # of pictures that go into the page itself, so that a small run is one file to send
FIGURES = (
    "width",
    "height",
    "objects",
    "holes",
    "points",
    "segments",
    "area",
    "perimeter",
    "steps",
    "stopped",
)


def parts(subject: Subject) -> tuple[bytes, bytes, bytes]:
    image, regions, first_line = displayed(subject), subject.regions, stamp(subject.report)
    thumbnail = overlay.draw(image, regions, THUMBNAIL_SIDE, THUMBNAIL_SIDE)
    sizes = compact_json(histogram(shapely.area(regions.polygons), subject.report)).encode() + b"\n"
    return jpeg(thumbnail), first_line + view_script(image, regions), first_line + sizes


def render_run(records: Iterable[Record], warn: Callable[[str], None]) -> Iterator[bytes]:
    style, scripts = _asset("page.css"), b"".join(map(_asset, SCRIPTS))
    template = _asset("page.html").replace(b"/* style */", style).replace(b"/* scripts */", scripts)
    head, tail = template.split(b"/* results */")
    yield head
    room, unpictured = EMBEDDED_BYTES, 0
    for index, record in enumerate(records):
        entry = _entry(record)
        if record.has_part(VIEW):
            urls = _embedded(record, room) or [_url(record.part(suffix)) for suffix in MEDIA_TYPES]
            room -= sum(map(len, urls))
            entry["thumbnail"], entry["view"] = urls
        else:
            unpictured += not record.failed
        # Without a "<", no text can end the script element that holds it.
        yield (("," if index else "") + "\n" + compact_json(entry).replace("<", "\\u003c")).encode()
    yield tail
    if unpictured:
        advice = "run those images again with -f html"
        warn(f"index.html has no picture for {unpictured} of its results: {advice}")


def _entry(record: Record) -> dict[str, Any]:
    report, stem = record.report, record.name.name
    outputs = [*report.outputs, stem + REPORT]
    return {
        "name": printable(record.title),
        "error": printable(str(report.error)) if record.failed else None,
        "warnings": [printable(warning) for warning in report.warnings],
        **{key: getattr(report, key) for key in FIGURES},
        "sizes": stored_histogram(record, SIZES),
        "base": _url(record.name),
        "suffixes": [printable(name.removeprefix(stem)) for name in outputs if name.startswith(stem)],
    }


def _embedded(record: Record, room: int) -> list[str] | None:
    paths = {record.folder / record.part(suffix): media_type for suffix, media_type in MEDIA_TYPES.items()}
    try:
        if room > 0 and sum(path.stat().st_size for path in paths) * 4 / 3 <= room:  # 4/3 in base 64
            return [data_url(path.read_bytes(), media_type) for path, media_type in paths.items()]
    except OSError:
        pass  # the page says what it cannot load
    return None


def _url(path: PurePosixPath) -> str:
    return quote(os.fsencode(path))


def _asset(name: str) -> bytes:
    return (files(__package__) / name).read_bytes()
