"""Whole processes: one image with a warm and with a cold kernel cache, and the commands that do no work."""

import compileall
import os
import re
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import curvseg_cli
from benchmarks.tables import at_most, table
from benchmarks.timing import CURVSEG, fastest, run
from sample_images import catalogue

SCRIPTS = Path(__file__).parent / "scripts"
ROUNDS = 30
COLD_SECONDS = 15
IDLE_COMMANDS = ("--help", "--version", "segment --no-such-flag")


def _warm(segment: tuple[object, ...], folder: Path, rounds: int) -> str:
    python = sys.executable
    recipe = (python, SCRIPTS / "scikit_recipe.py", catalogue.image_path("kanji"), folder / "a.json")
    usual = {name: value for name, value in os.environ.items() if name != "OPENBLAS_NUM_THREADS"}
    one_thread = usual | {"OPENBLAS_NUM_THREADS": "1"}
    calls = {
        "`curvseg segment`": partial(run, *segment, env=usual),
        "the scikit-image recipe as a script": partial(run, *recipe, env=usual),
        "the same with `OPENBLAS_NUM_THREADS=1`": partial(run, *recipe, env=one_thread),
    }
    times = fastest(calls, rounds, time.perf_counter)
    ours, script, *others = times.values()
    ratios = "", at_most(ours / script, 1), *(f"{ours / other:.2f} ×" for other in others)
    rows = [[name, f"{times[name]:.3f}", ratio] for name, ratio in zip(times, ratios, strict=True)]
    return table(["Process, warm cache", "Wall time in s", "curvseg ÷ this"], rows)


def _cold(name: str, image: Path, *flags: str) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        empty_cache = os.environ | {"CURVSEG_CACHE": str(Path(folder, "cache"))}
        began = time.perf_counter()
        said = run(CURVSEG, "segment", image, *flags, "-o", Path(folder, "out"), env=empty_cache)
        seconds = time.perf_counter() - began
    assert "compil" in said.lower(), "the run did not compile"
    return [name, f"{seconds:.2f} s" if flags else at_most(seconds, COLD_SECONDS, "s")]


def _idle(words: str, rounds: int) -> list[str]:
    call = partial(subprocess.run, [CURVSEG, *words.split()], capture_output=True, text=True)
    (seconds,) = fastest({words: call}, rounds, time.perf_counter).values()
    imported = re.findall(r"\| +(\w+)$", call(env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}).stderr, re.M)
    assert "click" in imported, "the list of imports was not read"
    return [f"`curvseg {words}`", f"{seconds:.3f}", "**yes**" if {"numpy", "numba"} & set(imported) else "no"]


def measure(short: bool) -> list[str]:
    compileall.compile_dir(Path(curvseg_cli.__file__).parent, quiet=1)  # as pip has for the peers
    rounds = 2 if short else ROUNDS
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        segment = (CURVSEG, "segment", catalogue.image_path("kanji"), "-o", folder / "out")
        warm = _warm(segment, folder, rounds)
    cold = [_cold("A clean glyph", catalogue.image_path("kanji"))]
    if not short:
        cold.append(_cold("Grains under uneven light", catalogue.image_path("particles")))
        cold.append(_cold("A clean glyph with `--curves`", catalogue.image_path("kanji"), "--curves"))
    idle = [_idle(words, rounds) for words in IDLE_COMMANDS]
    return [
        warm,
        table(["First run, empty cache", "Wall time"], cold),
        table(["Command", "Wall time in s", "Imports NumPy or Numba"], idle),
    ]
