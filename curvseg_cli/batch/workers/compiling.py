"""A second process for a first run. While the run compiles each kernel as it gets there, this works ahead."""

import contextlib
import gc
import importlib
import os
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import Self

from curvseg_cli import notices
from curvseg_cli.batch.workers.resources import usable_cores
from curvseg_cli.jit.location import root


class SecondCompiler(notices.Listener):
    """Starts when the first kernel has to be compiled. Nothing depends on it: it only fills the cache."""

    def __init__(self, announce: Callable[[], None]) -> None:
        self._announce, self._has_begun = announce, False
        self._ending = contextlib.ExitStack()

    def __enter__(self) -> Self:
        self._ending.callback(notices.listener.reset, notices.listener.set(self))
        return self

    def __exit__(self, *_: object) -> None:
        self._ending.close()

    def compiling(self) -> None:
        if not self._has_begun:
            self._has_begun = True
            self._announce()
            if usable_cores() > 1:
                with contextlib.suppress(OSError):
                    process = self._ending.enter_context(_start())
                    self._ending.callback(process.kill)


def _start() -> subprocess.Popen[bytes]:
    """It gets the modules of kernels that this process has imported, which are those of the run's stages."""
    from curvseg_cli.jit.kernel import imported_kernels

    modules = dict.fromkeys(entry.py_func.__module__ for entry in imported_kernels)
    command, nowhere = [sys.executable, "-P", "-m", __name__, *modules], subprocess.DEVNULL
    environment = os.environ | {"CURVSEG_CACHE": str(root()), "PYTHONPATH": os.pathsep.join(sys.path)}
    return subprocess.Popen(command, env=environment, stdin=subprocess.PIPE, stdout=nowhere, stderr=nowhere)


def _leave_with_parent() -> None:
    """Standard input ends when the first process has died."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


if __name__ == "__main__":
    threading.Thread(target=_leave_with_parent, daemon=True).start()
    gc.disable()
    from curvseg_cli.jit.kernel import compile_missing

    for module in sys.argv[1:]:
        importlib.import_module(module)
    compile_missing()
    os._exit(0)
