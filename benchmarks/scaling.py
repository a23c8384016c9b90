"""How the time grows with pixels and objects, and what hard images of four megapixels cost."""

import math
from functools import partial
from typing import Any

import curvseg_cli
from benchmarks import fields
from benchmarks.tables import at_most, table
from benchmarks.timing import fastest

SIDE, OBJECTS = 2000, 10_000
MOST_GROWTH = 12  # for 10 times the pixels or objects
ROUNDS = 3


def measure(short: bool) -> str:
    side, objects = (SIDE // 4, OBJECTS // 16) if short else (SIDE, OBJECTS)
    small, few, radius = (
        round(side / math.sqrt(10)),
        objects // 10,
        fields.BLOB_SHARE * side / math.sqrt(objects),
    )
    images = {
        f"{small} × {small}, {few:,} blobs": fields.blobs(small, few, radius),
        f"{side} × {side}, {few:,} blobs": fields.blobs(side, few, radius),
        f"{side} × {side}, {objects:,} blobs": fields.blobs(side, objects, radius),
        f"{side} × {side}, texture like a photograph's": fields.texture(side),
        f"{side} × {side}, uniform noise": fields.noise(side),
    }
    reports: dict[str, dict[str, Any]] = {}

    def segment(name: str) -> None:
        reports[name] = curvseg_cli.segment(images[name]).report

    times = fastest({name: partial(segment, name) for name in images}, 2 if short else ROUNDS)
    rows = [
        [name, f"{times[name]:.3f}", f"{report['objects']:,}", f"{report['points']:,}"]
        for name, report in reports.items()
    ]
    base, wider, crowded, *_ = times.values()
    growth = [
        ["pixels", *at_most(wider / base, MOST_GROWTH)],
        ["objects", *at_most(crowded / wider, MOST_GROWTH)],
        ["pixels and objects", *at_most(crowded / base, MOST_GROWTH)],
    ]
    return "\n\n".join(
        (
            table(["Image", "CPU time in s", "Objects found", "Vertices"], rows),
            table(["10 times the", "Time", "Target"], growth),
        )
    )
