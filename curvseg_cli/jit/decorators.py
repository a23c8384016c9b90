"""The two decorators that every kernel uses, and the loading of compiled code.

Kernels never allocate: Python passes in the output and scratch arrays. That lets them compile
without reference counting, which makes views free and compilation quicker. They take constants and
helpers only from this package, as `from curvseg_cli.MODULE import ...`, which the cache follows.
"""

import shutil
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from curvseg_cli.jit.cache import folder_for

Function = TypeVar("Function", bound=Callable[..., Any])

OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
# Lets sums vectorise. Without "nnan" and "ninf", tests for NaN stay in the code.
REORDERED = {"reassoc", "contract", "nsz", "arcp"}
# Bytes. Once it has freed a block so large, glibc keeps smaller ones for reuse. Otherwise it hands every
# image's arrays back to the system, and faulting them in again takes a tenth of a small image's time.
KEPT_HEAP = 1 << 24

_kernels: list["Kernel"] = []
_loading = threading.Lock()


class Kernel:
    """An entry point that is loaded from the disk cache, or compiled, when it is first needed."""

    def __init__(self, function: Callable[..., Any], signature: str, exact: bool) -> None:
        self.py_func = function
        self._decorator_arguments = signature, {"fastmath": False if exact else REORDERED, **OPTIONS}
        self._compiled: Callable[..., Any] | None = None

    def __call__(self, *arguments: Any) -> Any:
        return (self._compiled or self.load())(*arguments)

    def load(self) -> Callable[..., Any]:
        with _loading:
            if self._compiled is None:
                self._compiled = self._compile()
            return self._compiled

    def _compile(self) -> Any:
        signature, options = self._decorator_arguments
        settings = f"{numba.__version__} {numba.config.BOUNDSCHECK}"
        folder = folder_for(Path(self.py_func.__code__.co_filename), settings)
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            dispatcher = numba.njit(cache=True, **options)(self.py_func)
            _load_without_compiler(dispatcher)
            dispatcher.compile(signature)
            dispatcher.disable_compile()
            return dispatcher
        except numba.core.errors.NumbaError:
            raise
        except Exception:  # a full disk or a damaged file, in whatever way unpickling fails on it
            shutil.rmtree(folder, ignore_errors=True)
            return numba.njit(signature, **options)(self.py_func)
        finally:
            numba.config.CACHE_DIR = usual


def _load_without_compiler(dispatcher: Any) -> None:
    """Numba imports its whole compiler before it reads the cache, which is a third of a short run.

    Kernels need none of it. A Numba that has other private names than these loads them in its own way.
    """
    cache: Any = getattr(dispatcher, "_cache", None)
    if hasattr(cache, "_load_overload"):
        cache.load_overload = cache._load_overload


def kernel(signature: str, *, exact: bool = False) -> Callable[[Function], Function]:
    """An entry point that Python calls, with its one signature. `exact` forbids reordering arithmetic."""

    def decorate(function: Function) -> Function:
        _kernels.append(Kernel(function, signature, exact))
        return cast(Function, _kernels[-1])

    return decorate


def helper(function: Function) -> Function:
    """A function that only kernels call. It takes its first caller's `exact`, so callers must agree."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A helper in the body of a loop that would not vectorise around a call."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, forceinline=True, **OPTIONS)(function))


class _Announcer(event.Listener):  # type: ignore[misc]
    def __init__(self, announce: Callable[[], None]) -> None:
        self._pending = [announce]

    def on_start(self, _: object) -> None:
        while self._pending:
            self._pending.pop()()

    def on_end(self, _: object) -> None:
        """Numba requires the method; only the start matters here."""


def load_kernels(announce: Callable[[], None] = lambda: None, *, backwards: bool = False) -> None:
    """Load every imported kernel. `announce` is called once if any has to be compiled."""
    if waiting := [entry for entry in _kernels if entry._compiled is None]:
        with event.install_listener("numba:compile", _Announcer(announce)):
            for entry in reversed(waiting) if backwards else waiting:
                entry.load()
        np.empty(KEPT_HEAP, np.uint8)
