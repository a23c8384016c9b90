"""Worker processes on this machine. Each does one task at a time, so a death costs just that one."""

import contextlib
import multiprocessing
import os
import signal
import sys
import time
from multiprocessing.connection import Connection, wait
from typing import NamedTuple, Self

from curvseg_cli.batch import stopping
from curvseg_cli.batch.job import Job, Outcome, Task
from curvseg_cli.batch.work import fail, load_code, perform
from curvseg_cli.errors import CurvsegError
from curvseg_cli.read.images import peek_size

BYTES_PER_PIXEL = 16  # at the peak of one image's work
WORKER_BYTES = 50 << 20  # that a worker needs beside its image and what it shares with its parent
FILES_PER_WORKER = 3  # pipes that the parent holds open, and that later workers inherit
SPARE_FILES = 32  # for the streams, the libraries and one image's files
GRACE_SECONDS = 0.4  # for workers to clear their hidden files before they are killed

# A fork shares the loaded kernels. Elsewhere it is unsafe or missing, and workers load them from the cache.
_context = (
    multiprocessing.get_context("fork") if sys.platform == "linux" else multiprocessing.get_context("spawn")
)


class _Load(NamedTuple):
    task: Task
    memory: int  # bytes


class Pool:
    """Up to `size` workers, started as needed, whose images together stay within `memory` bytes."""

    def __init__(self, job: Job, size: int, memory: int) -> None:
        self._job, self._size, self._memory = job, min(size, _most_workers() or size), memory
        self._processes: dict[Connection, multiprocessing.process.BaseProcess] = {}
        self._busy: dict[Connection, _Load] = {}
        self._offered: _Load | None = None

    def __enter__(self) -> Self:
        stopping.add_cleanup(self._end_workers)
        return self

    def __exit__(self, *_: object) -> None:
        with stopping.uninterrupted():
            self._end_workers()
            stopping.remove_cleanup(self._end_workers)

    def offer(self, task: Task) -> bool:
        if self._offered is None or self._offered.task is not task:  # weighed while the workers are busy
            self._offered = _Load(task, self._memory_for(task))
        needed = self._offered.memory + sum(load.memory for load in self._busy.values())
        if self._busy and (len(self._busy) >= self._size or needed > self._memory):
            return False
        connection = self._idle_worker()
        self._busy[connection] = self._offered
        with contextlib.suppress(OSError):  # it has just died, which `collect` will find
            connection.send(task)
        return True

    def collect(self) -> list[Outcome]:
        ready = wait(list(self._busy))
        return [self._receive(connection) for connection in list(self._busy) if connection in ready]

    def _receive(self, connection: Connection) -> Outcome:
        task = self._busy.pop(connection).task
        try:
            outcome: Outcome = connection.recv()
        except (EOFError, OSError):
            return fail(task, self._job, _cause_of_death(self._bury(connection)))
        return outcome

    def _memory_for(self, task: Task) -> int:
        pixels = 0
        if self._size > 1 and not task.refusal:
            with contextlib.suppress(CurvsegError):
                width, height = peek_size(task.source)
                pixels = width * height if width * height <= self._job.parameters.max_pixels else 0
        return WORKER_BYTES + BYTES_PER_PIXEL * pixels

    def _idle_worker(self) -> Connection:
        for connection in [connection for connection in self._processes if connection not in self._busy]:
            if self._processes[connection].is_alive():
                return connection
            self._bury(connection)
        ours, theirs = _context.Pipe()
        process = _context.Process(target=_serve, args=(theirs, self._job), daemon=True)
        with stopping.uninterrupted(), theirs:
            process.start()
            self._processes[ours] = process
        return ours

    def _bury(self, connection: Connection) -> int | None:
        with stopping.uninterrupted():
            process = self._processes.pop(connection)
            process.join()
        connection.close()
        return process.exitcode

    def _end_workers(self) -> None:
        for process in self._processes.values():
            process.terminate()
        deadline = time.monotonic() + GRACE_SECONDS
        for process in self._processes.values():
            process.join(max(deadline - time.monotonic(), 0))
            process.kill()
            process.join()


def _most_workers() -> int | None:
    """As many as the limit on open files allows, if there is one."""
    limit = os.sysconf("SC_OPEN_MAX") if hasattr(os, "sysconf") else -1
    return max((limit - SPARE_FILES) // FILES_PER_WORKER, 1) if limit > 0 else None


def _serve(connection: Connection, job: Job) -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    stopping.watch_as_worker(parent.join)
    load_code(job, lambda: None)
    with contextlib.suppress(EOFError, OSError):  # the parent is gone
        while True:
            connection.send(perform(connection.recv(), job))


def _cause_of_death(status: int | None) -> str:
    if status is None or status >= 0:
        return f"its worker process ended with status {status}"
    cause = f"its worker process died ({signal.strsignal(-status)})"
    return f"{cause}: if memory ran out, fewer --jobs help" if -status == signal.SIGKILL else cause
