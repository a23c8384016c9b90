"""The classes of a whole run."""

import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from tests.command import in_empty_folder, segment  # noqa: F401


@pytest.fixture(autouse=True)
def masks(in_empty_folder):  # noqa: F811
    labels = np.zeros((60, 90), np.uint8)
    labels[10:30, 10:30], labels[35:55, 40:70] = 1, 3
    for name, image in (("both", labels), ("one", labels * (labels == 3)), ("none", labels * 0)):
        Image.fromarray(image).save(f"{name}.png")


@pytest.mark.parametrize("name", ["yolo", "coco", "geojson", "labels"])
def test_masks_that_are_read_as_different_kinds_give_a_warning(name):
    warning = "both.png was read as classes but one.png as intensity"
    assert warning in segment("both.png", "one.png", "-f", name).err
    assert warning in segment("both.png", "one.png", "-f", name, "--resume").err


@pytest.mark.parametrize("more", [["one.png", "--kind", "classes"], ["none.png"], ["one.png", "-f", "mask"]])
def test_no_warning_where_no_class_can_be_wrong(more):
    run = segment("both.png", *more)
    assert run.status == 0 and "disagree" not in run.err


def test_a_line_for_the_background_counts_in_yolo_and_is_no_category():
    Path("classes.txt").write_text("0 background\n1 road\n3 car\n")
    segment("both.png", "--classes", "classes.txt", "-f", "yolo,coco", "-o", "out")
    assert [row.split()[0] for row in Path("out/both.txt").read_text().splitlines()] == ["2", "1"]
    categories = json.loads(Path("out/coco.json").read_text())["categories"]
    assert [(category["id"], category["name"]) for category in categories] == [(1, "road"), (3, "car")]
