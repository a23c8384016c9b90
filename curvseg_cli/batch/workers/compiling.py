"""A second process for a first run. While the run compiles each kernel as it gets there, this works ahead."""

import contextlib
import gc
import importlib
import os
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import IO, Self

from curvseg_cli import notices
from curvseg_cli.batch.workers.resources import usable_cores
from curvseg_cli.jit.location import root


class SecondCompiler(notices.Listener):
    """Starts when the first kernel has to be compiled. Nothing depends on it: it only fills the cache."""

    def __init__(self, announce: Callable[[], None]) -> None:
        self._announce, self._has_begun = announce, False
        self._ending = contextlib.ExitStack()
        self._pipe: IO[bytes] | None = None
        self._modules: set[str] = set()  # that went through the pipe

    def __enter__(self) -> Self:
        self._ending.callback(notices.listener.reset, notices.listener.set(self))
        return self

    def __exit__(self, *_: object) -> None:
        self._ending.close()

    def compiling(self, modules: set[str]) -> None:
        """A run imports only the kernels of its own stages, and some of them only when it gets there."""
        with contextlib.suppress(OSError):
            if not self._has_begun:
                self._has_begun = True
                self._announce()
                if usable_cores() > 1:
                    process = self._ending.enter_context(_start())
                    self._ending.callback(process.kill)
                    self._pipe = process.stdin
            if self._pipe and (new := modules - self._modules):
                self._modules |= new
                self._pipe.write(" ".join(new).encode() + b"\n")


def _start() -> subprocess.Popen[bytes]:
    command, nowhere = [sys.executable, "-P", "-m", __name__], subprocess.DEVNULL
    environment = os.environ | {"CURVSEG_CACHE": str(root()), "PYTHONPATH": os.pathsep.join(sys.path)}
    return subprocess.Popen(
        command, bufsize=0, env=environment, stdin=subprocess.PIPE, stdout=nowhere, stderr=nowhere
    )


def _compile(modules: list[str]) -> None:
    from curvseg_cli.jit.kernel import compile_missing

    for module in modules:
        importlib.import_module(module)
    compile_missing()


if __name__ == "__main__":
    gc.disable()
    compiler = ThreadPoolExecutor(1)
    for line in sys.stdin:  # which ends when the first process has died
        compiler.submit(_compile, line.split())
    os._exit(0)
