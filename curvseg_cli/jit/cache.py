"""Where compiled kernels are kept, in folders that a change of source can never find again."""

import atexit
import functools
import hashlib
import os
import re
import shutil
import sys
import tempfile
from pathlib import Path

SOURCES = Path(__file__).parent.parent
IMPORTED = re.compile(rb"^from curvseg_cli\.([\w.]+) import", re.MULTILINE)
KEY_LENGTH = 16  # hex digits: 64 bits, so that no two versions meet by chance
PRIVATE = 0o700  # Numba unpickles what it finds, so nobody else may write there


def folder_for(source: Path, settings: str) -> Path:
    """The folder for one module's kernels. Numba's own check sees neither callees nor options."""
    digest = hashlib.sha256(settings.encode())
    pending, seen = [source], {source}
    while pending:
        text = pending.pop().read_bytes()
        digest.update(text)
        imported = {SOURCES / f"{name.decode().replace('.', '/')}.py" for name in IMPORTED.findall(text)}
        pending += sorted(filter(Path.is_file, imported - seen))
        seen |= imported
    return root() / f"{source.stem}-{digest.hexdigest()[:KEY_LENGTH]}"


@functools.cache
def root() -> Path:
    """The first usable of $CURVSEG_CACHE, the user's cache folder and a temporary folder."""
    user = os.getuid() if hasattr(os, "getuid") else 0
    for candidate in (os.environ.get("CURVSEG_CACHE"), _user_cache()):
        if candidate and _claim(Path(candidate), user):
            return Path(candidate)
    lasting = Path(tempfile.gettempdir()) / f"curvseg-{user}"
    if not lasting.is_symlink() and _claim(lasting, user):
        return lasting
    passing = tempfile.mkdtemp(prefix="curvseg-")
    atexit.register(shutil.rmtree, passing, ignore_errors=True)
    return Path(passing)


def _user_cache() -> Path | None:
    if base := os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"):
        return Path(base) / "curvseg"
    try:
        return Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache") / "curvseg"
    except RuntimeError:
        return None


def _claim(folder: Path, user: int) -> bool:
    """Make the folder if need be. Is it ours alone to write?"""
    try:
        folder.mkdir(mode=PRIVATE, parents=True, exist_ok=True)
        status = folder.stat()
    except OSError:
        return False
    shared = sys.platform != "win32" and (status.st_uid != user or status.st_mode & 0o022)
    return not shared and os.access(folder, os.W_OK)
