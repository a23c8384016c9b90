"""COCO instances: one file for the run, with one annotation an object, of one category."""

import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np
import shapely

from curvseg_cli.errors import InputError
from curvseg_cli.read.geojson import parse_geojson
from curvseg_cli.result import MEASURE_DECIMALS, measurements
from curvseg_cli.units import DECIMALS
from curvseg_cli.writers import FORMATS
from curvseg_cli.writers.bridge import bridged
from curvseg_cli.writers.records import Record, stamp
from curvseg_cli.writers.subject import Subject
from curvseg_cli.writers.text import compact_json

(PART,) = FORMATS["coco"].part_suffixes
CATEGORY = {"id": 1, "name": "object", "supercategory": "object"}
NO_OUTLINES = "no outlines in pixels are stored: run it again with -f coco"
SAME_SIZE = 2 * 10.0**-MEASURE_DECIMALS  # px or px²; two sums may round to either side of the last decimal


def parts(subject: Subject) -> tuple[bytes]:
    lines = b"".join(line + b"\n" for line in _describe(subject.result.polygons))
    return (stamp(subject.report) + lines,)


def render_run(records: Iterable[Record], warn: Callable[[str], None]) -> Iterator[bytes]:
    """The annotations come first, so that each result is read once and none is kept."""
    images: list[str] = []
    left_out = []
    count = 0
    yield b'{"annotations":['
    for record in records:
        image = {"file_name": record.image} | ({"page": record.page} if record.page else {})
        lines = None if record.failed else _lines(record)
        if lines is None:
            left_out.append(image | {"reason": record.report.error if record.failed else NO_OUTLINES})
            continue
        size = {"width": record.report.width, "height": record.report.height}
        images.append(compact_json({"id": len(images) + 1, **image, **size}))
        yield b"".join(
            b'%s\n{"id":%d,"image_id":%d,%s' % (b"," * (number > 1), number, len(images), line[1:])
            for number, line in enumerate(lines, count + 1)
        )
        count += len(lines)
    yield ('\n],"images":[\n' + ",\n".join(images) + "\n],").encode()
    info = {"description": "Outlines by curvseg", "left_out": left_out}
    yield compact_json({"categories": [CATEGORY], "licenses": [], "info": info})[1:].encode() + b"\n"
    if left_out:
        warn(
            f"coco.json leaves out {len(left_out)} of {len(left_out) + len(images)} images, listed there"
            f" under info.left_out; the first is {left_out[0]['file_name']}: {left_out[0]['reason']}"
        )


def _describe(polygons: list[shapely.Polygon]) -> list[bytes]:
    """Each object's annotation without its numbers, as a JSON object."""
    boxes = shapely.bounds(np.array(polygons, dtype=object)).reshape(-1, 4)
    boxes[:, 2:] = np.round(boxes[:, 2:] - boxes[:, :2], DECIMALS)
    annotations = (
        {
            "category_id": CATEGORY["id"],
            "iscrowd": 0,
            "area": round(polygon.area, MEASURE_DECIMALS),
            "bbox": box,
            "segmentation": [ring.ravel().tolist()],
        }
        for polygon, box, ring in zip(polygons, boxes.tolist(), bridged(polygons), strict=True)
    )
    return [compact_json(annotation).encode() for annotation in annotations]


def _lines(record: Record) -> list[bytes] | None:
    """From the result's part, or else from its GeoJSON. None if neither is what the report describes."""
    if record.report.objects == 0:
        return []
    try:
        first, *lines = (record.folder / record.part(PART)).read_bytes().splitlines(keepends=True)
        is_whole = len(lines) == record.report.objects and lines[-1].endswith(b"}\n")
        if is_whole and first == stamp(record.report):
            return [line.rstrip() for line in lines]
    except (OSError, ValueError):
        pass
    try:
        polygons, _ = parse_geojson((record.folder / f"{record.name}.geojson").read_bytes())
    except (OSError, InputError):
        return None
    found, stated = measurements(polygons), record.report  # they differ if it is stale, edited or in degrees
    is_same = all(math.isclose(found[key], getattr(stated, key) or 0, abs_tol=SAME_SIZE) for key in found)
    return _describe(polygons) if is_same else None
