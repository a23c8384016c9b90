"""Results of release 0.2.0 with curves, classes and instances, beside new ones in the same folder.

They were written, in a folder /data, by `curvseg segment` with each line of RUNS and `-o results`, and are
never written again.
"""

import csv
import json
import shutil
import statistics
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.command import contents, curvseg, draw, report, segment
from tests.writers.browser import browser, open_card, page  # noqa: F401

RELEASE = Path(__file__).parent / "release-0.2.0"
RUNS = {
    "plate": "grey --curves --pixel-size 0.5um -f svg,geojson,csv,table,coco,html",
    "sub/land": "masks --kind classes --classes classes.txt -f geojson,labels,yolo,imagej",
    "cells": "cells --kind instances -f svg",
}


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(RELEASE, tmp_path / "data", copy_function=shutil.copyfile))


def table():
    with Path("results/objects.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def outlines_in_coco():
    coco = json.loads(Path("results/coco.json").read_text())
    names = {image["id"]: image["file_name"] for image in coco["images"]}
    return [(names[one["image_id"]], one["segmentation"]) for one in coco["annotations"]]


def test_a_new_result_joins_the_old_ones_in_the_table_and_in_coco():
    before, rows, outlines = contents("results"), table(), outlines_in_coco()
    assert segment(draw("z.png"), "-o", "results").status == 0
    after = contents("results")
    changed = {name for name in before if before[name] != after[name]}
    assert changed == {
        "coco.json",
        "index.html",
        "objects.csv",
        *(f".curvseg/{n}" for n in ("coco", "html", "table")),
    }
    assert not list(Path("results").rglob("*.orig*"))
    *old_rows, new_row = table()
    assert new_row["image"] == "z.png"
    for was, now in zip(rows, old_rows, strict=True):
        assert was.items() <= now.items() and None not in (*now, *now.values())
    assert outlines_in_coco()[:-1] == outlines


def test_the_gallery_opens_the_old_results_and_has_their_sizes(page):  # noqa: F811
    segment(draw("z.png"), "-o", "results")
    page.goto(Path("results/index.html").absolute().as_uri())
    texts = ["Failed: the file is truncated", "3 objects", "13 segments", "sub/land.png", "z.png"]
    expect(page.locator(".card")).to_contain_text(texts)
    sizes = [
        [float(row["equivalent_diameter"]) for row in table() if row["unit"] == unit] for unit in ("px", "um")
    ]
    captions = [f"{len(some)} objects · median {statistics.median(some):.4g}" for some in sizes]
    expect(page.locator("#sizes figcaption")).to_contain_text(captions)
    shown = []
    for index in (1, 2, 3):
        open_card(page, index)
        shown.append(page.evaluate("stage.view.objects.map((one) => one.label ?? one.curves.length)"))
        page.keyboard.press("Escape")
    assert shown == [["label 2", "label 1", "label 3"], [2, 1], ["field", "lake"]]


@pytest.mark.parametrize("name", RUNS)
def test_resume_replaces_an_old_result_once_and_takes_none_for_the_users(name):
    old = report(f"results/{name}")
    runs = [segment(*RUNS[name].split(), "-o", "results", "--resume", "-v", "-j", 1) for _ in range(2)]
    assert ["up to date" in run.err for run in runs] == [False, True]
    assert not list(Path("results").rglob("*.orig*"))
    new = report(f"results/{name}")
    assert (new["outputs"], new["objects"]) == (old["outputs"], old["objects"])
    assert set(old) <= set(new) and set(old["parameters"]) <= set(new["parameters"])


@pytest.mark.parametrize("old", ["results/sub/land.geojson", "results/sub/land.labels.tif"])
def test_old_labels_are_a_reference(old):
    assert segment("masks/sub/land.png", "--kind", "classes", "-o", "new.geojson").status == 0
    run = curvseg("compare", "new.geojson", old, "--min-iou", 0.95)
    assert run.status == 0 and b"label by label" in run.out


def test_old_curves_are_a_start_and_a_reference():
    old = "results/plate.geojson"
    assert segment("grey/plate.png", "--start", old, "--curves", "-o", "new.geojson").status == 0
    assert curvseg("compare", "new.geojson", old, "--min-iou", 0.98).status == 0
