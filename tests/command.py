"""Run `curvseg` in this process or in its own, on small images with known answers."""

import contextlib
import gc
import io
import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil
import pytest
from PIL import Image

from curvseg_cli.cli.main import exit_status

PATIENCE = 120  # seconds; only a hang takes this long
ENDLESS = ("-N", "100000", "--t-end", "1", "--lambda", "1000000")  # keeps an image at work for minutes


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


class Run(NamedTuple):
    status: int
    out: bytes
    err: str

    @property
    def reports(self):
        return [json.loads(line) for line in self.out.splitlines()]


def curvseg(*arguments):
    """In this process, which saves the start-up."""
    out, err = io.TextIOWrapper(io.BytesIO()), io.StringIO()
    try:
        with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
            status = exit_status([str(argument) for argument in arguments])
    finally:
        gc.enable()
    out.flush()
    return Run(status, out.buffer.getvalue(), err.getvalue())


def segment(*arguments):
    return curvseg("segment", *arguments)


def launch(*arguments, prelude="", **options):
    """In a process group of its own, as from a shell. `prelude` is Python that runs there first."""
    code = f"import os, signal, sys\n{prelude}\nfrom curvseg_cli.cli import run\nrun()"
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.Popen(command, start_new_session=True, **pipes | options)


def finish(process, given=None):
    try:
        out, err = process.communicate(given, timeout=PATIENCE)
    finally:
        process.kill()
    return Run(process.returncode, out, (err or b"").decode())


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
    return value


def workers_of(process, count):
    parent = psutil.Process(process.pid)
    wait_until(lambda: len(parent.children()) >= count)
    return parent.children()


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def square(side):
    """A white square on black, whose area tells which image a result is of."""
    pixels = np.zeros((48, 64), np.uint8)
    pixels[4 : 4 + side, 8 : 8 + side] = 255
    return Image.fromarray(pixels)


def draw(path, side=20, *more_pages):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    kind = Image.registered_extensions().get(path.suffix.lower(), "PNG")
    pages = {"save_all": True, "append_images": [square(other) for other in more_pages]}
    square(side).save(path, kind, **pages if more_pages else {})
    return path


def draw_many(folder, count):
    return [draw(Path(folder, f"{number:03d}.png"), 10 + number % 30) for number in range(count)]


def report(name):
    return json.loads(Path(f"{name}.report.json").read_text())


def side_of(name):
    """The side of the square in NAME.geojson."""
    (feature,) = json.loads(Path(f"{name}.geojson").read_text())["features"]
    return round(feature["properties"]["measurements"]["area"] ** 0.5)


def contents(folder, reports=True):
    """Every file below the folder, hidden ones too."""
    paths = (Path(parent, name) for parent, _, names in os.walk(folder) for name in names)
    wanted = (path for path in paths if reports or not path.name.endswith(".report.json"))
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in wanted}


def litter(folder):
    return list(Path(folder).rglob("*.tmp"))
