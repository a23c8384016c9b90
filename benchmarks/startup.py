"""Whole processes: one image with a warm and with a cold kernel cache, and the commands that do no work."""

import os
import re
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from benchmarks.tables import at_most, table
from benchmarks.timing import CURVSEG, fastest, run
from sample_images import catalogue

SCRIPTS = Path(__file__).parent / "scripts"
ROUNDS = 5
OVER_BARE_LOADING = 1.1
COLD_SECONDS = 30
IDLE_COMMANDS = ("--help", "--version", "segment --no-such-flag")


def _warm(segment: tuple[object, ...], folder: Path, rounds: int) -> str:
    python = sys.executable
    recipe = (python, SCRIPTS / "scikit_recipe.py", catalogue.image_path("kanji"), folder / "a.json")
    commands = {
        "`curvseg segment`": segment,
        "the scikit-image recipe as a script": recipe,
        "loading the libraries and one cached kernel": (python, SCRIPTS / "one_kernel.py"),
        "the same without garbage collection": (python, SCRIPTS / "one_kernel.py", "--lean"),
    }
    calls = {name: partial(run, *words) for name, words in commands.items()}
    times = fastest(calls, rounds, time.perf_counter)
    ours, script, bare, lean = times.values()
    ratios = (
        ["", ""],
        at_most(ours / script, 1),
        at_most(ours / bare, OVER_BARE_LOADING),
        [f"{ours / lean:.2f} ×", ""],
    )
    rows = [[name, f"{times[name]:.3f}", *cells] for name, cells in zip(times, ratios, strict=True)]
    return table(["Process, warm cache", "Wall time in s", "curvseg ÷ this", "Target"], rows)


def _cold(segment: tuple[object, ...], folder: Path) -> str:
    began = time.perf_counter()
    said = run(*segment, env=os.environ | {"CURVSEG_CACHE": str(folder / "cache")})
    wait = at_most(time.perf_counter() - began, COLD_SECONDS, "s")
    row = ["`curvseg segment`", *wait, "yes" if "compil" in said.lower() else "**no**"]
    return table(["Process, cold cache", "Wall time", "Target", "Says that it compiles"], [row])


def _idle(words: str, rounds: int) -> list[str]:
    call = partial(subprocess.run, [CURVSEG, *words.split()], capture_output=True, text=True)
    (seconds,) = fastest({words: call}, rounds, time.perf_counter).values()
    imported = re.findall(r"\| +(\w+)$", call(env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}).stderr, re.M)
    assert "click" in imported, "the list of imports was not read"
    return [f"`curvseg {words}`", f"{seconds:.3f}", "**yes**" if {"numpy", "numba"} & set(imported) else "no"]


def measure(short: bool) -> list[str]:
    rounds = 2 if short else ROUNDS
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        segment = (CURVSEG, "segment", catalogue.image_path("kanji"), "-o", folder / "out")
        parts = [_warm(segment, folder, rounds), _cold(segment, folder)]
    idle = [_idle(words, rounds) for words in IDLE_COMMANDS]
    return [*parts, table(["Command", "Wall time in s", "Imports NumPy or Numba"], idle)]
