"""The peak memory of the whole command on large and busy images, above that on a tiny one."""

import tempfile
from pathlib import Path

from PIL import Image

from benchmarks import fields, stand_ins
from benchmarks.tables import at_most, table
from benchmarks.timing import Cost, cost

SIDE, OBJECTS = 10_000, 1000
BUSY_SIDE = 2000
PAGE_BYTES, LARGE_BYTES = 25, 16  # a pixel, at most


def _cost(pixels: fields.Grey) -> Cost:
    with tempfile.TemporaryDirectory() as name:
        Image.fromarray(pixels).save(path := Path(name, "image.png"), compress_level=1)
        return cost("segment", path, "-o", Path(name, "out"), "-q", may_refuse=True)


def _row(name: str, pixels: fields.Grey, tiny: Cost, most: float | None = None) -> list[str]:
    seconds, peak, refused = _cost(pixels)
    each = (peak - tiny.peak) / pixels.size
    return [
        f"{name}, {pixels.shape[1]:,} × {len(pixels):,}{': refused as too busy' * refused}",
        f"{seconds:.1f}",
        f"{peak / 1e6:,.0f}",
        at_most(each, most, "bytes") if most else f"{each:.2f} bytes",
    ]


def measure(short: bool) -> list[str]:
    side, busy_side = (SIDE // 4, BUSY_SIDE // 4) if short else (SIDE, BUSY_SIDE)
    tiny = _cost(fields.blobs(32, 1))
    rows = [
        ["One blob, 32 × 32", f"{tiny.seconds:.1f}", f"{tiny.peak / 1e6:,.0f}", ""],
        _row("An A4 page of text at 300 dpi", stand_ins.a4_page(), tiny, PAGE_BYTES),
        _row(f"{OBJECTS:,} blobs", fields.blobs(side, OBJECTS), tiny, LARGE_BYTES),
        _row("A halftone", stand_ins.halftone(busy_side), tiny),
        _row("A checkerboard of single pixels", stand_ins.checkerboard(BUSY_SIDE), tiny),
    ]
    return [table(["8-bit PNG", "CPU time in s", "Peak in MB", "Above the first, a pixel"], rows)]
