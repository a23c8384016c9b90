"""Replace a group of files together, with one writer at a time across processes.

Every file is written in full under a hidden name before any is renamed. The hidden copy of the last
one is also the group's lock, so renaming it ends the write and leaves no lock file. Hidden names are
fixed, so whatever a killed writer left is cleared by the next.
"""

import contextlib
import errno
import hashlib
import os
import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Self

from curvseg_cli.batch import stopping
from curvseg_cli.batch.store.names import free_orig_path
from curvseg_cli.errors import CurvsegError, cause_of
from curvseg_cli.locks import try_lock

POLL_SECONDS = 0.005  # between tries for the lock; about as long as writing one image's results
KEY_LENGTH = 16  # hex digits in a hidden name


class Staging:
    """The right to replace `last` and any of `others`. Writers with one `key` in one folder take turns."""

    def __init__(self, last: Path, others: Sequence[Path] = (), key: str | None = None) -> None:
        digest = hashlib.sha256(os.fsencode(key or last.name)).hexdigest()[:KEY_LENGTH]
        self._stem = f".curvseg-{digest}"
        self._last, self._others = last, others
        self.draft_path = last.with_name(f"{self._stem}.tmp")
        self._descriptor: int | None = None
        self._staged: list[Path] = []
        self._held = False

    @property
    def is_present(self) -> bool:
        """Whether a writer is at work, or was killed at it."""
        return os.path.lexists(self.draft_path)

    def __enter__(self) -> Self:
        self._last.parent.mkdir(parents=True, exist_ok=True)
        abandoned = self.is_present
        while not self._acquire():
            abandoned = True
            time.sleep(POLL_SECONDS)
        if abandoned:
            _remove(map(self._hidden, self._others))
        return self

    def __exit__(self, *_: object) -> None:
        with stopping.uninterrupted():
            self._discard()
            stopping.remove_cleanup(self._discard)
        if self._descriptor is not None:
            os.close(self._descriptor)

    def add(self, path: Path, content: bytes) -> None:
        """Write one of `others` under its hidden name."""
        with stopping.uninterrupted():
            self._staged.append(path)
            file = self._hidden(path).open("wb")
        with file:
            file.write(content)

    def draft(self, chunks: Iterable[bytes]) -> None:
        """Write `last` under its hidden name."""
        with stopping.uninterrupted():
            file = self.draft_path.open("wb")
        with file:
            file.writelines(chunks)

    def commit(self, stale: Iterable[Path] = (), foreign: Iterable[Path] = ()) -> list[str]:
        """Move `foreign` files aside, put what was added in place, remove the `stale`, and end with `last`.

        Gives a warning for each file that was moved aside.
        """
        for path in (*self._staged, self._last):
            if path.is_dir():
                raise IsADirectoryError(errno.EISDIR, f"{path.name} is a folder")
        with stopping.uninterrupted():
            warnings = [_move_aside(path) for path in foreign]
            for path in self._staged:
                self._hidden(path).replace(path)
            _remove(stale)
            self.draft_path.replace(self._last)
            self._held = False
        return warnings

    def _hidden(self, path: Path) -> Path:
        return path.with_name(f"{self._stem}-{self._others.index(path)}.tmp")

    def _acquire(self) -> bool:
        with stopping.uninterrupted():
            self._descriptor = try_lock(self.draft_path)
            if self._descriptor is None:
                return False
            self._held = True
            stopping.add_cleanup(self._discard)
        return True

    def _discard(self) -> None:
        if self._held:
            _remove([*map(self._hidden, self._staged), self.draft_path])
            self._held = False


@contextlib.contextmanager
def writing(path: Path) -> Iterator[None]:
    """Around the writing of a file without which the run has failed."""
    try:
        yield
    except OSError as error:
        raise CurvsegError(f"cannot write {path}: {cause_of(error)}") from error


def replace_file(path: Path, content: bytes) -> None:
    """Write one file, whole or not at all."""
    with Staging(path) as staging:
        staging.draft([content])
        staging.commit()


def _move_aside(path: Path) -> str:
    kept = path.rename(free_orig_path(path))
    return f"{path.name} was not written by curvseg, or was changed since: it is now {kept.name}"


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with contextlib.suppress(OSError):
            path.unlink()
