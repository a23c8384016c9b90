"""Time and memory of calls and of whole processes. Needs Linux."""

import contextlib
import math
import re
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple, TypeVar

import psutil

Key = TypeVar("Key")

CURVSEG = Path(sys.executable).with_name("curvseg")
WITH_PEAK = Path(__file__).parent / "scripts" / "with_peak.py"
# s between two looks at a process's memory. The kernel keeps the peak, and looking takes time from a worker.
POLL = 0.2


def cpu_clock() -> float:
    """CPU seconds of this process and of its finished children."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def fastest(
    calls: Mapping[Key, Callable[[], object]], rounds: int, clock: Callable[[], float] = cpu_clock
) -> dict[Key, float]:
    """The least seconds of each call. The calls take turns, so a slow spell of the machine hits them all."""
    best = dict.fromkeys(calls, math.inf)
    for _ in range(rounds):
        for key, call in calls.items():
            began = clock()
            call()
            best[key] = min(best[key], clock() - began)
    return best


def run(*command: object, env: Mapping[str, str] | None = None) -> str:
    """What the command wrote to stderr."""
    return subprocess.run(list(map(str, command)), capture_output=True, text=True, check=True, env=env).stderr


class Cost(NamedTuple):
    seconds: float  # of CPU time
    peak: int  # bytes of resident memory
    refused: bool  # as too busy


def cost(*arguments: object, may_refuse: bool = False) -> Cost:
    """Of a `curvseg` command that works in one process."""
    began = cpu_clock()
    done = subprocess.run([sys.executable, WITH_PEAK, *map(str, arguments)], capture_output=True, text=True)
    refused = may_refuse and "too busy" in done.stderr
    if done.returncode and not refused:
        raise RuntimeError(done.stderr)
    return Cost(cpu_clock() - began, int(done.stdout.split()[-1]), refused)


class Usage(NamedTuple):
    seconds: float  # of wall time
    peak: int  # bytes: the peak resident memory of the process and of each child, added up


def watched(*command: object) -> Usage:
    peaks: dict[int, int] = {}
    began = time.perf_counter()
    with psutil.Popen(list(map(str, command)), stdout=subprocess.PIPE) as process:
        while process.poll() is None:
            with contextlib.suppress(psutil.NoSuchProcess, OSError):
                for member in (process, *process.children(recursive=True)):
                    if peak := re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{member.pid}/status").read_text()):
                        peaks[member.pid] = 1024 * int(peak[1])
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.communicate(timeout=POLL)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    return Usage(time.perf_counter() - began, sum(peaks.values()))
