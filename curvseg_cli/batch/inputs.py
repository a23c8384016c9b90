"""From the command's arguments to the images that they stand for, as tasks that have no name yet."""

import os
import stat
import sys
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path, PurePath
from typing import IO

from curvseg_cli.batch.job import STDIO, Task
from curvseg_cli.batch.store import names
from curvseg_cli.batch.store.results import read_results
from curvseg_cli.errors import cause_of
from curvseg_cli.read.signatures import IMAGE_SUFFIXES, SIGNATURE_BYTES, kind_of, looks_like_image
from curvseg_cli.writers import REPORT

OWN_IMAGES = tuple(suffix for suffix in names.SUFFIXES if PurePath(suffix).suffix in IMAGE_SUFFIXES)

Identity = tuple[int, int]


def identity(path: Path, *, follow: bool = True) -> Identity | None:
    """The same for every path to one file, whatever links or spelling lead there. None if there is none."""
    try:
        status = path.stat(follow_symlinks=follow)
    except OSError:
        return None
    return status.st_dev, status.st_ino


class Inputs:
    """Can be gone through more than once, in one order, and holds no more than one folder's names a level."""

    def __init__(self, arguments: Sequence[str], output: Path | None) -> None:
        self._arguments, self._output = arguments, output
        self._piped: dict[str, bytes] = {}

    def __iter__(self) -> Iterator[Task]:
        for argument in self._arguments:
            if argument != STDIO and os.path.isdir(argument):  # noqa: PTH112 (Path.is_dir can raise)
                yield from self._folder(Path(argument))
            else:
                yield self._file(argument)

    def _file(self, given: str) -> Task:
        if given == STDIO:
            return Task(given, self._read_once(given), "stdin:", PurePath("stdin"))
        path = Path(given).absolute()
        found = Task(given, path, (_real(path.parent) / path.name).as_uri(), PurePath(path.name))
        try:
            is_regular = stat.S_ISREG(path.stat().st_mode)
            return found if is_regular else replace(found, source=self._read_once(given))
        except OSError as error:
            return replace(found, refusal=cause_of(error))

    def _read_once(self, given: str) -> bytes:
        if given not in self._piped:
            with nullcontext(sys.stdin.buffer) if given == STDIO else Path(given).open("rb") as pipe:
                self._piped[given] = _drain(pipe)
        return self._piped[given]

    def _folder(self, root: Path) -> Iterator[Task]:
        real = _real(root)
        barred = {identity(path) for path in (real, *real.parents)}  # a link to one of these is a loop
        among_results = self._output is not None and identity(self._output) in barred
        yield from self._walk(root, PurePath(), barred, among_results)

    def _walk(
        self, root: Path, below: PurePath, barred: set[Identity | None], among_results: bool
    ) -> Iterator[Task]:
        shown, folder = root / below, _real(root / below)
        try:
            files, folders = _listing(folder)
        except OSError as error:
            yield Task(str(shown), folder, folder.as_uri(), below / folder.name, refusal=cause_of(error))
            return
        for name in files:
            path = folder / name
            is_image = path.suffix.lower() in IMAGE_SUFFIXES or looks_like_image(path)
            if is_image and not (among_results and _is_result(path)):
                yield Task(str(shown / name), path, path.as_uri(), below / name)
        for name in folders:
            inner = identity(folder / name)
            if inner not in barred and not (self._output and inner == identity(self._output)):
                yield from self._walk(root, below / name, barred | {inner}, among_results)


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))  # Path.resolve raises on a loop


def _drain(pipe: IO[bytes]) -> bytes:
    """All of an image, but only the head of anything else, which may never end."""
    head = pipe.read(SIGNATURE_BYTES)
    return head + pipe.read() if kind_of(head) else head


def _listing(folder: Path) -> tuple[list[str], list[str]]:
    """The visible files and folders. A broken link counts as a file, so that it is reported."""
    files, folders = [], []
    with os.scandir(folder) as entries:
        for entry in entries:
            if entry.name.startswith("."):
                continue
            if (entry.is_symlink() and identity(Path(entry.path)) is None) or entry.is_file():
                files.append(entry.name)
            elif entry.is_dir():
                folders.append(entry.name)
    return sorted(files), sorted(folders)


def _is_result(path: Path) -> bool:
    """Whether this is an image that the report beside it lists, or a file that was moved aside for one."""
    if names.ORIG.search(path.name):
        return True
    for suffix in OWN_IMAGES:
        if path.name.endswith(suffix):
            try:
                report = read_results(path.with_name(path.name.removesuffix(suffix) + REPORT))
            except OSError:
                return False
            return report is not None and suffix in report.output_fingerprints
    return False
