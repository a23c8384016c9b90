"""Signals, deaths and disks, brought about in real processes."""

import os
import signal
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import pytest

from tests.command import (
    ENDLESS,
    PATIENCE,
    contents,
    draw,
    draw_many,
    finish,
    is_gone,
    launch,
    litter,
    report,
    segment,
    side_of,
    wait_until,
    workers_of,
)

KILL_AT_RENAME = """
def hook(event, arguments):
    if event == "os.rename" and str(arguments[1]).endswith({suffix!r}):
        os.kill(os.getpid(), signal.SIGKILL)
sys.addaudithook(hook)
"""
STALL_IN_WRITE = """
import time
from curvseg_cli.batch.store.staging import Staging
Staging.commit = lambda *_, **__: time.sleep(600)
"""
# A stop waits only a moment for the workers and for its last line, which a slow machine can overrun.
UNHURRIED = f"""
import curvseg_cli.batch.workers.pool, curvseg_cli.cli.messages
curvseg_cli.batch.workers.pool.GRACE_SECONDS = curvseg_cli.cli.messages.PARTING_SECONDS = {PATIENCE}
"""
# Room for a GeoJSON file, but not for a report. Python would keep bytecode that the limit has cut short.
SMALL_FILES = """
import resource
sys.dont_write_bytecode = True
resource.setrlimit(resource.RLIMIT_FSIZE, (600, 600))
"""
# Root may read and write anything, so the process becomes another user, who can still read the code.
AS_NOBODY = """
if os.getuid() == 0:
    import curvseg_cli.cli.main, curvseg_cli.cli.progress, curvseg_cli.batch.run
    import curvseg_cli.batch.workers.pool
    curvseg_cli.cli.main.exit_status(["segment", *{warm_up!r}, "-q"])
    os.setuid(65534)
"""


@pytest.mark.parametrize(
    ("number", "send"), [(signal.SIGINT, os.killpg), (signal.SIGTERM, os.kill), (signal.SIGHUP, os.killpg)]
)
def test_a_signal_ends_a_batch_in_mid_write_and_leaves_nothing(number, send):
    draw_many("in", 4)
    segment("in", "-o", "out")
    before = contents("out")
    process = launch("segment", "in", "-o", "out", "-N", 3, "-j", 2, prelude=UNHURRIED + STALL_IN_WRITE)
    workers = workers_of(process, 2)
    wait_until(lambda: len(litter("out")) == 6)
    send(process.pid, number)
    run = finish(process)
    assert run.status == -number
    assert run.err == "interrupted: 0 done, 0 failed, 0 skipped of 4 images; --resume does the rest\n"
    assert all(map(is_gone, workers))
    assert contents("out") == before


def test_ctrl_c_ends_one_image_in_its_kernel():
    prelude = (
        "import curvseg_cli.pipeline as p; trace = p.trace\n"
        "p.trace = lambda *given: (print(flush=True), trace(*given))[1]"
    )
    process = launch("segment", draw("a.png"), "-o", "out", "-q", *ENDLESS, prelude=UNHURRIED + prelude)
    process.stdout.readline()
    process.send_signal(signal.SIGINT)
    assert finish(process) == (-signal.SIGINT, b"", "interrupted\n")
    assert not Path("out").exists()


def test_ctrl_c_ends_a_loop_of_the_shell():
    draw_many("in", 2)
    Path("stall.py").write_text(STALL_IN_WRITE + "from curvseg_cli.cli import run\nrun()")
    loop = f'for f in in/*.png; do "{sys.executable}" stall.py segment $f -o out; echo went on; done'
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # tests run in the background ignore it
    shell = subprocess.Popen(
        ["bash", "-c", loop], start_new_session=True, stdout=subprocess.PIPE, preexec_fn=heed
    )
    wait_until(lambda: litter("out"))
    os.killpg(shell.pid, signal.SIGINT)
    assert finish(shell) == (-signal.SIGINT, b"", "")
    assert litter("out") == []


