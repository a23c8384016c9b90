"""Hyperstacks through the command."""

import json

import numpy as np
import pandas as pd
import tifffile

from tests import command
from tests.figures import disc, eight_bit

NUCLEUS = eight_bit(disc(20, 20, 9), 64, 40)
MARKER = np.full_like(NUCLEUS, 7)


def hyperstack(path):
    """Two frames of three slices. The marker's value tells the plane."""
    planes = [[(MARKER + 10 * t + z, NUCLEUS) for z in (1, 2, 3)] for t in (1, 2)]
    metadata = {"axes": "TZCYX", "Channel": {"Name": ["marker", "DAPI"]}}
    tifffile.imwrite(path, np.array(planes), ome=True, photometric="minisblack", metadata=metadata)
    return path


def test_one_channel_is_outlined_and_all_are_measured_in_every_plane(tmp_path):
    path, out = hyperstack(tmp_path / "a.tif"), tmp_path / "out"
    command.segment(path, "--page", "all", "--channel", "dapi", "-f", "table,geojson", "-o", out)
    table = pd.read_csv(out / "objects.csv")
    assert table["image"].tolist() == [f"a.tif, page {page}" for page in range(2, 13, 2)]
    assert (table["mean_1"] == 7 + 10 * table["t"] + table["z"]).all() and (table["max_2"] == 255).all()
    (feature,) = json.loads((out / "a.p0010.geojson").read_text())["features"]
    assert feature["geometry"]["plane"] == {"c": -1, "z": 1, "t": 1}

    command.segment(path, "--page", "all", "--channel", "1", "-f", "geojson", "-o", out)
    assert len(list(out.glob("*.geojson"))) == 12  # the other channel's last page is no leftover


def test_a_page_of_another_channel_is_named_for_the_page_that_is_read(tmp_path):
    command.segment(hyperstack(tmp_path / "a.tif"), "--page", "3", "--channel", "2", "-o", tmp_path)
    assert json.loads((tmp_path / "a.p0004.report.json").read_text())["objects"] == 1


def test_masks_are_measured_in_every_channel_of_their_plane(tmp_path):
    (tmp_path / "images").mkdir()
    hyperstack(tmp_path / "images/a.tif")
    tifffile.imwrite(tmp_path / "a_mask.tif", np.stack([NUCLEUS // 128] * 6))
    flags = ("--images", tmp_path / "images", "--page", "all", "-f", "table", "-o", tmp_path / "out")
    command.segment(tmp_path / "a_mask.tif", *flags)
    assert pd.read_csv(tmp_path / "out/objects.csv")["mean_1"].tolist() == [18, 19, 20, 28, 29, 30]
