"""First runs. To save time, their one stage calls one tiny kernel of two."""

import os
import signal
from pathlib import Path

import pytest

from tests.command import draw, draw_many, finish, is_gone, launch, wait_until, workers_of

KERNELS = """
from curvseg_cli.jit.decorators import kernel
@kernel("f8(f8)")
def used(x):
    return x
@kernel("f8(f8)")
def unused(x):
    return x
"""
ONE_STAGE = """
import curvseg_cli.batch.workers.compiling as compiling, curvseg_cli.jit.kernel as jit
import curvseg_cli.pipeline as pipeline
jit.imported_kernels.clear()
import tiny
compiling.usable_cores = lambda: {cores}
def trace(_, given, stopwatch, *guessed):
    with stopwatch.stage("work"):
        tiny.used(1.0)
    {then}
    raise ValueError("as far as it goes")
pipeline.trace = trace
"""


def first_run(*arguments, cores=1, then="pass", **environment):
    if not Path("tiny.py").exists():
        Path("tiny.py").write_text(KERNELS)
    inherited = {key: value for key, value in os.environ.items() if "CACHE" not in key}
    prelude = ONE_STAGE.format(cores=cores, then=then)
    return launch("segment", *arguments, prelude=prelude, env=inherited | environment)


def compiled(folder):
    return sorted(path.name.split("-")[0] for path in Path(folder).rglob("*.sha256"))


def test_runs_and_workers_share_a_cold_cache_without_a_home_and_compile_only_what_they_call(tmp_path):
    Path("tmp").mkdir()
    Path("file").touch()
    draw_many("in", 2)
    homeless = {"HOME": str(tmp_path / "file/home"), "TMPDIR": str(tmp_path / "tmp")}
    first = [finish(process) for process in [first_run("in", "-j", 2, **homeless) for _ in range(2)]]
    later = finish(first_run("in", **homeless))
    assert all(run.err.count("as far as it goes") == 2 for run in (*first, later))
    assert any(run.err.count("compiling") == 1 and ", compilation " in run.err for run in first)
    assert "compil" not in later.err
    assert compiled("tmp") == ["used"]


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM])
def test_a_second_process_compiles_ahead_and_ends_with_the_first(tmp_path, number):
    first = first_run(draw("a.png"), cores=2, then="signal.pause()", CURVSEG_CACHE=str(tmp_path / "cache"))
    try:
        (second,) = workers_of(first, 1)
        if number == signal.SIGTERM:
            wait_until(lambda: compiled("cache") == ["unused", "used"])
    finally:
        first.send_signal(number)
    finish(first)
    assert wait_until(lambda: is_gone(second))
