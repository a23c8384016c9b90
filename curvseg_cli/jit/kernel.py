"""A kernel is loaded from the cache, or compiled, when it is first called. No image is charged for that."""

import functools
import gc
import sys
import threading
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np
from llvmlite import binding

from curvseg_cli.jit import location
from curvseg_cli.jit.cache import CacheEntry
from curvseg_cli.notices import listener
from curvseg_cli.stopwatch import loading

PATIENCE_SECONDS = 60.0  # with another process that compiles the same kernel; it may have been suspended
# Bytes. Once it has freed a block so large, glibc keeps smaller ones for reuse. Otherwise it hands every
# image's arrays back to the system, and faulting them in again takes a tenth of a small image's time.
KEPT_HEAP = 1 << 24

imported_kernels: list["Kernel"] = []
_loading = threading.RLock()


class Kernel:
    """An entry point with one signature."""

    def __init__(
        self, function: Callable[..., Any], signature: str, options: dict[str, Any], is_common: bool = False
    ) -> None:
        self.py_func, self.is_common = function, is_common
        self.source = Path(function.__code__.co_filename)
        self._signature, self._options = signature, options
        self._compiled: Callable[..., Any] | None = None

    def __call__(self, *arguments: Any) -> Any:
        return (self._compiled or self.load())(*arguments)

    def load(self) -> Callable[..., Any]:
        with loading(), _loading:
            if self._compiled is None:
                _prepare_process()
                entry = self._entry()
                if not entry.is_intact():
                    listener.get().compiling({other.py_func.__module__ for other in imported_kernels})
                    with loading(compiles=True):
                        self._compile(entry)
                self._compiled = self._compiled or self._through_cache(entry)
            return self._compiled

    def load_if_cached(self) -> bool:
        return bool(self._compiled or (self._entry().is_intact() and self.load()))

    def compile_if_free(self) -> None:
        """Put it into the cache, unless it is there or another process is at it."""
        entry = self._entry()
        with _loading, entry.locked(0.0) as is_ours:
            if is_ours:
                self._fill(entry)

    def _compile(self, entry: CacheEntry) -> None:
        """While another process is at it, this one compiles the common kernels that are yet to come."""
        for other in filter(lambda other: other.is_common, _in_order()):
            self.compile_if_free()
            if self._compiled or entry.is_intact():
                return
            other.compile_if_free()
        with entry.locked(PATIENCE_SECONDS):
            self._fill(entry)

    def _entry(self) -> CacheEntry:
        return CacheEntry(self.source, self.py_func.__name__, _settings())

    def _fill(self, entry: CacheEntry) -> None:
        if not (self._compiled or entry.is_intact()):
            entry.clear()
            self._compiled = self._through_cache(entry, seal=True)

    def _through_cache(self, entry: CacheEntry, *, seal: bool = False) -> Any:
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(entry.folder)
        was_collecting = gc.isenabled()
        gc.disable()  # the compiler makes so many objects that collecting them takes a tenth of its time
        try:
            dispatcher = numba.njit(self._signature, cache=True, **self._options)(self.py_func)
            if seal:
                entry.seal()
            return dispatcher
        except numba.core.errors.NumbaError:
            raise
        except Exception:  # a full disk, or files that were removed in the meantime
            entry.clear()
            with loading(compiles=True):
                return numba.njit(self._signature, **self._options)(self.py_func)
        finally:
            numba.config.CACHE_DIR = usual
            if was_collecting:
                gc.enable()


def compile_missing() -> None:
    """Fill the cache for all imported kernels."""
    for entry in _in_order():
        entry.compile_if_free()


def _in_order() -> list[Kernel]:
    """The common kernels first, and of those the long sources, so that processes end together."""
    return sorted(imported_kernels, key=lambda entry: (not entry.is_common, -entry.source.stat().st_size))


@functools.cache
def _prepare_process() -> None:
    for text in location.take_warnings():  # of which the command has left none
        warnings.warn(text, RuntimeWarning, stacklevel=1)
    np.empty(KEPT_HEAP, np.uint8)
    numba.typeof(np.empty(0))  # which imports numpy.ma, as the first call of a kernel would


@functools.cache
def _settings() -> str:
    """What the machine code depends on besides the sources. Unlike machines may share a home folder."""
    config = numba.config
    processor = config.CPU_NAME or binding.get_host_cpu_name()
    features = config.CPU_FEATURES or binding.get_host_cpu_features().flatten()
    return f"{sys.implementation.cache_tag} {numba.__version__} {config.BOUNDSCHECK} {processor} {features}"
