"""A long stack beside a tenth of it, and a slide that is too large for memory: a box, and all of it."""

import tempfile
from pathlib import Path

import numpy as np
import tifffile

from benchmarks import fields
from benchmarks.tables import at_least, at_most, table
from benchmarks.timing import CURVSEG, Usage, cost, watched

PLANES, SIDE, OBJECTS = 1000, 256, 9
TIME_GROWTH, MEMORY_GROWTH = 12, 1.2
SLIDE, TILE, BOX = 30_000, 1024, 1024  # px
SHORT_SLIDE, TILE_OBJECTS, SLIDE_MB, SPEED_UP = 10_240, 25, 2000, 1.6
BOX_SECONDS, BOX_MB = 2, 300


def _stack(planes: int, folder: Path) -> Usage:
    """Frames of two channels, whose objects drift."""
    image, path, output = fields.blobs(SIDE, OBJECTS), folder / "stack.tif", folder / f"{planes}"
    pages = (np.roll(image, page // 2 % 8, axis=1) for page in range(2 * planes))
    shape = (planes, 2, SIDE, SIDE)
    tifffile.imwrite(path, pages, shape=shape, dtype="uint8", imagej=True, metadata={"axes": "TCYX"})
    usage = watched(
        CURVSEG, "segment", path, "--page", "all", "--channel", 1, "-f", "table", "-o", output, "-q"
    )
    assert (output / "objects.csv").read_bytes().count(b"\n") == 1 + planes * OBJECTS, "objects were missed"
    return usage


def _slide(side: int, folder: Path) -> list[list[str]]:
    tile, path = fields.blobs(TILE, TILE_OBJECTS), folder / "slide.tif"
    tiles = (tile for _ in range((-(-side // TILE)) ** 2))
    tifffile.imwrite(path, tiles, shape=(side, side), dtype="uint8", tile=tile.shape)
    box = f"{side // 2},{side // 2},{BOX},{BOX}"
    seconds, peak, _ = cost("segment", path, "--crop", box, "-o", folder / "box", "-q")
    one, two = (
        watched(CURVSEG, "segment", path, "-j", jobs, "-o", folder / f"jobs-{jobs}", "-q") for jobs in (1, 2)
    )
    results = {(folder / f"jobs-{jobs}/slide.geojson").read_bytes() for jobs in (1, 2)}
    objects = results.pop().count(b'"Feature"')
    assert not results and objects >= (side // TILE) ** 2 * TILE_OBJECTS, "results differ, or lack objects"
    speed = at_least(one.seconds / two.seconds, SPEED_UP)
    return [
        [
            f"`--crop` of {BOX:,} px, CPU time",
            at_most(seconds, BOX_SECONDS, "s"),
            at_most(peak / 1e6, BOX_MB, "MB"),
        ],
        [
            f"All {objects:,} objects, one job",
            f"{one.seconds:.1f} s",
            at_most(one.peak / 1e6, SLIDE_MB, "MB"),
        ],
        ["The same with two, speed", speed, f"{two.peak / 1e6:.0f} MB"],
    ]


def measure(short: bool) -> list[str]:
    planes, side = (PLANES // 10, SHORT_SLIDE) if short else (PLANES, SLIDE)
    with tempfile.TemporaryDirectory() as name:
        few, many = (_stack(count, Path(name)) for count in (planes // 10, planes))
        slide = _slide(side, Path(name))
    rows = [
        [f"{count:,}", f"{seconds:.1f} s", f"{peak / 1e6:.0f} MB"]
        for count, (seconds, peak) in ((planes // 10, few), (planes, many))
    ]
    ratios = at_most(many.seconds / few.seconds, TIME_GROWTH), at_most(many.peak / few.peak, MEMORY_GROWTH)
    return [
        table([f"Planes of {SIDE} px square, to a table", "Wall time", "Peak"], [*rows, ["Ratio", *ratios]]),
        table([f"A tiled TIFF of {side:,} px square", "Time", "Peak"], slide),
    ]
