"""Every format, from an image through `curvseg segment`."""

import csv
import json
import subprocess
import sys
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest
import roifile
import shapely
from PIL import Image
from rasterio import Affine

from curvseg_cli.writers import FORMATS
from tests.writers.subjects import AWKWARD_NAME, FIGURE, HEIGHT, WIDTH, centres_in, geotiff

STEM = AWKWARD_NAME.removesuffix(".png")
TRUTH = shapely.MultiPolygon(FIGURE)


def segment(folder, *arguments):
    command = [sys.executable, "-m", "curvseg_cli", "segment", "-j", "1", "-o", "out", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def assert_is_the_figure(rings):
    shape = shapely.Polygon()
    for ring in rings:
        shape ^= shapely.make_valid(shapely.Polygon(ring), method="structure")
    assert (shape ^ TRUTH).area / TRUTH.length < 0.3  # px


def geojson_rings(path):
    features = json.loads(path.read_bytes())["features"]
    return [np.array(ring) for feature in features for ring in feature["geometry"]["coordinates"]]


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """A run in the default formats, one in all, and one that skips that image and adds a broken one."""
    folder = tmp_path_factory.mktemp("command")
    for name in (AWKWARD_NAME, "earlier.png"):
        Image.fromarray(200 * centres_in(FIGURE).astype(np.uint8)).save(folder / name, dpi=(254, 254))
    (folder / "torn.png").touch()
    everything = ("-f", ",".join(FORMATS), "--resume", AWKWARD_NAME)
    assert segment(folder, "earlier.png").returncode == 0
    assert segment(folder, *everything).returncode == 0
    messages = segment(folder, *everything, "torn.png").stderr
    assert "1 skipped" in messages and "leaves out 1 of 3" in messages and "no picture for 1" in messages
    return folder / "out"


def test_every_file_lands_on_the_figure(out):
    assert_is_the_figure(geojson_rings(out / f"{STEM}.geojson"))
    rows = (out / f"{STEM}.txt").read_text().splitlines()
    assert_is_the_figure(np.array(row.split()[1:], float).reshape(-1, 2) * (WIDTH, HEIGHT) for row in rows)
    rois = roifile.roiread(out / f"{STEM}.rois.zip")
    assert_is_the_figure(ring for roi in rois for ring in roi.coordinates(multi=True))
    lines = ezdxf.readfile(out / f"{STEM}.dxf").modelspace()
    assert_is_the_figure(np.array(line.get_points("xy")) * (10, -10) + (0, HEIGHT) for line in lines)
    assert (np.asarray(Image.open(out / f"{STEM}.mask.png")) != 255 * centres_in(FIGURE)).mean() < 0.01
    assert Image.open(out / f"{STEM}.overlay.png").size == (6 * WIDTH, 6 * HEIGHT)
    svg = ElementTree.parse(out / f"{STEM}.svg").getroot()
    assert (svg.get("width"), svg.find("{*}title").text) == ("16mm", AWKWARD_NAME)
    rows = list(csv.DictReader((out / f"{STEM}.csv").read_text("utf-8").splitlines()))
    assert [float(row["area"]) for row in rows] == pytest.approx(shapely.area(FIGURE), rel=0.05)


def test_run_wide_files_cover_skipped_earlier_and_failed_images(out):
    coco = json.loads((out / "coco.json").read_bytes())
    assert [image["file_name"] for image in coco["images"]] == [AWKWARD_NAME, "earlier.png"]
    for number in (1, 2):
        own = (one for one in coco["annotations"] if one["image_id"] == number)
        assert_is_the_figure(np.reshape(one["segmentation"], (-1, 2)) for one in own)
    page = (out / "index.html").read_text("utf-8")
    results = json.loads(page.partition('type="application/json">')[2].partition("</script>")[0])
    found = [(result["name"], "view" in result, bool(result["error"])) for result in results]
    assert found == [(AWKWARD_NAME, True, False), ("earlier.png", False, False), ("torn.png", False, True)]


def test_map_coordinates_and_an_image_that_has_none(tmp_path):
    geotiff(tmp_path / "land.tif", "EPSG:4326", Affine(0.01, 0, 14, 0, -0.01, 51))
    Image.fromarray(centres_in(FIGURE)).save(tmp_path / "plain.png")
    run = segment(tmp_path, "land.tif", "plain.png", "--coordinates", "map")
    assert run.returncode == 1 and "plain.png: the image has no coordinate system" in run.stderr
    assert not (tmp_path / "out/plain.geojson").exists()
    assert_is_the_figure(
        (ring - (14, 51)) * (100, -100) for ring in geojson_rings(tmp_path / "out/land.geojson")
    )