def test_workers_do_not_outlive_a_killed_parent():
    draw_many("in", 3)
    process = launch("segment", "in", "-j", 3, *ENDLESS)
    workers = workers_of(process, 3)
    process.kill()
    finish(process)
    assert wait_until(lambda: all(map(is_gone, workers)))


@pytest.mark.parametrize("suffix", [".svg", ".geojson", ".report.json"])
def test_after_kill_9_every_file_is_whole_and_resume_mends_the_rest(suffix):
    segment(draw("a.png", 10), "-o", "out")
    old = contents("out")
    segment(draw("a.png", 20), "-o", "expected")
    new = contents("expected", reports=False)
    process = launch("segment", "a.png", "-o", "out", prelude=KILL_AT_RENAME.format(suffix=suffix))
    assert finish(process).status == -signal.SIGKILL
    assert all(Path("out", name).read_bytes() in (old[name], new.get(name)) for name in old)
    assert litter("out")

    draw("a.png", 10)  # which the report is still of, though its files may not be
    assert segment("a.png", "-o", "out", "--resume").status == 0
    assert contents("out", reports=False).items() <= old.items()


def test_a_killed_worker_fails_only_its_image():
    draw_many("in", 6)
    prelude = KILL_AT_RENAME.format(suffix="002.svg")
    run = finish(launch("segment", "in", "-o", "out", "-j", 1, prelude=prelude))
    assert run.status == 1
    assert "error: in/002.png: its worker process died" in run.err
    assert [report(f"out/00{n}")["status"] for n in range(6)] == ["ok", "ok", "error", "ok", "ok", "ok"]
    assert litter("out") == []
    assert "1 done, 0 failed, 5 skipped" in segment("in", "-o", "out", "--resume").err


def test_more_jobs_than_the_system_allows_open_files_for():
    draw_many("in", 30)
    prelude = "import resource; resource.setrlimit(resource.RLIMIT_NOFILE, (50, 50))"
    assert "30 done" in finish(launch("segment", "in", "-j", 30, prelude=prelude)).err


def test_a_disk_with_no_room_leaves_earlier_results():
    draw_many("in", 2)
    segment("in", "-o", "out", "-f", "geojson,html")
    before = contents("out")
    run = finish(launch("segment", "in", "-o", "out", "-f", "geojson", "-N", 3, prelude=SMALL_FILES))
    assert run.status == 1
    assert run.err.count("file too large") == 3
    assert contents("out") == before


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_a_full_standard_output_is_an_error_but_a_full_log_is_not():
    draw_many("in", 2)
    with Path("/dev/full").open("wb") as full:
        data = launch("segment", "in/000.png", "-o", "-", stdout=full)
        log = launch("segment", "in", stderr=full)
    assert finish(data) == (1, None, "error: cannot write to standard output: no space left on device\n")
    assert finish(log).status == 0
    assert side_of("curvseg-out/001") == 11


def test_a_closed_pipe_ends_the_run_without_a_word():
    draw_many("in", 30)
    reader, writer = os.pipe()
    os.close(reader)
    process = launch("segment", "in", "-o", "out", "--json", "-q", "-j", 2, prelude=UNHURRIED, stdout=writer)
    os.close(writer)
    assert finish(process) == (141, None, "")
    assert litter("out") == []
    assert not Path("out/029.report.json").exists()


def test_what_may_not_be_read_or_written_is_reported():
    with tempfile.TemporaryDirectory() as name:
        top = Path(name)
        for image in ("in/a.png", "in/secret.png", "in/shut/b.png"):
            draw(top / image)
        for path, mode in {".": 0o777, "in/secret.png": 0, "in/shut": 0, "in": 0o555}.items():
            (top / path).chmod(mode)
        prelude = AS_NOBODY.format(warm_up=["in/a.png", "in/a.png", "-o", "first"])
        processes = [
            launch("segment", "in", "-o", out, prelude=prelude, cwd=top) for out in ("out", "in/out")
        ]
        reading, writing = map(finish, processes)
        assert reading.status == writing.status == 1
        assert "error: in/secret.png: permission denied" in reading.err
        assert "error: in/shut: permission denied" in reading.err
        assert side_of(top / "out/a") == 20
        assert writing.err.startswith("error: cannot write to")
