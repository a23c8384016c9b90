"""--resume, and the files that cover a folder."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from tests.command import contents, draw, draw_many, segment


def is_skipped(*flags):
    run = segment("a.png", "-o", "out", "--resume", *flags)
    assert run.status == 0
    return "skipped" in run.err


def images_in_coco():
    return [image["file_name"] for image in json.loads(Path("out/coco.json").read_text())["images"]]


@pytest.fixture
def first_run():
    segment(draw("a.png"), "-o", "out")


@pytest.mark.parametrize(
    "flags", ["", "-f svg", "--max-pixels 5000 --max-outline 5000", "--strict", "--preset auto", "-j 3"]
)
def test_what_changes_no_result_is_skipped(first_run, flags):
    before = contents("out")
    os.utime("a.png", (0, 0))
    assert is_skipped(*flags.split())
    assert contents("out") == before


@pytest.mark.parametrize(
    "flags", ["-N 3", "--object bright", "-f csv", "-f coco", "--dpi 72", "--pixel-size 2um", "--snapshots 1"]
)
def test_other_flags_are_run_once(first_run, flags):
    assert [is_skipped(*flags.split()) for _ in range(2)] == [False, True]


def edit_report(change):
    path = Path("out/a.report.json")
    path.write_text(json.dumps(change(json.loads(path.read_text()))))


CHANGES = {
    "output missing": lambda: Path("out/a.svg").unlink(),
    "output cut": lambda: os.truncate("out/a.geojson", 10),
    "report missing": lambda: Path("out/a.report.json").unlink(),
    "report cut": lambda: os.truncate("out/a.report.json", 100),
    "report a list": lambda: edit_report(list),
    "report of a failure": lambda: edit_report(lambda report: report | {"status": "error"}),
    "report with a wrong type": lambda: edit_report(lambda report: report | {"output_fingerprints": 3}),
}


@pytest.mark.parametrize("change", CHANGES)
def test_damaged_results_are_made_again(first_run, change):
    before = contents("out", reports=False)
    CHANGES[change]()
    assert not is_skipped()
    after = contents("out", reports=False)
    assert {name: content for name, content in after.items() if not name.endswith(".orig")} == before


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_report_saved_by_an_editor_still_counts(first_run, encoding):
    path = Path("out/a.report.json")
    path.write_text(path.read_text(), encoding=encoding, newline="\r\n")
    assert is_skipped()


def test_another_version_runs_again(first_run, monkeypatch):
    monkeypatch.setattr("curvseg_cli.batch.store.fingerprints.VERSION", "99")
    assert not is_skipped()


def test_new_content_counts_though_size_and_date_are_the_same():
    draw("a.bmp", 10).rename("a.png")
    before = Path("a.png").stat()
    assert not is_skipped()
    Path("a.png").write_bytes(draw("a.bmp", 20).read_bytes())
    os.utime("a.png", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert Path("a.png").stat().st_size == before.st_size
    assert not is_skipped()


@pytest.mark.parametrize("start", ["start", "start/a.png"])
def test_the_start_files_content_counts(start):
    draw("a.png")
    for side in (18, 22):
        draw("start/a.png", side)
        assert [is_skipped("--start", start) for _ in range(2)] == [False, True]


def test_a_mask_beside_the_image_counts():
    draw("a.png")
    assert not is_skipped()
    for hidden_rows in (8, 12):
        valid = np.full((48, 64), 255, np.uint8)
        valid[:hidden_rows] = 0
        Image.fromarray(valid).save("a.png.msk", "TIFF")
        assert [is_skipped(), is_skipped()] == [False, True]
    Path("a.png.msk").unlink()
    assert not is_skipped()


def test_the_content_of_the_file_of_classes_counts_and_the_file_is_not_replaced():
    draw("a.png")
    for name in ("road", "roof"):
        Path("a.txt").write_text(f"255 {name}")
        assert [is_skipped("--classes", "a.txt") for _ in range(2)] == [False, True]
    assert "a.txt is an input" in segment("a.png", "--classes", "a.txt", "-o", ".", "-f", "yolo").err
    Path("a.txt").write_text("no number")
    assert segment("a.png", "--classes", "a.txt").status == 2


def test_an_image_that_is_named_like_the_table_does_not_take_its_place():
    run = segment(draw("a.png"), draw("objects.png"), "-o", "out", "-f", "csv,table")
    assert "error: objects.png: objects.csv is the name of the whole folder's file: --keep-suffix" in run.err
    assert "a.png" in Path("out/objects.csv").read_text()


def test_run_files_cover_skipped_images_and_those_of_other_runs():
    draw_many("in", 2)
    segment(draw("before.png"), "-o", "out")
    segment("in", "-o", "out", "-f", "coco,html")
    draw("in/sub/new.png")
    assert "1 done, 0 failed, 2 skipped" in segment("in", "-o", "out", "-f", "coco,html", "--resume").err
    names = ["000.png", "001.png", "before.png", "sub/new.png"]
    assert images_in_coco() == names
    assert all(name in Path("out/index.html").read_text() for name in names)


def test_a_run_file_is_kept_true_by_later_runs_until_it_is_deleted():
    segment(draw("a.png"), "-o", "out", "-f", "coco")
    segment(draw("b.png"), "-o", "out", "-f", "svg")
    assert images_in_coco() == ["a.png", "b.png"]
    Path("out/coco.json").unlink()
    Path("out/index.html").write_text("the user's own")
    segment("b.png", "-o", "out")
    assert not Path("out/coco.json").exists()
    assert Path("out/index.html").read_text() == "the user's own"


def test_a_run_file_that_has_become_the_users_is_left_alone_unless_asked_for():
    segment(draw("a.png"), "-o", "out", "-f", "coco")
    Path("out/coco.json").write_text("the user's own")
    segment(draw("b.png"), "-o", "out")
    assert Path("out/coco.json").read_text() == "the user's own"
