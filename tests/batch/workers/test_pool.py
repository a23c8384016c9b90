"""How much runs at once, and what the parent keeps."""

import gc
import itertools
import multiprocessing
import os
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image

from curvseg_cli.batch.job import Job, Outcome
from curvseg_cli.batch.plan import Plan
from curvseg_cli.batch.workers.pool import BYTES_PER_PIXEL, WORKER_BYTES, Pool
from curvseg_cli.batch.workers.resources import usable_cores, usable_memory
from curvseg_cli.batch.workers.schedule import schedule
from curvseg_cli.parameters import resolve
from curvseg_cli.raster.budget import BYTES_PER_PX, admit
from curvseg_cli.report import Report
from tests.command import PATIENCE, draw, draw_many, finish, launch, side_of, wait_until


def job():
    return Job(parameters=resolve(), formats=("geojson",), folder=Path("out").absolute())


class Instant:
    """Workers that do nothing, and note what they had at once."""

    def __init__(self):
        self.tasks, self.rounds = [], 0

    def offer(self, task):
        has_room = len(self.tasks) < 4
        self.tasks += [task] * has_room
        return has_room

    def collect(self):
        tasks, self.tasks = self.tasks, []
        self.rounds += 1
        return [Outcome(task.label, task.name, "done", Report()) for task in tasks]


def test_large_images_wait_for_memory_but_one_always_runs():
    Image.new("L", (300, 300)).save("large.png")
    large, small, other = Plan(["large.png", *map(str, draw_many(".", 2))], job())
    with Pool(job(), 3, 2 * WORKER_BYTES + BYTES_PER_PIXEL * 10_000) as pool:
        assert [pool.offer(small), pool.offer(large), pool.offer(other)] == [True, False, True]
    with Pool(job(), 3, 1) as pool:
        assert [pool.offer(large), pool.offer(small)] == [True, False]
        assert [outcome.state for outcome in pool.collect()] == ["done"]


@pytest.mark.parametrize(
    ("name", "save"), [("a.npy", np.save), ("a.tif", partial(tifffile.imwrite, photometric="rgb"))]
)
@pytest.mark.parametrize(("dtype", "fits"), [("u1", True), ("f8", False)])
def test_wide_samples_count_for_more(name, save, dtype, fits):
    save(name, np.zeros((100, 100, 3), dtype))
    wide, small = Plan([name, *map(str, draw_many(".", 1))], job())
    with Pool(job(), 2, 2 * WORKER_BYTES + 500_000) as pool:
        assert [pool.offer(small), pool.offer(wide)] == [True, fits]


@pytest.mark.skipif(sys.platform != "linux", reason="the workers inherit the stand-in by a fork")
@pytest.mark.parametrize(("room", "most_at_once"), [(0, 1), (2, 2), (3, 3)])
def test_busy_images_wait_for_memory_once_their_outlines_are_known(room, most_at_once, monkeypatch):
    length, context = 1_000_000, multiprocessing.get_context("fork")
    at_work, most = context.Value("i", 0), context.Value("i", 0)
    started, filled = context.Barrier(3), context.Event()

    def perform(task, _):
        started.wait(PATIENCE)
        admit(length, 0, length)
        with at_work.get_lock():
            at_work.value += 1
            most.value = max(most.value, at_work.value)
            if at_work.value == most_at_once:
                filled.set()
        filled.wait(PATIENCE)
        time.sleep(0.1)  # in which one too many would come in
        with at_work.get_lock():
            at_work.value -= 1
        return Outcome(task.label, task.name, "done", Report())

    monkeypatch.setattr("curvseg_cli.batch.workers.pool.perform", perform)
    plan = Plan([str(path) for path in draw_many(".", 3)], job())
    with Pool(job(), 3, 4 * WORKER_BYTES + room * BYTES_PER_PX * length) as pool:
        assert [outcome.state for outcome in schedule(plan, pool, pytest.fail)] == ["done"] * 3
    assert most.value == most_at_once


