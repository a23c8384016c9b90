"""A second process for the first run. It compiles the kernels from the last, until it meets this one."""

import contextlib
import gc
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator

from curvseg_cli.batch.workers.resources import usable_cores


@contextlib.contextmanager
def second_compiler(announce: Callable[[], None]) -> Iterator[Callable[[], None]]:
    """Gives what to call when compiling begins. Nothing depends on the process: it only fills the cache."""
    with contextlib.ExitStack() as stack:

        def begin() -> None:
            announce()
            if usable_cores() > 1:
                with contextlib.suppress(OSError):
                    stack.enter_context(_start())

        yield begin


def _start() -> subprocess.Popen[bytes]:
    from curvseg_cli.jit.cache import root

    command, nowhere = [sys.executable, "-P", "-m", __name__], subprocess.DEVNULL
    environment = os.environ | {"CURVSEG_CACHE": str(root()), "PYTHONPATH": os.pathsep.join(sys.path)}
    return subprocess.Popen(command, env=environment, stdin=subprocess.PIPE, stdout=nowhere, stderr=nowhere)


def _leave_with_parent() -> None:
    """Standard input ends when the first process is done, or has died."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


if __name__ == "__main__":
    threading.Thread(target=_leave_with_parent, daemon=True).start()
    gc.disable()
    import curvseg_cli.pipeline  # noqa: F401  # which registers every kernel
    from curvseg_cli.jit.decorators import load_kernels

    load_kernels(backwards=True)
