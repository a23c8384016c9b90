"""Replace a group of files together, with one writer at a time across processes.

Every file is written in full under a hidden name before any is renamed. The hidden copy of the last
one is also the group's lock, so renaming it ends the write and leaves no lock file. Hidden names are
fixed, so whatever a killed writer left is cleared by the next.
"""

import contextlib
import errno
import hashlib
import os
import sys
import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Self

from curvseg_cli.batch import stopping

POLL_SECONDS = 0.005  # between tries for the lock; about as long as writing one image's results
KEY_LENGTH = 16  # hex digits in a hidden name


class Staging:
    """The right to replace `last` and any of `others`. Writers with one `key` in one folder take turns."""

    def __init__(self, last: Path, others: Sequence[Path] = (), key: str | None = None) -> None:
        digest = hashlib.sha256(os.fsencode(key or last.name)).hexdigest()[:KEY_LENGTH]
        self._stem = f".curvseg-{digest}"
        self._last, self._others = last, others
        self._lock_path = last.with_name(f"{self._stem}.tmp")
        self._descriptor: int | None = None
        self._staged: list[Path] = []
        self._held = False

    @property
    def is_present(self) -> bool:
        """Whether a writer is at work, or was killed at it."""
        return os.path.lexists(self._lock_path)

    def __enter__(self) -> Self:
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

    def commit(self, chunks: Iterable[bytes], stale: Iterable[Path] = ()) -> None:
        """Write `last`. Then put what was added in place, remove the `stale` files, and put `last` there."""
        with stopping.uninterrupted():
            file = self._lock_path.open("wb")
        with file:
            file.writelines(chunks)
        for path in (*self._staged, self._last):
            if path.is_dir():
                raise IsADirectoryError(errno.EISDIR, f"{path.name} is a folder")
        with stopping.uninterrupted():
            for path in self._staged:
                self._hidden(path).replace(path)
            _remove(stale)
            self._lock_path.replace(self._last)
            self._held = False

    def _hidden(self, path: Path) -> Path:
        return path.with_name(f"{self._stem}-{self._others.index(path)}.tmp")

    def _acquire(self) -> bool:
        with stopping.uninterrupted():
            if sys.platform != "win32":  # which cannot rename an open file
                self._descriptor = _locked(self._lock_path)
                if self._descriptor is None:
                    return False
            self._held = True
            stopping.add_cleanup(self._discard)
        return True

    def _discard(self) -> None:
        if self._held:
            _remove([*map(self._hidden, self._staged), self._lock_path])
            self._held = False


def _locked(path: Path) -> int | None:
    """A descriptor that holds the lock on the file now at `path`, or None if another writer has it."""
    import fcntl

    descriptor = os.open(path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        if os.path.samestat(os.fstat(descriptor), path.stat()):
            return descriptor
    except (BlockingIOError, FileNotFoundError):
        pass
    except OSError:  # this file system has no locks
        return descriptor
    os.close(descriptor)
    return None


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with contextlib.suppress(OSError):
            path.unlink()
