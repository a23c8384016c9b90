"""Results of release 0.1.0 in every format, beside new ones in the same folder.

They were written, in a folder /data, by `curvseg segment images -o results --snapshots 0.001 -f` with all ten
formats, and are never written again.
"""

import base64
import json
import shutil
from pathlib import Path

import pytest

from tests.command import contents, curvseg, draw, report, segment

RELEASE = Path(__file__).parent / "release-0.1.0"
EVERYTHING = ("-f", "svg,geojson,csv,mask,overlay,coco,yolo,imagej,dxf,html", "--snapshots", "0.001")


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(RELEASE, tmp_path / "data", copy_function=shutil.copyfile))


def annotations_of(image):
    coco = json.loads(Path("results/coco.json").read_text())
    (number,) = (entry["id"] for entry in coco["images"] if entry["file_name"] == image)
    return [one["segmentation"] for one in coco["annotations"] if one["image_id"] == number]


def moved_aside():
    return sorted(path.name for path in Path("results").rglob("*.orig*"))


def test_a_new_result_joins_the_old_ones_in_coco_and_in_the_gallery():
    before, outlines = contents("results"), annotations_of("sub/blocks.png")
    assert segment(draw("new.png"), "-o", "results").status == 0
    after = contents("results")
    changed = {name for name in before if before[name] != after[name]}
    assert changed == {"coco.json", "index.html", ".curvseg/coco", ".curvseg/html"}
    assert moved_aside() == []
    assert (len(outlines), len(annotations_of("new.png"))) == (2, 1)
    assert annotations_of("sub/blocks.png") == outlines
    page = after["index.html"].decode()
    assert all(text in page for text in ("new.png", "sub/blocks.png", "washer.png", "the file is truncated"))
    for part in ("washer.thumb.jpg", "washer.view.js"):
        assert base64.b64encode(before[f".curvseg/parts/{part}"]).decode() in page


def test_resume_replaces_old_results_once_and_takes_none_for_the_users(monkeypatch):
    monkeypatch.setattr("curvseg_cli.batch.store.fingerprints.VERSION", "a later one")
    old = report("results/washer")
    runs = [segment("images", "-o", "results", *EVERYTHING, "--resume", "-j", 1) for _ in range(2)]
    assert "3 done, 1 failed, 0 skipped" in runs[0].err
    assert "0 done, 1 failed, 3 skipped" in runs[1].err
    assert moved_aside() == []
    new = report("results/washer")
    assert new["outputs"] == old["outputs"]
    assert set(old) <= set(new)
    assert set(old["parameters"]) <= set(new["parameters"])


def test_an_old_result_still_holds_its_name():
    assert "is taken by the results of images/washer.png" in segment(draw("washer.png"), "-o", "results").err


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("washer.svg", "<svg", "<svg id='mine'"),
        ("coco.json", "object", "washer"),
        ("index.html", "<title>", "<title>My "),
    ],
)
def test_an_old_file_that_was_edited_is_kept(name, old, new):
    path = Path("results", name)
    edited = path.read_bytes().replace(old.encode(), new.encode(), 1)
    path.write_bytes(edited)
    assert segment("images/washer.png", "-o", "results", *EVERYTHING).status == 0
    assert moved_aside() == [f"{name}.orig"]
    assert Path(f"{path}.orig").read_bytes() == edited


@pytest.mark.parametrize("suffix", [".geojson", ".mask.png"])
def test_old_outlines_are_a_start_and_a_reference(suffix):
    old = f"results/washer{suffix}"
    assert segment("images/washer.png", "--start", old, "-o", "new.geojson").status == 0
    assert curvseg("compare", "new.geojson", old, "--min-iou", 0.9).status == 0


def test_an_old_folder_is_a_start_and_a_reference():
    Path("images/torn.png").unlink()
    assert segment("images", "--start", "results", "-o", "new", "-j", 1).status == 0
    run = curvseg("compare", "new", "results", "--min-iou", 0.95)
    assert (run.status, run.out.splitlines()[-1]) == (0, b"3 of 3 agree")
