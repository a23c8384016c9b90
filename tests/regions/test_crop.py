import csv
import json
import re

import numpy as np
import pytest
import shapely
from PIL import Image

from curvseg_cli import CurvsegError, segment
from tests import command
from tests.figures import disc, eight_bit

BOX = (30, 20, 60, 50)
FRAME = shapely.box(30, 20, 90, 70)
WHOLE, CUT, OUTSIDE = disc(52.3, 44.6, 12), disc(88, 50.2, 9), disc(12, 12, 7)


def scene():
    """Dim discs in the box, and beside it a glare that would decide the levels."""
    image = 40 + eight_bit(shapely.union_all([WHOLE, CUT, OUTSIDE]), 140, 90) // 8
    image[:, 105:] = 255
    return image


def test_outlines_keep_the_whole_images_coordinates_and_close_along_the_box():
    result = segment(scene(), crop=BOX)
    for found, truth in zip(result.polygons, (WHOLE, CUT & FRAME), strict=True):
        assert (found ^ truth).area / truth.length < 0.1
    assert result.polygons[1].bounds[2] == 90
    assert (result.report["width"], result.report["height"]) == (140, 90)
    assert result.report["parameters"]["crop"] == list(BOX)


@pytest.mark.parametrize("options", [{}, {"fit": False}, {"preset": "paper", "levels": (40, 71)}])
def test_the_result_is_that_of_the_box_alone(options):
    alone, cropped = segment(scene()[20:70, 30:90], **options), segment(scene(), crop=BOX, **options)
    points = shapely.get_coordinates(cropped.polygons)
    assert len(points) and np.array_equal(points, points.round(2))
    assert np.allclose(points - BOX[:2], shapely.get_coordinates(alone.polygons))


def test_start_outlines_are_in_the_whole_images_coordinates(tmp_path):
    start = tmp_path / "start.geojson"
    start.write_text(shapely.to_geojson(WHOLE.buffer(2) | OUTSIDE))
    result = segment(scene(), crop=BOX, start=start)
    (found,) = result.polygons
    assert (found ^ WHOLE).area / WHOLE.length < 0.1
    assert not result.report["warnings"]


def test_files_show_the_whole_image(tmp_path):
    Image.fromarray(scene()).save(tmp_path / "a.png")
    flags = ("--crop", "30,20,60,50", "-f", "mask,geojson", "--snapshots", "1")
    assert command.segment(tmp_path / "a.png", "-o", tmp_path / "out", *flags).status == 0
    mask = np.asarray(Image.open(tmp_path / "out/a.mask.png"))
    assert mask.shape == (90, 140) and mask[44, 52] and not mask[12, 12]
    assert len(json.loads((tmp_path / "out/a.geojson").read_text())["features"]) == 2
    drawing = (tmp_path / "out/a.evolution.svg").read_text()
    starts = np.array(re.findall(r"M ?([\d.]+)[ ,]([\d.]+)", drawing), float)
    assert len(starts) and shapely.dwithin((WHOLE | CUT & FRAME).boundary, shapely.points(starts), 3).all()


@pytest.mark.parametrize(
    "crop",
    ["200,0,5,5", (100, 0, 41, 5), "1,2,3", "a,b,c,d", "-1,0,5,5", "0,0,0,5", "0,0,2.5,5", "0,0,nan,1", 7],
)
def test_a_box_that_will_not_do_is_refused(crop):
    with pytest.raises(CurvsegError, match="--crop"):
        segment(scene(), crop=crop)


@pytest.mark.parametrize("box", ["30,20,60,50", "85,20,40,50", "70,45,40,30", "70,20,40,35"])
def test_the_tables_count_the_box_as_a_border(tmp_path, box):
    Image.fromarray(eight_bit(WHOLE | CUT, 140, 90)).save(tmp_path / "a.png")
    Image.new("L", (9, 9)).save(tmp_path / "blank.png")
    for folder, formats in (("direct", "csv"), ("rebuilt", "geojson")):
        command.segment(
            tmp_path / "a.png", "--crop", box, "--levels", "full", "-f", formats, "-o", tmp_path / folder
        )
    command.segment(tmp_path / "blank.png", "-f", "table", "-o", tmp_path / "rebuilt")
    for table in ("direct/a.csv", "rebuilt/objects.csv"):
        rows = csv.DictReader((tmp_path / table).read_text("utf-8-sig").splitlines())
        assert [row["touches_border"] for row in rows] == (["0", "1"] if box.startswith("30") else ["1"])
