"""--scheduler, on a real cluster of processes on the loopback interface."""

import contextlib
import pickle
import socket
from pathlib import Path

import pytest
import tifffile
from distributed import Client, LocalCluster

from curvseg_cli import CurvsegError
from curvseg_cli.version import VERSION
from tests.command import PATIENCE, contents, draw, draw_many, finish, launch, litter, report, segment
from tests.tiles import scenes

FORMATS = ("-f", "svg,geojson,csv,mask,coco")
# Each worker dies on opening once.png, if it is the first to, and whenever it opens always.png.
MORTAL = """
import os, signal, sys
def hook(event, arguments):
    path = str(arguments[0]) if event == "open" else ""
    if path.endswith("once.png") and not os.path.exists(path + ".tried"):
        os.mkdir(path + ".tried")
        os.kill(os.getpid(), signal.SIGKILL)
    if path.endswith("always.png"):
        os.kill(os.getpid(), signal.SIGKILL)
sys.addaudithook(hook)
"""


@pytest.fixture(autouse=True)
def unhurried(monkeypatch):
    """A slow machine can take longer to connect than a user is made to wait."""
    monkeypatch.setattr("curvseg_cli.batch.workers.cluster.CONNECT_SECONDS", PATIENCE)


def start_cluster(workers):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"allowed_failures": 1, "dashboard_address": "127.0.0.1:0", "dashboard": False},
        preload=[MORTAL],
    )


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with contextlib.chdir(tmp_path_factory.mktemp("workers")), start_cluster(2) as cluster:
        yield cluster


@pytest.fixture
def address(cluster):
    """The workers that an earlier test killed may still be starting again."""
    cluster.wait_for_workers(2, timeout=PATIENCE)
    return cluster.scheduler_address


def test_the_same_bytes_as_on_one_machine_though_a_worker_dies(address):
    draw_many("in", 12)
    draw("in/sub/once.png")
    draw("in/000.tif", 25)
    here = segment("in", "-o", "here", *FORMATS)
    there = segment("in", "-o", "there", *FORMATS, "--scheduler", address)
    assert Path("in/sub/once.png.tried").exists()
    assert "13 done, 1 failed" in here.err and "13 done, 1 failed" in there.err
    assert contents("there", reports=False) == contents("here", reports=False)
    assert "13 skipped" in segment("in", "-o", "there", *FORMATS, "--scheduler", address, "--resume").err
    piped = segment("in/001.png", "-o", "-", "--scheduler", address)
    assert piped.out == Path("here/001.geojson").read_bytes()


def test_workers_are_sent_the_lesson_of_examples_that_they_cannot_see(address):
    draw_many("in", 3)
    draw("examples/a.png"), draw("examples/a.mask.png")
    for folder, flags in (("here", ()), ("there", ("--scheduler", address))):
        assert "3 done" in segment("in", "--like", "examples", "-o", folder, *flags).err
    assert contents("there", reports=False) == contents("here", reports=False)
    assert report("there/002")["objects"] == 1


def test_an_image_that_kills_every_worker_fails_alone(address):
    images = draw_many("in", 12)
    images.insert(10, draw("always.png"))
    run = segment(*images, "-o", "out", "--scheduler", address, "-j", 1)
    assert "12 done, 1 failed" in run.err
    assert "died" in report("out/always")["error"]
    assert litter("out") == []


def test_a_worker_of_another_version_is_named(address, monkeypatch):
    monkeypatch.setattr("curvseg_cli.batch.workers.cluster.VERSION", "9.9")
    run = segment(draw("a.png"), "--scheduler", address)
    assert run.status == 1
    assert run.err.startswith(f"error: a worker of {address} has curvseg {VERSION}: install curvseg 9.9")


def test_the_work_that_release_0_1_0_sends_is_refused_by_name():
    bundle = pickle.loads(b"ccurvseg_cli.batch.cluster\n_Bundle\n)\x81.")
    with pytest.raises(CurvsegError, match=f"a worker has curvseg {VERSION}, not 0.1.0"):
        bundle()


def test_a_run_says_that_it_waits_for_workers_and_that_its_scheduler_is_gone():
    prelude = f"import curvseg_cli.batch.workers.cluster as cluster; cluster.CONNECT_SECONDS = {PATIENCE}"
    with start_cluster(0) as cluster:
        process = launch("segment", draw("a.png"), "--scheduler", cluster.scheduler_address, prelude=prelude)
        assert process.stderr.readline().startswith(b"waiting for workers")
    run = finish(process)
    assert run.status == 1
    assert run.err.startswith("error: lost the Dask scheduler") and run.err.count("\n") == 1


def test_no_scheduler_answers():
    with socket.socket() as refusing, socket.socket() as silent:
        for held in (refusing, silent):
            held.bind(("127.0.0.1", 0))
        silent.listen()
        addresses = [f"tcp://127.0.0.1:{held.getsockname()[1]}" for held in (refusing, silent)]
        processes = [launch("segment", draw("a.png"), "--scheduler", address) for address in addresses]
        for process, address in zip(processes, addresses, strict=True):
            message = f"error: no Dask scheduler answers at {address}: check --scheduler\n"
            assert finish(process) == (1, b"", message)
    assert not Path("curvseg-out").exists()


def test_the_tiles_of_one_image_go_to_the_workers(cluster, tmp_path, monkeypatch):
    tifffile.imwrite(path := tmp_path / "a.tif", scenes.drawn(scenes.shapes(0)))
    scenes.shrink(monkeypatch)
    with Client(cluster, set_as_default=False) as client:
        client.run(
            exec, "import curvseg_cli.read.images as it; it.WAS, it.TILED_PIXELS = it.TILED_PIXELS, 20_000"
        )
        client.run(exec, "import curvseg_cli.find.large as it; it.PATCH = 32")
        run = segment(path, "-o", tmp_path / "far", "--scheduler", cluster.scheduler_address)
        client.run(exec, "import curvseg_cli.read.images as it; it.TILED_PIXELS = it.WAS")
    assert run.status == segment(path, "-o", tmp_path / "near", "-j", 1).status == 0
    assert contents(tmp_path / "far", reports=False) == contents(tmp_path / "near", reports=False)
