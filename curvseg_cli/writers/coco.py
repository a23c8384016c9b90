"""COCO instances: one file for the run.

A result's part has a line with its categories and the number of its annotations, and then a line for each.
Release 0.1.0 wrote no such first line: it had one annotation a polygon, all of the one category.
"""

import json
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np
import shapely

from curvseg_cli.regions.features import class_name, has_classes
from curvseg_cli.regions.regions import Regions
from curvseg_cli.units import DECIMALS, MEASURE_DECIMALS
from curvseg_cli.writers import FORMATS
from curvseg_cli.writers.records import Record, stamp
from curvseg_cli.writers.stored import stored_regions
from curvseg_cli.writers.subject import Subject
from curvseg_cli.writers.text import compact_json
from curvseg_cli.writers.training import OBJECT, agreed_names, annotations_of
from curvseg_cli.writers.training import notices as notices
from curvseg_cli.writers.training import warnings as warnings

(PART,) = FORMATS["coco"].part_suffixes
OBJECT_ID = 1  # the category of all that has no class
NO_OUTLINES = "no outlines in pixels are stored: run it again with -f coco"


class Annotated(NamedTuple):
    """What one image adds to the file."""

    categories: dict[int, str]  # names by id
    lines: list[bytes]  # each annotation without its ids, as a JSON object


def parts(subject: Subject) -> tuple[bytes]:
    categories, lines = _annotated(subject.regions)
    head = compact_json([list(categories.items()), len(lines)]).encode()
    return (stamp(subject.report) + b"".join(line + b"\n" for line in (head, *lines)),)


def render_run(records: Iterable[Record], warn: Callable[[str], None]) -> Iterator[bytes]:
    """The annotations come first, so that each result is read once and none is kept."""
    images: list[str] = []
    names: dict[int, dict[str, None]] = {}  # all that each category is called, in the order of the results
    left_out = []
    count = 0
    yield b'{"annotations":['
    for record in records:
        image = {"file_name": record.image} | ({"page": record.page} if record.page else {})
        found = None if record.failed else _stored(record)
        if found is None:
            left_out.append(image | {"reason": record.report.error if record.failed else NO_OUTLINES})
            continue
        size = {"width": record.report.width, "height": record.report.height}
        images.append(compact_json({"id": len(images) + 1, **image, **size}))
        for category, name in found.categories.items():
            names.setdefault(category, {})[name] = None
        yield b"".join(
            b'%s\n{"id":%d,"image_id":%d,%s' % (b"," * (number > 1), number, len(images), line[1:])
            for number, line in enumerate(found.lines, count + 1)
        )
        count += len(found.lines)
    yield ('\n],"images":[\n' + ",\n".join(images) + "\n],").encode()
    info = {"description": "Outlines by curvseg", "left_out": left_out}
    agreed = agreed_names(names, "coco.json", warn) or {OBJECT_ID: OBJECT}
    categories = [{"id": number, "name": name, "supercategory": OBJECT} for number, name in agreed.items()]
    yield compact_json({"categories": categories, "licenses": [], "info": info})[1:].encode() + b"\n"
    if left_out:
        warn(
            f"coco.json leaves out {len(left_out)} of {len(left_out) + len(images)} images, listed there"
            f" under info.left_out; the first is {left_out[0]['file_name']}: {left_out[0]['reason']}"
        )


def _annotated(regions: Regions) -> Annotated:
    polygons = np.array(regions.polygons, dtype=object)
    areas, bounds = shapely.area(polygons), shapely.bounds(polygons).reshape(-1, 4)
    categories, lines = dict(regions.names or {}) if has_classes(regions) else {}, []
    categories.pop(0, None)  # the background, which --classes may list
    for label, pieces, rings in annotations_of(regions):
        if label is not None and has_classes(regions):
            category, name = label, class_name(regions, label)
        else:
            category, name = OBJECT_ID, OBJECT
        categories[category] = name
        corner, far_corner = bounds[pieces, :2].min(axis=0), bounds[pieces, 2:].max(axis=0)
        annotation = {
            "category_id": category,
            "iscrowd": 0,
            "area": round(float(areas[pieces].sum()), MEASURE_DECIMALS),
            "bbox": corner.tolist() + (far_corner - corner).round(DECIMALS).tolist(),
            "segmentation": [ring.ravel().tolist() for ring in rings],
        }
        if label is not None:
            annotation["label"] = label
        if regions.scores is not None:
            score = np.average([regions.scores[piece] for piece in pieces], weights=areas[pieces])
            annotation["score"] = round(float(score), MEASURE_DECIMALS)
        lines.append(compact_json(annotation).encode())
    return Annotated(categories, lines)


def _stored(record: Record) -> Annotated | None:
    """From the result's part, or else from its GeoJSON. None if neither is what the report describes."""
    content = record.read_part(PART)
    if content and content.endswith(b"\n"):
        lines = content.splitlines()
        try:
            has_head = content.startswith(b"[")
            pairs, count = (
                json.loads(lines.pop(0)) if has_head else ([(OBJECT_ID, OBJECT)], record.report.objects)
            )
            if len(lines) == count:
                return Annotated({int(category): str(name) for category, name in pairs}, lines)
        except (ValueError, TypeError):
            pass
    regions = stored_regions(record) if record.report.objects else Regions([])
    return _annotated(regions) if regions else None
