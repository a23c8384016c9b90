"""A file of the user's in the output folder is moved aside, never lost."""

import os
import shutil
import signal
import sys
from pathlib import Path

import pytest

from tests.command import contents, draw, segment

FORMATS = ("-f", "svg,yolo,mask,coco,html")
MINE = b"the user's own"


def put(path, content=MINE):
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_bytes(content)


def kept(folder="out"):
    return {name: content for name, content in contents(folder).items() if ".orig" in name}


@pytest.mark.parametrize("name", ["a.svg", "a.txt", "a.report.json", "coco.json", "index.html"])
def test_an_own_file_and_then_an_edited_one_are_kept(name):
    put(f"out/{name}")
    run = segment(draw("a.png"), "-o", "out", *FORMATS, "-q")
    assert (run.status, run.err.count("warning: "), f"is now {name}.orig\n" in run.err) == (0, 1, True)
    edited = Path("out", name).read_bytes() + b"\n"
    put(f"out/{name}", edited)
    for side in (22, 24):
        segment(draw("a.png", side), "-o", "out", *FORMATS)
    assert kept() == {f"{name}.orig": MINE, f"{name}.orig.2": edited}


def test_a_failure_keeps_an_own_file_that_is_named_like_its_report():
    put("out/a.report.json")
    Path("a.png").touch()
    assert "a.report.json.orig" in segment("a.png", "-o", "out").err
    assert kept() == {"a.report.json.orig": MINE}


def test_a_file_that_the_flag_names_is_replaced():
    put("out/a.svg")
    segment(draw("a.png"), "-o", "out/a.svg")
    assert list(contents("out")) == ["a.svg"]


def test_links_and_pipes_are_moved_and_not_opened():
    put("out/target")
    Path("out/a.svg").symlink_to("target")
    Path("out/a.txt").symlink_to("nowhere")
    os.mkfifo("out/a.mask.png")
    assert segment(draw("a.png"), "-o", "out", *FORMATS).status == 0
    assert Path("out/a.svg.orig").read_bytes() == MINE
    assert Path("out/a.txt.orig").is_symlink() and Path("out/a.mask.png.orig").is_fifo()


def test_an_image_that_was_moved_aside_is_no_input():
    segment(draw("in/a.png"), "-o", "in", "-f", "mask")
    draw("in/a.mask.png", 30)
    assert "a.mask.png.orig" in segment("in", "-o", "in", "-f", "mask").err
    assert "skipped, its results are up to date" in segment("in", "-o", "in", "-f", "mask", "--resume").err


@pytest.mark.parametrize("length", [233, 240, 241, 251])
def test_a_long_name_has_snapshots_and_keeps_the_users_file(length):
    image = draw("n" * length + ".png")
    assert segment(image, "-o", "out", "--snapshots", 0.001).status == 0
    (drawing,) = Path("out").glob("*.evolution.svg")
    assert ("~" in drawing.name) == (length > 241)
    put(drawing)
    assert segment(image, "-o", "out", "--snapshots", 0.001).status == 0
    assert list(kept().values()) == [MINE]


def run_killed(moment, *arguments):
    """In a fork, which dies before it renames or removes a file for that time. Whether it did."""
    if not (child := os.fork()):
        moments = iter(range(moment))

        def hook(event, _):
            if event in ("os.rename", "os.remove") and next(moments, None) is None:
                os.kill(os.getpid(), signal.SIGKILL)

        sys.addaudithook(hook)
        try:
            segment(*arguments)
        finally:
            os._exit(0)
    return os.WIFSIGNALED(os.waitpid(child, 0)[1])


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("side_on_resuming", [20, 30])
def test_a_kill_at_any_moment_changes_no_file_in_the_end(side_on_resuming):
    flags = ("-f", "svg,yolo,coco", "--resume")
    segment(draw("a.png", 10), "-o", "before", *flags)
    put("before/a.txt")
    if side_on_resuming == 20:
        put("before/coco.json")
    segment(draw("a.png", side_on_resuming), "-o", shutil.copytree("before", "undisturbed"), *flags)
    expected = contents("undisturbed", reports=False)
    assert MINE in kept("undisturbed").values()
    moment = 0
    while run_killed(moment, draw("a.png", 20), "-o", shutil.copytree("before", f"out{moment}"), *flags):
        assert segment(draw("a.png", side_on_resuming), "-o", f"out{moment}", *flags).status == 0
        assert contents(f"out{moment}", reports=False) == expected, moment
        moment += 1
    assert moment > 8
