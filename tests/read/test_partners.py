from pathlib import PurePath

import pytest

from curvseg_cli.errors import InputError
from curvseg_cli.read.partners import find_partner, pair_folders

RESULTS = (
    "a.geojson a.svg a.mask.png a.overlay.png a.report.json a.evolution.svg a.csv a.txt a.rois.zip a.dxf "
    "coco.json index.html .curvseg/parts/b.geojson ._a.geojson"
)


def folder(path, names):
    for name in names.split():
        (path / name).parent.mkdir(parents=True, exist_ok=True)
        (path / name).write_text('{"images": []}' if "coco" in name else '{"type": "FeatureCollection"}')
    return path


def pairs(root, left, right):
    found = pair_folders(folder(root / "left", left), folder(root / "right", right))
    return [tuple(path and "/".join(path.relative_to(root).parts[1:]) for path in pair) for pair in found]


@pytest.mark.parametrize(
    "name", ["a.geojson", "a.GEOJSON", "a.json", "a.png", "a.TIF", "a.mask.png", "a.png.geojson"]
)
def test_only_the_outlines_of_a_results_folder_are_paired(tmp_path, name):
    assert pairs(tmp_path / "one", RESULTS, name) == [("a.geojson", name)]
    assert pairs(tmp_path / "two", name, RESULTS) == [(name, "a.geojson")]


def test_subfolders_are_part_of_the_name(tmp_path):
    assert pairs(tmp_path, "x/a.geojson y/a.geojson", "x/a.png a.png") == [
        ("x/a.geojson", "x/a.png"),
        ("y/a.geojson", None),
        (None, "a.png"),
    ]


def test_an_image_beside_its_outlines_is_no_mask(tmp_path):
    assert pairs(tmp_path, "a.geojson b.geojson", "a.png a.geojson b.png b.png.geojson") == [
        ("a.geojson", "a.geojson"),
        ("b.geojson", "b.png.geojson"),
    ]


def test_kept_suffixes_tell_namesakes_apart(tmp_path):
    assert pairs(tmp_path, "a.jpg.geojson a.png.geojson", "a.jpg a.png") == [
        ("a.jpg.geojson", "a.jpg"),
        ("a.png.geojson", "a.png"),
    ]


def test_results_inside_the_reference_folder_are_not_references(tmp_path):
    folder(tmp_path, "a.geojson out/a.geojson")
    assert pair_folders(tmp_path / "out", tmp_path) == [(tmp_path / "out/a.geojson", tmp_path / "a.geojson")]


@pytest.mark.parametrize(
    ("names", "partner"),
    [
        ("x/a.b.png x/a.b.geojson", "x/a.b.geojson"),
        ("x/a.b.geojson x/a.b.png.geojson", "x/a.b.png.geojson"),
        ("x/a.b.overlay.png x/a.b.mask.png x/a.b.png", "x/a.b.mask.png"),
        ("x/a.b.TIF a.b.geojson", "x/a.b.TIF"),
    ],
)
def test_the_partner_of_an_image(tmp_path, names, partner):
    assert find_partner(folder(tmp_path, names), PurePath("x/a.b.png")) == tmp_path / partner


@pytest.mark.parametrize(("names", "cause"), [("b.png", r"found no a\.geojson"), ("a.tif a.bmp", "keep one")])
def test_no_partner_or_two_are_refused(tmp_path, names, cause):
    with pytest.raises(InputError, match=cause):
        find_partner(folder(tmp_path, names), PurePath("a.png"))
