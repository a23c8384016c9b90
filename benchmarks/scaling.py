"""How time and memory grow with pixels, objects, labels and pages, and what images without objects cost."""

import math
import tempfile
import tracemalloc
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import tifffile

import curvseg_cli
from benchmarks import fields, labels
from benchmarks.tables import at_most, table
from benchmarks.timing import cost, fastest

SIDE, OBJECTS, PAGES = 2000, 10_000, 1000
MOST_GROWTH = 12  # for 10 times the input
ROUNDS, PAGE_ROUNDS = 7, 3


def _traced_peak(image: np.ndarray, **options: Any) -> int:
    tracemalloc.start()
    curvseg_cli.segment(image, **options)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def _growth(name: str, seconds: list[float], peaks: list[int]) -> list[str]:
    growth = (at_most(large / small, MOST_GROWTH) for small, large in (seconds, peaks))
    return [name, *(f"{time:.3f}" for time in seconds), *growth]


def _of_arrays(name: str, small: np.ndarray, large: np.ndarray, **options: Any) -> list[str]:
    """The small one runs ten times in a row, or it alone would fit between the machine's slow spells."""

    def segment(image: np.ndarray, times: int) -> None:
        for _ in range(times):
            curvseg_cli.segment(image, **options)

    best = fastest({"small": partial(segment, small, 10), "large": partial(segment, large, 1)}, ROUNDS)
    seconds = [best["small"] / 10, best["large"]]
    return _growth(name, seconds, [_traced_peak(image, **options) for image in (small, large)])


def _of_pages(pages: int) -> list[str]:
    """Whole commands. The time of a stack of two pages, which is nearly all start-up, is taken off."""
    page, seconds, peaks = fields.blobs(64, 4), [], []
    with tempfile.TemporaryDirectory() as name:
        for count in (2, 2 + pages // 10, 2 + pages):
            tifffile.imwrite(path := Path(name, f"{count}.tif"), np.stack([page] * count))
            command = "segment", path, "--page", "all", "--jobs", 1, "-q", "-o"
            least = min(cost(*command, Path(name, f"{count}-{turn}")) for turn in range(PAGE_ROUNDS))
            seconds.append(least.seconds)
            peaks.append(least.peak)
    return _growth(f"Pages: {pages:,} of 64 × 64", [time - seconds[0] for time in seconds[1:]], peaks[1:])


def _without_objects(name: str, image: fields.Grey, levels: str = "auto") -> list[str]:
    report = curvseg_cli.segment(image, levels=levels).report
    name = f"{name}, {len(image)} × {len(image)}" + (f", `--levels {levels}`" if levels != "auto" else "")
    return [name, f"{report['cpu_seconds']['total']:.2f}", f"{report['objects']:,}", f"{report['points']:,}"]


def measure(short: bool) -> list[str]:
    side, objects, pages = (SIDE // 4, OBJECTS // 16, PAGES // 2) if short else (SIDE, OBJECTS, PAGES)
    radius = fields.BLOB_SHARE * side / math.sqrt(objects)
    sizes = ((round(side / math.sqrt(10)), objects // 10), (side, objects // 10), (side, objects))
    small, wide, crowded = (fields.blobs(*size, radius) for size in sizes)
    few, many = (labels.label_image(labels.rounded_cells, *size) for size in sizes[::2])
    growth = [
        _of_arrays(f"Pixels: {side} × {side}, with {objects // 10:,} blobs", small, wide),
        _of_arrays(f"Objects: {objects:,} blobs, in {side} × {side}", wide, crowded),
        _of_arrays("Pixels and objects", small, crowded),
        _of_arrays(f"Pixels and labels: {objects:,} in {side} × {side}", few, many, kind="instances"),
        _of_pages(pages),
    ]
    texture = fields.texture(side)
    others = [
        _without_objects("Texture", texture),
        _without_objects("Texture", texture, "full"),
        _without_objects("Uniform noise", fields.noise(side)),
        _without_objects("Uniform noise", fields.noise(side // 4), "full"),
    ]
    return [
        table(
            ["What grows, and up to", "A tenth, CPU s", "All, CPU s", "Time grows", "Memory grows"], growth
        ),
        table(["Image without objects", "CPU time in s", "Objects found", "Vertices"], others),
    ]
