"""Every format, from an image through `curvseg segment`."""

import csv
import io
import json
import subprocess
import sys
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pandas as pd
import pytest
import roifile
import shapely
import tifffile
from PIL import ExifTags, Image
from rasterio import Affine

from curvseg_cli.writers import FORMATS
from tests import command
from tests.writers.subjects import AWKWARD_NAME, FIGURE, HEIGHT, WIDTH, centres_in, geotiff

STEM = AWKWARD_NAME.removesuffix(".png")
TRUTH = shapely.MultiPolygon(FIGURE)


def segment(folder, *arguments):
    call = [sys.executable, "-m", "curvseg_cli", "segment", "-j", "1", "-o", "out", *arguments]
    return subprocess.run(call, cwd=folder, capture_output=True, text=True)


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


def test_the_table_takes_earlier_results_and_no_resolution_of_a_file_for_a_pixel_size(out):
    table = pd.read_csv(out / "objects.csv")
    assert table["image"].tolist() == ["'" + AWKWARD_NAME] * 3 + ["earlier.png"] * 3
    assert set(table["unit"]) == {"px"}
    assert table["scaled_area"].tolist() == pytest.approx([*shapely.area(FIGURE)] * 2, rel=0.05)


@pytest.mark.parametrize(
    ("flags", "unit", "pixel_area"),
    [
        ("", "um", 0.125),
        ("--dpi 254", "mm", 0.01),
        ("--pixel-size 0.3µm", "um", 0.09),
        ("--pixel-size 2x1e1nm --dpi 254", "nm", 20),
    ],
)
def test_the_pixel_size_is_from_a_flag_or_else_the_metadata(tmp_path, flags, unit, pixel_area):
    path, metadata = tmp_path / "a.ome.tif", {"PhysicalSizeX": 0.25, "PhysicalSizeY": 0.5}
    tifffile.imwrite(path, 200 * centres_in(FIGURE).astype(np.uint8), metadata=metadata)
    table = pd.read_csv(io.BytesIO(command.segment(path, "-o", "-", "-f", "csv", *flags.split()).out))
    assert table["unit"].tolist() == [unit] * 3
    assert table["scaled_area"].tolist() == pytest.approx(table["area"] * pixel_area, rel=1e-5)


@pytest.mark.parametrize(("name", "is_warned"), [("coco", True), ("yolo", True), ("svg", False)])
def test_an_exif_rotation_is_a_warning_for_training_sets(tmp_path, name, is_warned):
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = 6
    Image.fromarray(200 * centres_in(FIGURE).astype(np.uint8)).save(tmp_path / "a.png", exif=exif)
    arguments = (tmp_path / "a.png", "-f", name, "--json", "-o")
    (report,) = command.segment(*arguments, tmp_path / "out").reports
    assert ["EXIF orientation 6" in warning for warning in report["warnings"]] == [True] * is_warned
    assert command.segment(*arguments, tmp_path / "strict", "--strict").status == is_warned


def test_map_coordinates_and_an_image_that_has_none(tmp_path):
    geotiff(tmp_path / "land.tif", "EPSG:4326", Affine(0.01, 0, 14, 0, -0.01, 51))
    Image.fromarray(centres_in(FIGURE)).save(tmp_path / "plain.png")
    run = segment(tmp_path, "land.tif", "plain.png", "--coordinates", "map")
    assert run.returncode == 1 and "plain.png: the image has no coordinate system" in run.stderr
    assert not (tmp_path / "out/plain.geojson").exists()
    assert_is_the_figure(
        (ring - (14, 51)) * (100, -100) for ring in geojson_rings(tmp_path / "out/land.geojson")
    )
