"""Hashes of inputs, settings and outputs, which tell whether earlier results still hold."""

import contextlib
import functools
import hashlib
import json
import math
from pathlib import Path

from curvseg_cli.batch.job import Job, Task, companions
from curvseg_cli.errors import CurvsegError, cause_of
from curvseg_cli.parameters import InMemory
from curvseg_cli.version import VERSION

DIGITS = 32  # of a SHA-256 in hex: 128 bits


def of_bytes(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:DIGITS]


def of_file(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:DIGITS]


def of_output(path: Path) -> str | None:
    """None if no ordinary file is there, or if it cannot be read."""
    try:
        return of_file(path) if path.is_file() else None
    except OSError:
        return None


def file_state(source: Path | bytes) -> tuple[int, ...]:
    """Changes whenever the file does."""
    if isinstance(source, bytes):
        return ()
    status = source.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def of_task(job: Job, task: Task) -> str:
    """Of its input. Hashing takes a second a GB, so of an image over the limit only the box counts."""
    parameters, page = job.parameters, task.page or 1
    if parameters.crop and job.page != "all":  # a stack is hashed once for all its pages
        from curvseg_cli.read.images import peek_header, read_picture

        with contextlib.suppress(CurvsegError):  # reading it gives the cause
            if math.prod(peek_header(task.source, page)[:2]) > parameters.max_pixels:
                box = read_picture(task.source, page=page, may_tile=True, **parameters.reading)
                if box.tiled:
                    return of_input(task.source)
                facts = repr((box.whole, box.plane, box.dpi, box.pixel_size, box.full_range)).encode()
                arrays = (box.grey, box.missing, box.map_grid and box.map_grid.matrix, *box.bands)
                return of_bytes(b"".join([facts, *(part.tobytes() for part in arrays if part is not None)]))
    return of_input(task.source)


def of_input(source: Path | bytes) -> str:
    return _remembered(source, file_state(source))


@functools.lru_cache(maxsize=8)  # so that a stack and its companions are not read in full for each page
def _remembered(source: Path | bytes, _state: tuple[int, ...]) -> str:
    return of_bytes(source) if isinstance(source, bytes) else of_file(source)


def of_settings(job: Job, task: Task) -> str:
    """Of all that shapes a result besides the image itself."""
    parameters = job.parameters.as_report()
    del parameters["max_pixels"], parameters["max_outline"]
    if isinstance(job.parameters.like, InMemory):
        parameters["like"] = job.parameters.like.content.key
    for name, path in companions(job, task).items():
        try:
            parameters[name] = of_input(path)
        except OSError as error:
            raise CurvsegError(f"{path}: {cause_of(error)}") from error
    page = task.page or job.page
    settings = [VERSION, parameters, task.relative.as_posix(), page, job.coordinates, job.dpi, job.pixel_size]
    return of_bytes(json.dumps(settings).encode())