@pytest.mark.parametrize("is_piped", [False, True])
def test_a_stack_is_opened_no_more_often_for_more_pages(is_piped):
    prelude = """
import curvseg_cli.read.opening as opening, hashlib
def noted(function):
    return lambda *given: (os.write(1, b"."), function(*given))[1]
opening._decoder, hashlib.file_digest = noted(opening._decoder), noted(hashlib.file_digest)
"""
    openings = []
    for pages in (3, 12):
        stack = draw("a.tif", *range(10, 10 + pages))
        flags = ("-" if is_piped else stack, "--page", "all", "-j", 2, "-o", f"out{pages}")
        with stack.open("rb") as file:
            openings.append(len(finish(launch("segment", *flags, prelude=prelude, stdin=file)).out))
    assert 0 < openings[0] == openings[1]
    name = "stdin" if is_piped else "a"
    assert [side_of(f"out12/{name}.p{page:04d}") for page in range(1, 13)] == list(range(10, 22))


def test_a_worker_that_dies_while_idle_costs_no_image():
    first, second = Plan([str(path) for path in draw_many(".", 2)], job())
    others = set(multiprocessing.active_children())
    with Pool(job(), 1, 1) as pool:
        assert [outcome.state for outcome in schedule([first], pool, pytest.fail)] == ["done"]
        (worker,) = set(multiprocessing.active_children()) - others
        worker.kill()
        wait_until(lambda: not worker.is_alive())
        assert [outcome.state for outcome in schedule([second], pool, pytest.fail)] == ["done"]


@pytest.mark.parametrize(("second", "rounds"), [("y/b.png", 1), ("y/A.png", 2)])
def test_names_that_may_be_one_never_run_together(second, rounds):
    workers = Instant()
    list(schedule(Plan([str(draw("x/a.png")), str(draw(second))], job()), workers, pytest.fail))
    assert workers.rounds == rounds


def test_the_parent_keeps_nothing_of_an_image():
    for folder, number in itertools.product(range(20), range(50)):
        Path(f"in/{folder}").mkdir(parents=True, exist_ok=True)
        Path(f"in/{folder}/{number}.png").touch()

    gc.collect()
    before = sys.getallocatedblocks()
    outcomes = schedule(Plan(["in"], job()), Instant(), pytest.fail)
    assert sum(1 for _ in itertools.islice(outcomes, 990)) == 990
    gc.collect()
    assert sys.getallocatedblocks() - before < 500  # far fewer objects than images


V1 = "3:cpu,cpuacct:/job\n2:memory:/job\n"
V2 = "0::/job/step\n"


@pytest.mark.parametrize(
    ("groups", "files", "cores", "memory"),
    [
        ("", {}, 8, 2048),
        (V2, {"job/step/cpu.max": "max 100000", "job/step/memory.max": "max"}, 8, 2048),
        (V2, {"job/cpu.max": "250000 100000", "job/memory.max": "1000"}, 3, 1000),
        (V2, {"cpu.max": "50000 100000", "memory.max": "9000"}, 1, 2048),
        (V1, {"cpu/job/cpu.cfs_quota_us": "-1", "cpu/job/cpu.cfs_period_us": "100"}, 8, 2048),
        (V1, {"cpu/cpu.cfs_quota_us": "200", "cpu/cpu.cfs_period_us": "100"}, 2, 2048),
        (V1, {"memory/job/memory.limit_in_bytes": "500"}, 8, 500),
    ],
)
def test_cores_and_memory_follow_affinity_and_control_groups(groups, files, cores, memory, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(8)), raising=False)
    system = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    system |= {"proc/self/cgroup": groups, "proc/meminfo": "MemTotal: 9 kB\nMemAvailable:    2 kB\n"}
    for name, text in system.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)
    assert (usable_cores(Path()), usable_memory(Path())) == (cores, memory)
