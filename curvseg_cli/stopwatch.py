"""CPU time per stage of one image."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

DECIMALS = 6  # microseconds: the shortest stages take tens of them


class Stopwatch:
    """Counts the calling thread's CPU time, so images that run side by side do not count each other's."""

    def __init__(self) -> None:
        self._began = time.perf_counter()
        self._stages: dict[str, float] = {}

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        began = time.thread_time()
        try:
            yield
        finally:
            self._stages[name] = self._stages.get(name, 0.0) + time.thread_time() - began

    @contextmanager
    def paused(self) -> Iterator[None]:
        """For loading code, which is no part of any image's wall time."""
        began = time.perf_counter()
        try:
            yield
        finally:
            self._began += time.perf_counter() - began

    def readings(self) -> dict[str, Any]:
        """The report's `wall_seconds` and `cpu_seconds` as of now."""
        cpu = {"total": sum(self._stages.values()), **self._stages}
        return {
            "wall_seconds": round(time.perf_counter() - self._began, DECIMALS),
            "cpu_seconds": {name: round(seconds, DECIMALS) for name, seconds in cpu.items()},
        }
