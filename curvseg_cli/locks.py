"""Locks between processes, which the system lifts when their holder dies."""

import os
import sys
from pathlib import Path


def try_lock(path: Path) -> int | None:
    """A descriptor that holds the lock on the file now at `path`, or None if another process has it.

    Where there are no locks, on Windows and on some file systems, everybody gets one.
    """
    if sys.platform == "win32":  # which could not rename the file while it is open
        return os.open(os.devnull, os.O_RDONLY)
    import fcntl

    descriptor = os.open(path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        if os.path.samestat(os.fstat(descriptor), path.stat()):
            return descriptor
    except (BlockingIOError, FileNotFoundError):
        pass
    except OSError:
        return descriptor
    os.close(descriptor)
    return None
