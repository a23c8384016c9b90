"""Probabilities and logits, in the layouts that models give them."""

import numpy as np
import pytest
import tifffile
from PIL import Image

from curvseg_cli import CurvsegError, segment
from tests.figures import coverage, disc

SHAPE = disc(30, 24, 12)
CHANCE = coverage(SHAPE, 64, 48).astype(np.float32)


def area(image, **options):
    (polygon,) = segment(image, **{"kind": "probability"} | options).polygons
    return polygon.area


@pytest.mark.parametrize("channel", [None, 2])
@pytest.mark.parametrize("shape", [(1, 48, 64), (3, 120, 160), (21, 120, 160), (40, 64, 64)])
def test_an_array_with_its_channels_first_is_refused(shape, channel):
    with pytest.raises(CurvsegError, match="channels first"):
        segment(np.zeros(shape), kind="probability", channel=channel)


@pytest.mark.parametrize("count", [2, 3, 4, 100])
def test_a_channel_takes_one_of_several_bands(tmp_path, count):
    bands = np.dstack([1 - CHANCE, *[CHANCE] * (count - 1)])
    np.save(tmp_path / "a.npy", bands[:, :48])
    tifffile.imwrite(tmp_path / "a.tif", bands, photometric="minisblack", planarconfig="contig")
    for image in (bands, tmp_path / "a.npy", tmp_path / "a.tif"):
        for kind in ("probability", "logits"):
            assert segment(image, kind=kind).labels == [1]
        assert area(image, channel=2) == pytest.approx(SHAPE.area, rel=0.02)


@pytest.mark.parametrize("mode", ["LA", "RGB", "RGBA", "P"])
def test_grey_that_was_saved_with_colours_or_alpha_is_one_band(tmp_path, mode):
    Image.fromarray(np.rint(255 * CHANCE).astype(np.uint8)).convert(mode).save(tmp_path / "a.png")
    assert area(tmp_path / "a.png") == pytest.approx(SHAPE.area, rel=0.02)


def test_probabilities_that_are_called_logits_give_a_warning():
    (warning,) = segment(CHANCE, kind="logits").report["warnings"]
    assert "--kind probability" in warning
    assert not segment(CHANCE - 0.5, kind="logits").report["warnings"]
