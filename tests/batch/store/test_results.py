"""Whose name it is, and what a second run does to the first one's files."""

import json
import shutil
from pathlib import Path

import pytest

from curvseg_cli.batch.store.names import turn_key
from tests.command import contents, draw, draw_many, finish, launch, litter, report, segment, side_of


@pytest.mark.parametrize("jobs", [1, 4])
def test_of_two_images_with_one_name_the_first_gets_it(jobs):
    draw("in/a.bmp", 10)
    draw("in/a.png", 20)
    run = segment("in", "-o", "out", "-j", jobs)
    (error,) = (line for line in run.err.splitlines() if line.startswith("error"))
    assert run.status == 1
    assert all(word in error for word in ("in/a.png", "in/a.bmp", "--keep-suffix", "--overwrite"))
    assert (side_of("out/a"), report("out/a")["input"]) == (10, "in/a.bmp")


def test_keep_suffix_is_not_suggested_for_files_of_one_name():
    error = segment(draw("a.png", 10), draw("in/a.png", 20), "-o", "out").err
    assert "another -o keeps both" in error
    assert "--keep-suffix" not in error


def test_keep_suffix_keeps_both():
    assert segment(draw("a.bmp", 10), draw("a.png", 20), "-o", "out", "--keep-suffix").status == 0
    assert (side_of("out/a.bmp"), side_of("out/a.png")) == (10, 20)


def test_an_earlier_report_holds_its_name_until_overwrite(monkeypatch):
    segment(draw("a.png", 10), "-o", "out")
    before = contents("out")
    monkeypatch.chdir(draw("other/a.png", 20).parent)
    assert segment("a.png", "-o", "../out").status == 1
    assert contents("../out") == before
    assert "replaced the results of" in segment("a.png", "-o", "../out", "--overwrite").err
    assert side_of("../out/a") == 20


def test_the_same_path_or_the_same_content_is_the_same_image():
    segment(draw("in/a.png", 10), "-o", "out")
    assert segment(draw("in/../in/a.png", 20).absolute(), "-o", "out").status == 0
    Path("in").rename("moved")
    assert segment("moved", "-o", "out").status == 0
    assert (side_of("out/a"), report("out/a")["input"]) == (20, "moved/a.png")


def test_a_failure_holds_no_name():
    Path("a.jpg").touch()
    segment("a.jpg", "-o", "out")
    assert segment(draw("a.png"), "-o", "out").status == 0


def test_names_that_a_file_system_may_take_for_one_share_a_key():
    assert turn_key("Scans/CAFÉ") == turn_key("scans/cafe\u0301") != turn_key("scans/cafe")


def test_a_name_that_the_file_system_takes_for_another_is_taken():
    segment(draw("A.png", 10), "-o", "out")
    if not Path("a.png").exists():  # a link does what a file system that ignores case does
        Path("out/a.report.json").symlink_to("A.report.json")
    assert "is taken" in segment(draw("in/a.png", 20), "-o", "out").err


def test_a_drawing_of_snapshots_and_an_svg_do_not_replace_each_other():
    run = segment(draw("a.png"), draw("a.evolution.png", 10), "-o", "out", "--snapshots", "0.001")
    assert "error: a.evolution.png: the name" in run.err
    assert "a.evolution.svg" in report("out/a")["outputs"]


def test_concurrent_processes_give_each_name_to_one_image():
    count = 12
    for number in range(count):
        for side in (10, 20, 30):
            draw(f"in{side}/{number}.png", side)
    processes = [
        launch("segment", f"in{s}", "-o", "out", "-f", "geojson,coco", "-j", 1) for s in (10, 20, 30)
    ]
    assert sum(finish(process).err.count("error: ") for process in processes) == 2 * count
    for number in range(count):
        assert report(f"out/{number}")["input"] == f"in{side_of(f'out/{number}')}/{number}.png"
    assert len(json.loads(Path("out/coco.json").read_text())["annotations"]) == count
    assert litter("out") == []


@pytest.mark.parametrize(
    ("flags", "victim"),
    [
        ("a.png a.mask.png -o . -f mask --overwrite", "a.mask.png"),
        (". -o . -f mask", "a.mask.png"),
        ("a.png link.png -o . -f mask", "a.mask.png"),
        ("a.png --start a.mask.png -o . -f mask", "a.mask.png"),
        ("a.png --start start -o start", "start/a.geojson"),
        ("a.png --start start/a.geojson -o start/a.geojson", "start/a.geojson"),
        ("a.png -o link.svg", "a.png"),
    ],
)
def test_no_output_replaces_an_input(flags, victim):
    segment(draw("a.png"), "-o", "start/a.geojson")
    Path("link.png").symlink_to(draw("a.mask.png", 22))
    Path("link.svg").symlink_to("a.png")
    before = Path(victim).read_bytes()
    run = segment(*flags.split())
    assert run.status == 1
    assert "is an input" in run.err
    assert Path(victim).read_bytes() == before


def test_an_input_is_not_removed_as_a_stale_result():
    segment(draw("a.png"), "-o", "out")
    assert segment("a.png", "-o", "out", "--start", "out", "-f", "csv").status == 0
    assert sorted(contents("out")) == ["a.csv", "a.geojson", "a.report.json"]


def test_other_formats_stay_while_they_show_the_same_result():
    segment(draw("a.png"), "-o", "out", "-f", "svg,yolo")
    segment("a.png", "-o", "out", "-f", "csv")
    kept = sorted(contents("out", reports=False))
    assert kept == sorted(report("out/a")["outputs"]) == ["a.csv", "a.svg", "a.txt"]
    Path("out/a.txt").write_text("edited by the user")
    segment("a.png", "-o", "out", "-f", "geojson", "-N", "3")
    assert report("out/a")["outputs"] == ["a.geojson"]
    assert sorted(contents("out", reports=False)) == ["a.geojson", "a.txt"]


def test_a_failure_leaves_earlier_results_as_they_are():
    segment(draw("a.png"), "-o", "out")
    segment("a.png", "-o", "out/one.svg")
    before = contents("out")
    Path("a.png").write_bytes(b"")
    assert "earlier results stand" in segment("a.png", "-o", "out").err
    assert segment("a.png", "-o", "out/one.svg").status == 1
    assert contents("out") == before


def test_a_folder_in_the_way_replaces_nothing():
    segment(draw("a.png", 10), "-o", "out")
    Path("out/a.csv").mkdir()
    before = contents("out")
    assert "a.csv is a folder" in segment(draw("a.png", 20), "-o", "out", "-f", "geojson,csv").err
    assert contents("out") == before


def test_the_same_bytes_whatever_the_jobs():
    draw_many("in", 8)
    formats = "svg,geojson,csv,mask,overlay,coco,yolo,imagej,dxf"
    for jobs in (1, 3):
        assert segment("in", "-o", f"out{jobs}", "-f", formats, "-j", jobs).status == 0
    assert contents("out1", reports=False) == contents("out3", reports=False)
    shutil.rmtree("out1")
    segment("in/003.png", "-o", "out1")
    assert contents("out1", reports=False).items() <= contents("out3").items()
