"""The reports of earlier results, and the fingerprints that tell whether those still hold."""

import functools
import hashlib
import json
from pathlib import Path

from curvseg_cli.batch.job import Job, Task
from curvseg_cli.errors import CurvsegError, cause_of
from curvseg_cli.report import Report, read_report
from curvseg_cli.version import VERSION

DIGITS = 32  # of a SHA-256 in hex: 128 bits


def read_results(path: Path) -> Report | None:
    """The report at `path`, if it is whole and tells of results. That of a failure holds no name."""
    try:
        report = read_report(path)
    except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
        return None
    return report if report and report.status == "ok" else None


def fingerprint(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:DIGITS]


def file_fingerprint(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:DIGITS]


def file_state(source: Path | bytes) -> tuple[int, ...]:
    """Changes whenever the file does."""
    if isinstance(source, bytes):
        return ()
    status = source.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def input_fingerprint(source: Path | bytes) -> str:
    return fingerprint(source) if isinstance(source, bytes) else _remembered(source, file_state(source))


@functools.lru_cache(maxsize=4)  # so that a stack, and its start file, are not read in full for each page
def _remembered(path: Path, _state: tuple[int, ...]) -> str:
    return file_fingerprint(path)


def settings_fingerprint(job: Job, task: Task) -> str:
    """Of all that shapes a result besides the image itself."""
    parameters = job.parameters.as_report()
    del parameters["max_pixels"]
    if task.start:
        try:
            parameters["start"] = input_fingerprint(task.start)
        except OSError as error:
            raise CurvsegError(f"--start {task.start}: {cause_of(error)}") from error
    page = task.page or job.page
    settings = [VERSION, parameters, task.relative.as_posix(), page, job.coordinates, job.dpi]
    return fingerprint(json.dumps(settings).encode())
