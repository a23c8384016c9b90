"""Hyperstacks through the command."""

import json

import numpy as np
import pandas as pd
import pytest
import shapely
import tifffile
from PIL import Image
from skimage.filters import gaussian

from tests import command
from tests.figures import coverage, disc, eight_bit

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


def labels_of(out):
    files = sorted(out.glob("*.geojson"))
    return [
        sorted(one["properties"]["label"] for one in json.loads(path.read_text())["features"])
        for path in files
    ]


@pytest.mark.parametrize("slices", [[[], [7], [7, 300], [300], []], [[4], [], [9]]])
def test_a_slice_with_one_label_keeps_it(tmp_path, slices):
    stack = np.zeros((len(slices), 40, 64), np.uint16)
    for plane, labels in zip(stack, slices, strict=True):
        for place, label in enumerate(labels):
            plane[5:30, 5 + 20 * place : 25 + 20 * place] = label
    tifffile.imwrite(tmp_path / "a.tif", stack, photometric="minisblack")
    command.segment(tmp_path / "a.tif", "--page", "all", "-o", tmp_path)
    assert labels_of(tmp_path) == slices
    assert {json.loads(path.read_text())["parameters"]["kind"] for path in tmp_path.glob("*.json")} == {
        "instances"
    }


def test_a_box_with_one_label_keeps_it(tmp_path):
    image = np.zeros((40, 90), np.uint16)
    image[5:30, 5:25], image[5:30, 60:80] = 3, 8
    tifffile.imwrite(tmp_path / "a.tif", image)
    command.segment(tmp_path / "a.tif", "--crop", "50,2,40,36", "-o", tmp_path, "-f", "geojson,labels")
    assert labels_of(tmp_path) == [[8]]
    assert np.array_equal(tifffile.imread(tmp_path / "a.labels.tif"), image * (image == 8))


def test_a_box_of_a_slide_that_is_too_large_to_read(tmp_path):
    path, out, tile = tmp_path / "a.tif", tmp_path / "out", np.full((1024, 1024), 255, np.uint8)

    def run(shade, *flags):
        tile[:40, :64] = 255 - NUCLEUS // 255 * shade
        tiles = (tile if index in (0, 31) else None for index in range(900))
        tifffile.imwrite(path, tiles, shape=(30_000, 30_000), dtype="u1", tile=tile.shape, compression="zlib")
        return command.segment(
            path, "--crop", "1024,1024,64,40", "--object", "dark", "-o", out, "--resume", *flags
        )

    assert run(255, "-f", "svg,csv,overlay").status == 0
    (row,) = pd.read_csv(out / "a.csv").itertuples()
    assert (row.centroid_x, row.centroid_y, row.min_1) == pytest.approx((1044, 1044, 0), abs=0.1)
    assert 'viewBox="0 0 30000 30000"' in (svg := (out / "a.svg").read_text()) and 'fill="#000000"' in svg
    assert Image.open(out / "a.overlay.png").size == (1024, 640)
    run(200, "-f", "csv")
    assert pd.read_csv(out / "a.csv")["min_1"].tolist() == [55]  # the fingerprint is of the box's pixels
    assert "-f mask covers the whole image" in run(200, "-f", "mask").err
    assert "over the limit" in run(200, "-f", "geojson", "--max-pixels", "8e8").err


def nuclei(contrasts, haze=0.0, spread=6):
    """Four of them in photon noise, and their blur, which stays when they are out of focus."""
    shapes = shapely.union_all([disc(x, y, 11) for x in (25, 70) for y in (26, 68)])
    shares = coverage(shapes, 96, 96)
    light = [40 + contrast * gaussian(shares, 1) + haze * gaussian(shares, spread) for contrast in contrasts]
    return np.random.default_rng(0).poisson(light).astype(np.uint16)


def reports_of(stack, folder, *flags):
    folder.mkdir(exist_ok=True)
    tifffile.imwrite(folder.parent / "a.tif", stack, photometric="minisblack")
    command.segment(folder.parent / "a.tif", "--page", "all", "-o", folder, *flags)
    return [json.loads(path.read_text()) for path in sorted(folder.glob("*.report.json"))]


def test_objects_are_followed_as_they_bleach_whatever_the_jobs(tmp_path):
    stack = nuclei(400 * 0.75 ** np.arange(9))
    for jobs in ("1", "2"):
        reports = reports_of(stack, tmp_path / jobs, "--jobs", jobs)
        assert [(report["objects"], report["warnings"]) for report in reports] == [(4, [])] * 9
        assert [report["area"] for report in reports] == pytest.approx([4 * np.pi * 11**2] * 9, rel=0.06)
    assert command.contents(tmp_path / "1", reports=False) == command.contents(tmp_path / "2", reports=False)


@pytest.mark.parametrize(("haze", "spread"), [(0, 6), (40, 6), (40, 2)])
def test_a_slice_without_objects_stays_empty(tmp_path, haze, spread):
    reports = reports_of(nuclei([0, 0, 400, 400, 400, 400, 0], haze, spread), tmp_path / "out")
    assert [report["objects"] for report in reports] == [0, 0, 4, 4, 4, 4, 0]
    assert {report["parameters"]["object"] for report in reports} == {"bright"}
    assert spread > 2 or "--page 7 reads it on its own" in reports[-1]["warnings"][0]


def test_the_side_that_is_object_is_that_of_the_stack(tmp_path):
    stack = np.array([NUCLEUS] * 4 + [255 - NUCLEUS])  # at last the object fills all but a hole
    assert [report["holes"] for report in reports_of(stack, tmp_path / "out")] == [0, 0, 0, 0, 1]
