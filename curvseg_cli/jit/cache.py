"""One kernel's place in Numba's cache, with the checks that Numba lacks.

Numba sees neither a change to a callee nor damage to its files, whose machine code it runs as it is.
So the folder is named after all the sources, and a checksum beside it is written last.
"""

import contextlib
import functools
import hashlib
import os
import re
import shutil
import time
from collections.abc import Iterator
from pathlib import Path

from curvseg_cli.jit.location import root
from curvseg_cli.locks import try_lock

SOURCES = Path(__file__).parent.parent
LOADER = SOURCES / "jit/kernel.py"  # nothing that it imports gets into machine code
IMPORTED = re.compile(rb"^from curvseg_cli\.([\w.]+) import", re.MULTILINE)
KEY_LENGTH = 16  # hex digits: 64 bits, so that no two versions meet by chance
POLL_SECONDS = 0.02  # between tries for the lock; a tenth of the shortest compilation


class CacheEntry:
    """The compiled code of the function `name` in the file `source`, under some compiler settings."""

    def __init__(self, source: Path, name: str, settings: str) -> None:
        key = hashlib.sha256(os.fsencode(source) + settings.encode() + digest_with_imports(source))
        self.folder = root() / f"{name}-{key.hexdigest()[:KEY_LENGTH]}"
        self._source = source

    def is_intact(self) -> bool:
        try:
            return self.folder.with_suffix(".sha256").read_bytes() == self._checksum()
        except OSError:
            return False

    def seal(self) -> None:
        self.folder.with_suffix(".sha256").write_bytes(self._checksum())

    def clear(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)

    @contextlib.contextmanager
    def locked(self, patience: float) -> Iterator[bool]:
        """Keep other processes from compiling it too. False if one has not let go in so many seconds."""
        deadline, descriptor = time.monotonic() + patience, None
        with contextlib.suppress(OSError):
            while (descriptor := try_lock(self.folder.with_suffix(".lock"))) is None:
                if time.monotonic() >= deadline:
                    break
                time.sleep(POLL_SECONDS)
        try:
            yield descriptor is not None
        finally:
            if descriptor is not None:
                os.close(descriptor)

    def _checksum(self) -> bytes:
        """It covers the source's date too, since Numba compiles again when that changes."""
        digest = hashlib.sha256(str(self._source.stat().st_mtime_ns).encode())
        for path in sorted(self.folder.glob("*/*")):
            digest.update(path.read_bytes())
        return digest.hexdigest().encode()


@functools.cache
def digest_with_imports(source: Path) -> bytes:
    """Of a module and of all that it imports from the package, directly or not."""
    digest = hashlib.sha256()
    pending, seen = [source], {source}
    while pending:
        text = pending.pop().read_bytes()
        digest.update(text)
        imported = {SOURCES / f"{name.decode().replace('.', '/')}.py" for name in IMPORTED.findall(text)}
        pending += sorted(filter(Path.is_file, imported - seen - {LOADER}))
        seen |= imported
    return digest.digest()
