"""Worker processes on this machine. Each does one task at a time, so a death costs just that one."""

import contextlib
import multiprocessing
import os
import signal
import sys
import time
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any, Self

from curvseg_cli import notices
from curvseg_cli.batch import stopping
from curvseg_cli.batch.job import Job, Outcome, Task
from curvseg_cli.batch.work import fail, load_code, perform
from curvseg_cli.errors import CurvsegError
from curvseg_cli.read.images import peek_header

# At the peak of one image's work, 8-bit grey takes 14 to 18 bytes a pixel, and RGB of 64-bit floats 53.
BYTES_PER_PIXEL = 18
SAMPLE_COPIES = 2  # of the decoded samples, on top of that
FREE_BYTES = 10 << 20  # that an outline may take without asking; WORKER_BYTES includes them
WORKER_BYTES = 50 << 20  # that a worker needs beside its image and what it shares with its parent
FILES_PER_WORKER = 3  # pipes that the parent holds open, and that later workers inherit
SPARE_FILES = 32  # for the streams, the libraries and one image's files
WINDOWS_WORKERS = 61  # Windows waits on at most 63 handles at once; as in concurrent.futures
GRACE_SECONDS = 0.4  # for workers to clear their hidden files before they are killed

# A fork shares the loaded kernels. Elsewhere it is unsafe or missing, and workers load them from the cache.
CONTEXT = (
    multiprocessing.get_context("fork") if sys.platform == "linux" else multiprocessing.get_context("spawn")
)


@dataclass
class _Load:
    """A task at work."""

    task: Task
    memory: int  # bytes that it may use
    wanted: int = 0  # bytes more that it waits for


class _Parent(notices.Listener):
    """In a worker: passes on what the stages tell, as a set of modules or a number of bytes."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def compiling(self, modules: set[str]) -> None:
        self._connection.send(modules)

    def reserve(self, memory: int) -> None:
        if memory > FREE_BYTES:
            self._connection.send(int(memory))
            self._connection.recv()


class Pool:
    """Up to `size` workers, started as needed, whose images together stay within `memory` bytes.

    An image's pixels are known from its header. Its outline is known only once it has been counted, so
    the worker then asks for the memory, and waits.
    """

    def __init__(self, job: Job, size: int, memory: int) -> None:
        self._job, self._size, self._memory = job, min(size, most_workers()), memory
        self._processes: dict[Connection, multiprocessing.process.BaseProcess] = {}
        self._busy: dict[Connection, _Load] = {}
        self._offered: _Load | None = None
        self._last_sources: dict[Connection, Path | bytes] = {}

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
        is_full = len(self._busy) >= self._size or any(load.wanted for load in self._busy.values())
        if self._busy and (is_full or self._offered.memory > self._spare_memory()):
            return False
        connection = self._idle_worker()
        self._busy[connection] = self._offered
        is_new = self._last_sources.get(connection) is not task.source  # a piped stack is sent only once
        _send(connection, (replace(task, source=b""), task.source if is_new else None))
        self._last_sources[connection] = task.source
        return True

    def collect(self) -> list[Outcome]:
        outcomes: list[Outcome] = []
        while not outcomes:
            ready: Any = wait(list(self._busy))
            outcomes = list(filter(None, map(self._receive, ready)))
            self._grant_memory()
        return outcomes

    def _receive(self, connection: Connection) -> Outcome | None:
        load = self._busy[connection]
        try:
            message = connection.recv()
        except (EOFError, OSError):
            message = fail(load.task, self._job, _cause_of_death(self._bury(connection)))
        if isinstance(message, Outcome):
            del self._busy[connection]
            return message
        if isinstance(message, int):
            load.wanted = message
        else:
            notices.listener.get().compiling(message)
        return None

    def _grant_memory(self) -> None:
        """Let waiting workers go on while there is room. If all wait, one goes on without."""
        for connection, load in self._busy.items():
            all_wait = all(other.wanted for other in self._busy.values())
            if load.wanted and (all_wait or load.wanted <= self._spare_memory()):
                load.memory, load.wanted = load.memory + load.wanted, 0
                _send(connection, None)

    def _spare_memory(self) -> int:
        return self._memory - sum(load.memory for load in self._busy.values())

    def _memory_for(self, task: Task) -> int:
        if self._size > 1 and not task.refusal:
            with contextlib.suppress(CurvsegError):
                header = peek_header(task.source, task.page or 1, keep_open=self._job.page == "all")
                pixels = header.width * header.height
                if (crop := self._job.parameters.crop) and pixels > self._job.parameters.max_pixels:
                    pixels = crop[2] * crop[3]
                if pixels <= self._job.parameters.max_pixels:
                    return WORKER_BYTES + pixels * (BYTES_PER_PIXEL + SAMPLE_COPIES * header.pixel_bytes)
        return WORKER_BYTES

    def _idle_worker(self) -> Connection:
        for connection in [connection for connection in self._processes if connection not in self._busy]:
            if self._processes[connection].is_alive():
                return connection
            self._bury(connection)
        ours, theirs = CONTEXT.Pipe()
        process = CONTEXT.Process(target=_serve, args=(theirs, self._job), daemon=True)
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


def _send(connection: Connection, message: object) -> None:
    with contextlib.suppress(OSError):  # the worker has just died, which `collect` will find
        connection.send(message)


def most_workers() -> int:
    """As many as the limit on open files allows, if there is one."""
    if sys.platform == "win32":
        return WINDOWS_WORKERS
    limit = os.sysconf("SC_OPEN_MAX")
    return max((limit - SPARE_FILES) // FILES_PER_WORKER, 1) if limit > 0 else sys.maxsize


def begin_as_worker(listener: notices.Listener) -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    stopping.watch_as_worker(parent.join)
    notices.listener.set(listener)


def _serve(connection: Connection, job: Job) -> None:
    begin_as_worker(_Parent(connection))
    load_code(job)
    source: Path | bytes = b""
    with contextlib.suppress(EOFError, OSError):  # the parent is gone
        while True:
            task, sent = connection.recv()
            source = source if sent is None else sent
            connection.send(perform(replace(task, source=source), job))


def _cause_of_death(status: int | None) -> str:
    if status is None or status >= 0:
        return f"its worker process ended with status {status}"
    cause = f"its worker process died ({signal.strsignal(-status)})"
    return f"{cause}: if memory ran out, fewer --jobs help" if -status == signal.SIGKILL else cause
