"""index.html: a page of all results in the folder. It holds their figures, and loads pictures when seen."""

import os
import zlib
from collections.abc import Callable, Iterable, Iterator
from importlib.resources import files
from pathlib import PurePosixPath
from typing import Any
from urllib.parse import quote

from curvseg_cli.measure.shapes import pixel_size
from curvseg_cli.writers import FORMATS, REPORT, overlay
from curvseg_cli.writers.encode import data_url, jpeg
from curvseg_cli.writers.records import FAILED, Record, source_of, stamp
from curvseg_cli.writers.sizes import census, stored_census
from curvseg_cli.writers.subject import Subject
from curvseg_cli.writers.text import compact_json, printable
from curvseg_cli.writers.tone import displayed, reduced
from curvseg_cli.writers.view import view_script

THUMBNAIL, VIEW, SIZES = FORMATS["html"].part_suffixes
MEDIA_TYPES = {THUMBNAIL: "image/jpeg", VIEW: "text/javascript"}
SCRIPTS = ("stage.js", "sizes.js", "viewer.js", "gallery.js")
THUMBNAIL_SIDE = 400  # px; over a card's width, for dense screens
EMBEDDED_BYTES = 8 << 20  # of pictures that go into the page itself, so that a small run is one file to send
COUNTS = ("width", "height", "objects", "holes", "points", "segments", "steps")
FIGURES = (*COUNTS, "area", "perimeter", "stopped", "confidence")


def parts(subject: Subject) -> tuple[bytes, bytes, bytes]:
    shown = reduced(subject, overlay.LARGEST_SIDE)
    image, regions, first_line = displayed(shown), subject.regions, stamp(subject.report)
    thumbnail = overlay.draw(image, shown.regions, THUMBNAIL_SIDE, THUMBNAIL_SIDE)
    sizes = compact_json(census(regions, subject.report)).encode() + b"\n"
    return (
        jpeg(thumbnail),
        first_line + view_script(image, regions, subject.picture.whole[2:4]),
        first_line + sizes,
    )


def render_run(records: Iterable[Record], warn: Callable[[str], None]) -> Iterator[bytes]:
    style, scripts = _asset("page.css"), b"".join(map(_asset, SCRIPTS))
    template = _asset("page.html").replace(b"/* style */", style).replace(b"/* scripts */", scripts)
    head, tail = template.split(b"/* results */")
    yield head
    room, unpictured = EMBEDDED_BYTES, 0
    for index, (record, latest) in enumerate(_with_failures(records)):
        entry = _entry(record, latest)
        if record.read_part(VIEW, most=0) is not None:
            urls = _embedded(record, room) or [_url(record.part(end)) + entry["query"] for end in MEDIA_TYPES]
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


def _with_failures(records: Iterable[Record]) -> Iterator[tuple[Record, Record]]:
    """Each record with that of its image's latest run. The hidden ones of failures must come first."""
    failures = {}
    for record in records:
        if record.name.is_relative_to(FAILED):
            failures[source_of(record.report)] = record
        else:
            yield record, failures.pop(source_of(record.report), record)
    yield from ((failure, failure) for failure in failures.values())


def _entry(record: Record, latest: Record) -> dict[str, Any]:
    report, stem = record.report, record.name.name
    outputs = [*report.outputs, stem + REPORT]
    return {
        "name": printable(record.title.removeprefix(f"{FAILED}/")),
        "error": printable(str(latest.report.error)) if latest.failed else None,
        "warnings": [printable(warning) for warning in report.warnings],
        **{key: getattr(report, key) for key in FIGURES},
        "pixel": pixel_size(report),
        **stored_census(record, SIZES, VIEW),
        "base": _url(record.name),
        # Browsers keep what a web server sent, so the addresses change whenever the files do.
        "query": f"?{zlib.crc32(repr((report.output_fingerprints, report.error)).encode()):x}",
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
