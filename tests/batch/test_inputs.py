"""Which files are taken, with which pages and start outlines."""

import json
import os
import threading
from pathlib import Path

import pytest

from tests.command import contents, draw, report, segment, side_of


def done(run):
    return sorted(found["input"] for found in run.reports if found["status"] == "ok")


def test_folders_are_mirrored_and_other_files_passed_over():
    images = ["in/B.TIF", "in/a.png", "in/deep/er/a.png", "in/no-suffix"]
    for side, name in enumerate([*images, "in/._a.png", "in/.git/c.png", "in/out/d.png"], 10):
        draw(name, side)
    Path("in/notes.txt").write_text("BMW and P1 are no images")
    os.mkfifo("in/pipe.png")
    run = segment("in", "-o", "in/out", "--json")
    assert (run.status, done(run)) == (0, images)
    assert [side_of(f"in/out/{name}") for name in ("B", "a", "deep/er/a", "no-suffix")] == [10, 11, 12, 13]


def test_links_are_followed_but_not_in_circles():
    draw("in/sub/a.png")
    draw("elsewhere/b.png")
    for link, target in {"sub/up": "..", "above": "..", "self": "self", "more": "../elsewhere"}.items():
        Path("in", link).symlink_to(target)
    run = segment("in", "-o", "out", "--json")
    assert (run.status, done(run)) == (0, ["in/more/b.png", "in/sub/a.png"])


def test_results_beside_their_images_are_no_inputs():
    draw("in/a.png")
    draw("in/b.mask.png")
    for _ in range(2):
        run = segment("in", "-o", "in", "-f", "mask,overlay", "--json")
        assert (run.status, done(run)) == (0, ["in/a.png", "in/b.mask.png"])


def test_bad_files_fail_alone_each_with_its_cause():
    whole = draw("in/good.png").read_bytes()
    Path("in/cut.png").write_bytes(whole[: len(whole) // 2])
    Path("in/empty.png").touch()
    Path("in/text.png").write_text("hello")
    Path("in/link.png").symlink_to("nowhere")
    run = segment("in", "typo.png", "x" * 300, "-o", "out", "--json")
    causes = {Path(found["input"]).stem: found["error"] for found in run.reports}
    assert (run.status, done(run)) == (1, ["in/good.png"])
    expected = {
        "cut": "truncated",
        "empty": "empty",
        "text": "not a PNG",
        "link": "no such",
        "typo": "no such",
    }
    assert [name for name, cause in expected.items() if cause not in causes[name]] == []
    assert run.err.count("error: ") == 6
    assert report("out/cut")["status"] == "error"
    assert not Path("out/typo.report.json").exists()


def test_a_folder_without_images_is_an_error():
    Path("in").mkdir()
    assert segment("in") == (1, b"", "error: no images in in\n")


def test_a_named_pipe_is_read_once():
    os.mkfifo("pipe")
    threading.Thread(target=Path("pipe").write_bytes, args=(draw("a.png").read_bytes(),), daemon=True).start()
    assert segment("pipe", "-o", "out").status == 0
    assert side_of("out/pipe") == 20


def test_a_stack_says_that_it_has_more_pages():
    draw("s.tif", 10, 20, 30)
    assert "first of 3 pages" in segment("s.tif", "-o", "out").err
    assert segment("s.tif", "-o", "out", "--page", "1", "--strict").status == 0
    assert segment("s.tif", "-o", "out", "--page", "3").status == 0
    assert (side_of("out/s"), side_of("out/s.p0003")) == (10, 30)
    assert "at most 3" in segment("s.tif", "-o", "out", "--page", "4").err


def test_all_pages_and_a_stack_that_gets_shorter():
    assert segment(draw("s.tif", 10, 20, 30), "-o", "out", "--page", "all").status == 0
    assert [side_of(f"out/s.p000{page}") for page in (1, 2, 3)] == [10, 20, 30]
    segment(draw("s.tif", 15), "-o", "out", "--page", "all", "-f", "geojson")
    assert sorted(contents("out")) == ["s.p0001.geojson", "s.p0001.report.json"]


def test_start_outlines_are_matched_by_name_and_page():
    draw("in/sub/a.png", 20)
    draw("in/s.tif", 10, 30)
    draw("in/alone.png")
    for name, side in {"sub/a.png": 22, "s.png": 12, "s.p0002.png": 28}.items():
        draw(f"start/{name}", side)
    run = segment("in", "-o", "out", "--start", "start", "--page", "all", "--json")
    starts = {
        name: report(f"out/{name}")["parameters"]["start"] for name in ("sub/a.p0001", "s.p0001", "s.p0002")
    }
    assert [Path(start).name for start in starts.values()] == ["a.png", "s.png", "s.p0002.png"]
    assert [side_of(f"out/{name}") for name in starts] == [20, 10, 30]
    assert run.status == 1
    assert "error: in/alone.png, page 1: --start" in run.err


@pytest.mark.parametrize("stem", ["a\nb", "\x1b[2Jc", "caf\udce9", '=1+1 <b>&"é', "-dash", "a\u2028b"])
def test_odd_names_stay_text(stem):
    draw(f"in/{stem}.png")
    run = segment("in", "-o", "out", "--json", "-f", "geojson,svg,csv,coco,html")
    assert run.status == 0
    summary, note, _ = run.err.split("\n")
    assert summary.isprintable() and note.startswith("note: ")
    assert done(run) == [f"in/{stem}.png"]
    assert side_of(f"out/{stem}") == 20
    assert len(json.loads(Path("out/coco.json").read_bytes())["images"]) == 1
    assert "skipped" in segment("in", "-o", "out", "--resume").err


def test_names_too_long_for_their_suffixes_are_shortened_apart():
    for side, last in ((10, "a"), (20, "b")):
        draw(f"in/{'安' * 83}{last}.png", side)
    run = segment("in", "-o", "out", "-f", "geojson,html", "--json", "-j", "1")
    assert [side_of(Path("out", found["outputs"][0]).with_suffix("")) for found in run.reports] == [10, 20]
