import json

import numpy as np
import pytest
import shapely
from pycocotools.coco import COCO

from tests.writers.subjects import (
    AWKWARD_NAMES,
    FIGURE,
    HEIGHT,
    ISLAND,
    WIDTH,
    centres_in,
    finish,
    store,
    store_failure,
    subject_of,
)

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:pycocotools")


def data_set(folder):
    path, warnings = finish(folder, "coco")
    return COCO(path), warnings


def test_pycocotools_finds_each_object_where_the_image_has_it(tmp_path):
    store(tmp_path, subject_of(), ["coco"])
    coco, warnings = data_set(tmp_path)
    assert warnings == []
    assert coco.imgs == {1: {"id": 1, "file_name": "figure.png", "width": WIDTH, "height": HEIGHT}}
    for annotation, polygon in zip(
        coco.loadAnns(coco.getAnnIds(catIds=1, iscrowd=False)), FIGURE, strict=True
    ):
        rows, columns = np.nonzero(coco.annToMask(annotation) != centres_in([polygon]))
        misses = shapely.distance(shapely.points(columns + 0.5, rows + 0.5), polygon.boundary)
        assert misses.max(initial=0) < 0.3  # pycocotools rounds to 0.2 px
        left, top, right, bottom = polygon.bounds
        assert annotation["bbox"] == pytest.approx([left, top, right - left, bottom - top])
        assert annotation["area"] == pytest.approx(polygon.area, abs=1e-4)


def test_covers_subfolders_and_images_without_objects(tmp_path):
    for name, polygons in {"z/a.png": FIGURE, "a.png": [], "b.c.tif": [ISLAND]}.items():
        store(tmp_path, subject_of(polygons, name=name), ["coco"])
    coco, _ = data_set(tmp_path)
    found = [(image["file_name"], coco.getAnnIds(image["id"])) for image in coco.imgs.values()]
    assert found == [("a.png", []), ("b.c.tif", [1]), ("z/a.png", [2, 3, 4])]


def test_pages_of_a_stack_and_standard_input_are_told_apart(tmp_path):
    for page in (1, 2):
        subject = subject_of(name=f"stack.p000{page}.tif")
        store(tmp_path, subject, ["coco"], input="in/stack.tif", pages=2, parameters={"page": page})
    store(tmp_path, subject_of(name="stdin"), ["coco"], input="-", pages=1, parameters={"page": 1})
    found = [(image["file_name"], image.get("page")) for image in data_set(tmp_path)[0].imgs.values()]
    assert found == [("stack.tif", 1), ("stack.tif", 2), ("stdin", None)]


def test_an_empty_folder_gives_an_empty_set(tmp_path):
    coco, warnings = data_set(tmp_path)
    assert (coco.imgs, coco.anns, warnings) == ({}, {}, [])


def test_names_come_back_exactly(tmp_path):
    for name in AWKWARD_NAMES:
        store(tmp_path, subject_of(name=name), ["coco"])
    assert {image["file_name"] for image in data_set(tmp_path)[0].imgs.values()} == set(AWKWARD_NAMES)


@pytest.mark.parametrize("part", ["none", "stale", "cut short"])
def test_falls_back_on_the_geojson(tmp_path, part):
    store(tmp_path / "direct", subject_of(), ["coco"])
    if part != "none":
        store(tmp_path / "later", subject_of([ISLAND] if part == "stale" else FIGURE), ["coco"])
    if part == "cut short":
        (path,) = (tmp_path / "later").rglob("*.coco.jsonl")
        path.write_bytes(path.read_bytes()[:-9])
    store(tmp_path / "later", subject_of(), ["geojson"])
    path, warnings = finish(tmp_path / "later", "coco")
    assert (path.read_bytes(), warnings) == (finish(tmp_path / "direct", "coco")[0].read_bytes(), [])


def test_says_what_it_leaves_out_and_why(tmp_path):
    store(tmp_path, subject_of(name="a.png"), ["svg"])
    store(tmp_path, subject_of([ISLAND], name="b.png"), ["coco", "geojson"])
    store(tmp_path, subject_of(name="b.png"), ["svg"])
    store_failure(tmp_path, "c.png", "the file is empty")
    (tmp_path / "d.report.json").write_text("{")
    (tmp_path / "e.report.json").write_text('{"format_version": 1, "status": "ok"}')
    store(tmp_path, subject_of(name="f.png"), ["coco"])
    path, (warning,) = finish(tmp_path, "coco")
    content = json.loads(path.read_bytes())
    assert [image["file_name"] for image in content["images"]] == ["f.png"]
    reasons = {image["file_name"]: image["reason"] for image in content["info"]["left_out"]}
    assert list(reasons) == ["a.png", "b.png", "c.png", "d", "e"]
    for reason, expected in zip(
        reasons.values(), ["-f coco", "-f coco", "empty", "damaged", "damaged"], strict=True
    ):
        assert expected in reason
    assert "5 of 6" in warning and "a.png" in warning
