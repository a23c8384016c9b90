"""A tiled image through the command: its workers, its faults and its files."""

import io
import json
import os
import pty
import signal
from pathlib import Path

import numpy as np
import tifffile
from PIL import Image

from tests.command import (
    contents,
    draw,
    finish,
    in_empty_folder,  # noqa: F401
    is_gone,
    launch,
    segment,
    wait_until,
    workers_of,
)
from tests.tiles.scenes import HEIGHT, WIDTH, drawn, labelled, shapes, shrink

TINY = """
import pytest, time
from tests.tiles.scenes import shrink
shrink(pytest.MonkeyPatch())
from curvseg_cli.tiles.tile import Recipe
as_usual = Recipe.outline
"""
DIES_ONCE = """
def outline(recipe, tile):
    if tile.window.y and not os.path.exists("died"):
        open("died", "w").close()
        os.kill(os.getpid(), signal.SIGKILL)
    return as_usual(recipe, tile)
Recipe.outline = outline
"""
HANGS = """
def outline(recipe, tile):
    open("begun", "w").close()
    time.sleep(600)
Recipe.outline = outline
"""
ROOT = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2]), "TERM": "xterm"}


def test_workers_give_the_same_bytes_alone_and_in_a_batch(monkeypatch):
    draw("in/small.png")
    tifffile.imwrite("in/a.tif", drawn(shapes(0), noise=3))
    shrink(monkeypatch)
    for source, jobs, output in (("in/a.tif", 1, "one"), ("in", 2, "two")):
        assert segment(source, "-j", jobs, "-o", output).status == 0
    assert contents("one", reports=False).items() < contents("two", reports=False).items()
    assert "skipped" in segment("in/a.tif", "-o", "one", "--resume").err


def test_every_format_is_that_of_the_whole_image(monkeypatch):
    tifffile.imwrite("a.tif", labelled(0))
    formats = ("-j", 1, "-f", "geojson,svg,csv,mask,labels,overlay,yolo,html")
    assert segment("a.tif", "-o", "whole", *formats).status == 0
    shrink(monkeypatch)
    monkeypatch.setattr("curvseg_cli.writers.overlay.LARGEST_SIDE", WIDTH // 2)
    assert segment("a.tif", "-o", "tiles", *formats).status == 0
    first, second = contents("whole"), contents("tiles")
    assert all(first[name] == second[name] for name in ("a.geojson", "a.svg", "a.csv", "a.txt"))
    for name in ("a.mask.png", "a.labels.tif"):
        assert np.array_equal(*(Image.open(io.BytesIO(files[name])) for files in (first, second)))
    views = [
        json.loads(files[".curvseg/parts/a.view.js"].split(b"showView(")[1][:-3]) for files in (first, second)
    ]
    assert (views[1]["width"], views[1]["height"], views[1]["objects"]) == (
        WIDTH,
        HEIGHT,
        views[0]["objects"],
    )


def test_a_killed_worker_costs_nothing_and_a_terminal_shows_the_tiles(monkeypatch):
    tifffile.imwrite("a.tif", drawn(shapes(0)))
    screen, terminal = pty.openpty()
    run = finish(
        launch("segment", "a.tif", "-j", 2, "-o", "two", prelude=TINY + DIES_ONCE, stderr=terminal, env=ROOT)
    )
    shown = os.read(screen, 4096)
    for end in (screen, terminal):
        os.close(end)
    assert run.status == 0 and Path("died").exists() and b"/20 tiles" in shown
    shrink(monkeypatch)
    segment("a.tif", "-j", 1, "-o", "one")
    assert contents("one", reports=False) == contents("two", reports=False)


def test_a_stop_leaves_no_worker_and_no_file():
    tifffile.imwrite("a.tif", drawn(shapes(0)))
    process = launch("segment", "a.tif", "-j", 2, "-o", "out", prelude=TINY + HANGS, env=ROOT)
    wait_until(Path("begun").exists)
    workers = workers_of(process, 2)
    os.killpg(process.pid, signal.SIGINT)
    run = finish(process)
    wait_until(lambda: all(map(is_gone, workers)))
    assert (run.status, run.err, contents("out")) == (-signal.SIGINT, "interrupted\n", {})
