"""The folder in which compiled kernels are kept. Imports nothing heavy."""

import atexit
import functools
import os
import shlex
import shutil
import sys
import tempfile
from pathlib import Path

from curvseg_cli.errors import cause_of

PRIVATE = 0o700  # Numba runs what it finds there, so nobody else may write to it
OTHERS_MAY_WRITE = 0o022

_unsaid: list[str] = []


@functools.cache
def root() -> Path:
    """The first usable of $CURVSEG_CACHE, the user's cache folder and a temporary folder."""
    user = os.getuid() if hasattr(os, "getuid") else 0
    named = os.environ.get("CURVSEG_CACHE")
    for candidate in filter(None, (named, _user_cache())):
        folder = Path(candidate).absolute()
        fault = _fault_of(folder, user)
        if fault is None:
            return folder
        if candidate is named or os.path.lexists(folder):  # a home that cannot be written to is no news
            _unsaid.append(f"compiled kernels are not kept in {folder}: {fault}")
    lasting = Path(tempfile.gettempdir()) / f"curvseg-{user}"
    if not lasting.is_symlink() and _fault_of(lasting, user) is None:
        return lasting
    passing = tempfile.mkdtemp(prefix="curvseg-")
    atexit.register(shutil.rmtree, passing, ignore_errors=True)
    return Path(passing)


def take_warnings() -> list[str]:
    """On folders that were passed over. Each is given once."""
    root()
    warnings, _unsaid[:] = _unsaid.copy(), []
    return warnings


def _user_cache() -> str | None:
    if base := os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"):
        return str(Path(base, "curvseg"))
    try:
        return str(Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache") / "curvseg")
    except RuntimeError:
        return None


def _fault_of(folder: Path, user: int) -> str | None:
    """Make the folder if need be. Why it is not ours alone to write, or None if it is."""
    advice = "set CURVSEG_CACHE to a folder of your own"
    try:
        folder.mkdir(mode=PRIVATE, parents=True, exist_ok=True)
        status = folder.stat()
    except OSError as error:
        return f"{cause_of(error)}; {advice}"
    if sys.platform != "win32" and status.st_uid != user:
        return f"it is another user's; {advice}"
    if sys.platform != "win32" and status.st_mode & OTHERS_MAY_WRITE:
        return f"its group or others may write to it; run chmod go-w {shlex.quote(str(folder))}"
    return None if os.access(folder, os.W_OK) else f"it is read-only; {advice}"
