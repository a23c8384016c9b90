"""CPU time per stage of one image, apart from the time that goes into loading and compiling code."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

DECIMALS = 6  # microseconds: the shortest stages take tens of them


class Overhead(NamedTuple):
    """Seconds that went into code, and not into an image."""

    loading: float = 0.0  # CPU
    compiling: float = 0.0  # CPU
    wall: float = 0.0


NO_OVERHEAD = Overhead()


class _Thread(threading.local):
    overhead = NO_OVERHEAD  # since the thread began


_thread = _Thread()


@contextmanager
def loading(*, compiles: bool = False) -> Iterator[None]:
    """Around an import, or the loading of a kernel: the time within counts for no image."""
    before, cpu_began, wall_began = _thread.overhead, time.thread_time(), time.perf_counter()
    try:
        yield
    finally:
        cpu = time.thread_time() - cpu_began
        compiling = cpu if compiles else _thread.overhead.compiling - before.compiling
        _thread.overhead = Overhead(
            loading=before.loading + cpu - compiling,
            compiling=before.compiling + compiling,
            wall=before.wall + time.perf_counter() - wall_began,
        )


def _own_cpu() -> float:
    return time.thread_time() - _thread.overhead.loading - _thread.overhead.compiling


class Stopwatch:
    """Counts the calling thread's CPU time, so images that run side by side do not count each other's."""

    def __init__(self) -> None:
        self._began = time.perf_counter()
        self._earlier_overhead = _thread.overhead
        self.stages: dict[str, float] = {}

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        began = _own_cpu()
        try:
            yield
        finally:
            self.add({name: _own_cpu() - began})

    def add(self, seconds: dict[str, float]) -> None:
        self.stages |= {name: self.stages.get(name, 0.0) + more for name, more in seconds.items()}

    def skip(self, *names: str) -> None:
        """These stages are listed, though they have no work."""
        self.stages |= dict.fromkeys(names, 0.0)

    def overhead(self) -> Overhead:
        """What was left out of the readings."""
        return Overhead(
            *(now - then for now, then in zip(_thread.overhead, self._earlier_overhead, strict=True))
        )

    def readings(self) -> dict[str, Any]:
        """The report's `wall_seconds` and `cpu_seconds` as of now."""
        cpu = {"total": sum(self.stages.values()), **self.stages}
        return {
            "wall_seconds": round(time.perf_counter() - self._began - self.overhead().wall, DECIMALS),
            "cpu_seconds": {name: round(seconds, DECIMALS) for name, seconds in cpu.items()},
        }
