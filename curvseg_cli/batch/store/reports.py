"""Reports as files, and the fingerprints in them."""

import functools
import hashlib
import json
from pathlib import Path

from curvseg_cli.batch.job import Job, Report, Task
from curvseg_cli.errors import CurvsegError, cause_of
from curvseg_cli.version import VERSION

DIGITS = 32  # of a SHA-256 in hex: 128 bits
# What a later run relies on in a report of results, and what it shows of one that it skips.
RELIED_ON = {
    "input": str,
    "input_uri": str,
    "fingerprint": str,
    "settings_fingerprint": str,
    "output_fingerprints": dict,
    "outputs": list,
    "warnings": list,
}


def encode_report(report: Report) -> bytes:
    """As ASCII, which every reader decodes alike and which holds any file name."""
    return (json.dumps(report, indent=2) + "\n").encode()


def read_results(path: Path) -> Report | None:
    """The report at `path`, if it is whole and tells of results. That of a failure holds no name."""
    try:
        report = json.loads(path.read_bytes())
    except (FileNotFoundError, NotADirectoryError, IsADirectoryError, ValueError, RecursionError):
        return None
    if not isinstance(report, dict) or report.get("status") != "ok":
        return None
    return report if all(isinstance(report.get(key), kind) for key, kind in RELIED_ON.items()) else None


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
