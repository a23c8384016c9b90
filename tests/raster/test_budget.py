"""The limit on an image's outline."""

import tracemalloc

import numpy as np
import pytest
from PIL import Image

from curvseg_cli import CurvsegError, notices, segment
from curvseg_cli.batch.workers.pool import BYTES_PER_PIXEL
from tests.command import finish, launch

ROUTES = [{"levels": "full"}, {"kind": "instances"}, {"levels": "full", "pixel_edges": True}]


def checkerboard(side):
    return np.tile(np.array([[0, 255], [255, 0]], np.uint8), (side // 2, side // 2))


def halftone(side):
    y, x = np.mgrid[:side, :side]
    return 255 * (np.cos(1.05 * x) + np.cos(1.05 * y) < 2.4 * x / side - 1.2).astype(np.uint8)


@pytest.mark.parametrize("options", ROUTES)
def test_an_outline_over_the_limit_is_refused_and_the_flags_that_are_named_help(options):
    with pytest.raises(CurvsegError, match=r"too busy.* 2,000: --crop .* --max-outline"):
        segment(checkerboard(40), max_outline=2000, **options)
    assert segment(checkerboard(40), max_outline=2000, crop=(0, 0, 10, 10), **options).polygons
    assert segment(checkerboard(40), max_outline=50_000, **options).polygons


@pytest.mark.parametrize("options", ROUTES)
@pytest.mark.parametrize("pattern", [checkerboard, halftone])
def test_a_busy_image_takes_no_more_memory_than_it_reserves(pattern, options):
    image, reserved, listener = pattern(120), [], notices.Listener()
    listener.reserve = reserved.append
    segment(image[:20, :20], **options)
    token = notices.listener.set(listener)
    tracemalloc.start()
    try:
        assert segment(image, **options).polygons
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
        notices.listener.reset(token)
    assert peak < sum(reserved) + BYTES_PER_PIXEL * image.size


@pytest.mark.parametrize("flags", ["--levels full", "--kind instances"])
def test_a_large_checkerboard_is_refused_under_a_cap_on_memory_and_time(tmp_path, flags):
    Image.fromarray(checkerboard(2000)).save(tmp_path / "a.png")
    caps = "from resource import *; setrlimit(RLIMIT_DATA, (1 << 30,) * 2); setrlimit(RLIMIT_CPU, (30, 30))"
    run = finish(launch("segment", tmp_path / "a.png", "-o", "-", *flags.split(), prelude=caps))
    assert run.status == 1
    assert "too busy" in run.err
