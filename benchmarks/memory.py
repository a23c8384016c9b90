"""The peak memory of one very large image."""

import json
import tempfile
from pathlib import Path

from PIL import Image

from benchmarks import fields
from benchmarks.tables import at_most, table
from benchmarks.timing import CURVSEG, watched

SIDE, OBJECTS = 10_000, 1000
MOST_BYTES = 16  # a pixel


def measure(short: bool) -> list[str]:
    side = SIDE // 4 if short else SIDE
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        Image.fromarray(fields.blobs(side, OBJECTS)).save(folder / "large.png", compress_level=1)
        usage = watched(CURVSEG, "segment", folder / "large.png", "-o", folder / "out", "-q")
        found = json.loads((folder / "out" / "large.report.json").read_text())["objects"]
    image = f"{side:,} × {side:,}, {OBJECTS:,} blobs"
    row = [image, f"{found:,}", f"{usage.seconds:.1f}", f"{usage.peak / 1e6:,.0f}"]
    head = ["8-bit PNG", "Objects found", "Wall time in s", "Peak in MB", "Each pixel", "Target"]
    return [table(head, [[*row, *at_most(usage.peak / side**2, MOST_BYTES, "bytes")]])]
