"""A folder of many images on one core and on two, and its memory beside a tenth as many."""

import shutil
import tempfile
from pathlib import Path

from benchmarks import stacks
from benchmarks.tables import at_least, at_most, table
from benchmarks.timing import CURVSEG, Usage, watched
from sample_images import catalogue

IMAGES = 1500
SAMPLES = ("kanji", "silhouette", "true-kanji")
SPEED_UP = 1.7
MEMORY_GROWTH = 1.1


def _usage(images: int, jobs: int) -> Usage:
    with tempfile.TemporaryDirectory() as name:
        source, output = Path(name, "in"), Path(name, "out")
        source.mkdir()
        for number in range(images):
            shutil.copyfile(catalogue.image_path(SAMPLES[number % len(SAMPLES)]), source / f"{number}.png")
        usage = watched(CURVSEG, "segment", source, "-o", output, "--jobs", jobs, "-q")
        assert len(list(output.glob("*.geojson"))) == images, "some images were left out"
    return usage


def measure(short: bool) -> list[str]:
    many = IMAGES // 20 if short else IMAGES
    runs = {(images, jobs): _usage(images, jobs) for images, jobs in ((many // 10, 2), (many, 2), (many, 1))}
    rows = [
        [f"{images:,} with `--jobs {jobs}`", f"{seconds:.1f}", f"{images / seconds:.0f}", f"{peak / 1e6:.0f}"]
        for (images, jobs), (seconds, peak) in runs.items()
    ]
    few, two, one = runs.values()
    ratios = [
        ["Speed, two jobs ÷ one", at_least(one.seconds / two.seconds, SPEED_UP)],
        [f"Peak memory, {many:,} images ÷ {many // 10}", at_most(two.peak / few.peak, MEMORY_GROWTH)],
    ]
    return [
        table(["Images", "Wall time in s", "Images a second", "Peak in MB"], rows),
        table(["Measure", "Ratio"], ratios),
        *stacks.measure(short),
    ]
