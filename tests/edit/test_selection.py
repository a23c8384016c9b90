"""--max-area, areas in units, and --background."""

import json

import numpy as np
import pytest
import shapely
import tifffile

from curvseg_cli import CurvsegError, segment
from tests import command
from tests.figures import coverage, disc, eight_bit

DISCS = shapely.union_all([disc(15, 20, 4), disc(35, 20, 8), disc(70, 20, 16)])  # 50, 201 and 804 px²
PLAN = np.kron([[0, 1, 2], [2, 0, 255]], np.ones((5, 6))).astype(np.uint8)


def radii(polygons):
    return np.sqrt(shapely.area(polygons) / np.pi).round().tolist()


@pytest.mark.parametrize("options", [{}, {"fit": False}, {"curves": True}, {"points": 30, "fit": False}])
def test_larger_objects_are_left_out_and_take_no_vertices(options):
    result = segment(coverage(DISCS, 90, 40), max_area=300, **options)
    assert radii(result.polygons) == [8, 4] and len(result.paths) == 2
    assert "points" not in options or result.report["points"] == 30


def test_no_polygon_is_over_the_limit():
    image = coverage(DISCS, 90, 40)
    area = segment(image).polygons[1].area
    assert [len(segment(image, max_area=area + more).polygons) for more in (-0.01, 0.01)] == [1, 2]


def test_a_filled_object_counts_with_its_hole_and_a_large_frame_takes_nothing_with_it():
    frame, shell = disc(40, 40, 38) - disc(40, 40, 30), disc(30, 40, 12) - disc(30, 40, 10)
    image = coverage(shapely.union_all([frame, shell, disc(55, 40, 6)]), 80, 80)
    assert radii(segment(image, object="bright", max_area=300, fill_holes=True).polygons) == [6]


@pytest.mark.parametrize(("kind", "labels"), [("classes", [1, 2, 2, 255]), ("instances", [1, 255])])
def test_an_instance_counts_with_all_its_pieces(kind, labels):
    assert sorted(segment(PLAN, kind=kind, max_area=30).labels) == labels


@pytest.mark.parametrize(
    ("least", "most"), [("25um2", "100µm²"), ("2.5e7 nm^2", "400px2"), ("100", "1e-4mm2")]
)
def test_areas_take_their_unit_from_the_file_or_the_flag(tmp_path, least, most):
    image = eight_bit(DISCS, 90, 40)
    tifffile.imwrite(tmp_path / "a.tif", image, imagej=True, resolution=(2, 2), metadata={"unit": "um"})
    result = segment(tmp_path / "a.tif", min_area=least, max_area=most)
    assert radii(result.polygons) == [8]
    assert [result.report["parameters"][name] for name in ("min_area", "max_area")] == [100, 400]


def test_the_flag_overrules_the_files_pixel_size(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", eight_bit(DISCS, 90, 40))
    flags = (tmp_path / "a.tif", "-o", tmp_path, "-f", "geojson", "--max-area", "300um2")
    assert command.segment(*flags).status == 1
    assert "--pixel-size" in json.loads((tmp_path / "a.report.json").read_text())["error"]
    assert command.segment(*flags, "--pixel-size", "2um").status == 0
    assert json.loads((tmp_path / "a.report.json").read_text())["objects"] == 1


@pytest.mark.parametrize(
    ("options", "labels"),
    [
        ({"background": "none"}, [0, 0, 1, 2, 2, 255]),
        ({"background": "none", "ignore": 255}, [0, 0, 1, 2, 2]),
        ({"background": "2"}, [0, 0, 1, 255]),
        ({"background": "white"}, [0, 0, 1, 2, 2]),
        ({"background": "none", "classes": {0: "water", 1: "road"}, "ignore": [2, 255]}, [0, 0, 1]),
    ],
)
def test_the_background_is_any_label_or_none(options, labels):
    result = segment(PLAN, **options)
    assert sorted(result.labels) == labels and result.report["area"] == 30 * len(labels)
    assert not result.report["warnings"]


def test_the_background_of_coloured_labels_is_a_colour():
    image = np.array([(0, 0, 0), (255, 0, 0), (0, 0, 255)], np.uint8)[PLAN % 255]
    assert set(segment(image, background="blue").labels) == {0, 0xFF0000}


@pytest.mark.parametrize(
    "options",
    [
        {"max_area": 0},
        {"max_area": "20um"},
        {"min_area": "-1um2"},
        {"min_area": 9, "max_area": 8},
        {"min_area": "9um2"},
        {"background": -1},
        {"background": 1, "kind": "intensity"},
    ],
)
def test_what_will_not_do_is_refused_by_name(options):
    with pytest.raises(CurvsegError, match=next(iter(options)).replace("_", "-")):
        segment(PLAN, **options)
