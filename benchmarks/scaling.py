"""How the time grows with pixels and objects, and what images without clear objects cost."""

import math

import curvseg_cli
from benchmarks import fields
from benchmarks.tables import at_most, table

SIDE, OBJECTS = 2000, 10_000
MOST_GROWTH = 12  # for 10 times the pixels or objects
ROUNDS = 3
LONG = 3.0  # s; a run that takes longer is not repeated


def _timed(image: fields.Grey, content: str, levels: str = "auto") -> tuple[float, list[str]]:
    """The least CPU time of an image, and its row of the table."""
    seconds = math.inf
    for _ in range(ROUNDS):
        report = curvseg_cli.segment(image, levels=levels).report
        seconds = min(seconds, report["cpu_seconds"]["total"])
        if seconds > LONG:
            break
    name = f"{len(image)} × {len(image)}, {content}" + (f", `--levels {levels}`" if levels != "auto" else "")
    counts = (f"{report[key]:,}" for key in ("objects", "points"))
    return seconds, [name, f"{seconds:.3f}", *counts, report["stopped"]]


def measure(short: bool) -> list[str]:
    side, objects = (SIDE // 4, OBJECTS // 16) if short else (SIDE, OBJECTS)
    radius = fields.BLOB_SHARE * side / math.sqrt(objects)
    sizes = ((round(side / math.sqrt(10)), objects // 10), (side, objects // 10), (side, objects))
    runs = [_timed(fields.blobs(width, count, radius), f"{count:,} blobs") for width, count in sizes]
    base, wider, crowded = (seconds for seconds, _ in runs)
    runs += [
        _timed(fields.texture(side), "texture"),
        _timed(fields.texture(side), "texture", "full"),
        _timed(fields.noise(side), "uniform noise"),
        _timed(fields.noise(side // 4), "uniform noise", "full"),
    ]
    growth = [
        ["pixels", *at_most(wider / base, MOST_GROWTH)],
        ["objects", *at_most(crowded / wider, MOST_GROWTH)],
        ["pixels and objects", *at_most(crowded / base, MOST_GROWTH)],
    ]
    return [
        table(["Image", "CPU time in s", "Objects found", "Vertices", "Stopped"], (row for _, row in runs)),
        table(["10 times the", "Time", "Target"], growth),
    ]
