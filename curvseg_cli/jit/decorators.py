"""The decorators that every kernel uses.

Kernels never allocate: Python passes in the output and scratch arrays. That lets them compile
without reference counting, which makes views free and compilation quicker. They take constants and
helpers only from this package, as `from curvseg_cli.MODULE import ...`, which the cache follows.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from curvseg_cli.jit.kernel import Kernel, imported_kernels

Function = TypeVar("Function", bound=Callable[..., Any])

OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
# Lets sums vectorise. Without "nnan" and "ninf", tests for NaN stay in the code.
REORDERED = {"reassoc", "contract", "nsz", "arcp"}


def kernel(signature: str, *, exact: bool = False) -> Callable[[Function], Function]:
    """An entry point that Python calls, with its one signature. `exact` forbids reordering arithmetic."""

    def decorate(function: Function) -> Function:
        entry = Kernel(function, signature, {"fastmath": False if exact else REORDERED, **OPTIONS})
        imported_kernels.append(entry)
        return cast(Function, entry)

    return decorate


def helper(function: Function) -> Function:
    """A function that only kernels call. It takes its first caller's `exact`, so callers must agree."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A helper in the body of a loop that would not vectorise around a call."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, forceinline=True, **OPTIONS)(function))
