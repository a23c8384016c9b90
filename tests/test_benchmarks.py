"""The benchmark that takes a user's images and masks."""

import numpy as np
import pytest
from click.testing import CliRunner
from PIL import Image

from benchmarks import real


@pytest.fixture
def folders(tmp_path):
    """A dark square of 20 px, whose mask has only its upper half."""
    pixels, mask = np.full((48, 48), 200, np.uint8), np.zeros((48, 48), np.uint8)
    pixels[10:30, 10:30], mask[10:20, 10:30] = 40, 1
    for name, values in (("images/squares/a.png", pixels), ("masks/squares/a.tif", mask)):
        (tmp_path / name).parent.mkdir(parents=True)
        Image.fromarray(values).save(tmp_path / name)
    return [str(tmp_path / "images"), str(tmp_path / "masks")]


def test_dice_is_given_by_kind_and_the_peers_are_told_the_polarity(folders):
    row = CliRunner().invoke(real.main, folders).output.splitlines()[2]
    kind, count, ours, otsu, *_ = (cell.strip(" *") for cell in row.strip("|").split("|"))
    assert (kind, count, ours) == ("squares", "1", "0.667")
    assert float(otsu) > 0.5  # with the wrong polarity it is 0


def test_a_missing_mask_is_named(folders, tmp_path):
    (tmp_path / "masks/squares/a.tif").unlink()
    result = CliRunner().invoke(real.main, folders)
    assert result.exit_code == 1
    assert "a.png needs one mask" in result.output
