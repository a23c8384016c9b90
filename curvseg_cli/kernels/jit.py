"""The two decorators that every kernel uses.

Kernels never allocate: Python passes in the output and scratch arrays. That lets them compile
without reference counting, which makes views free and compilation quicker.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
# Lets sums vectorise. Without "nnan" and "ninf", tests for NaN stay in the code.
REORDERED = {"reassoc", "contract", "nsz", "arcp"}


def kernel(signature: str, *, exact: bool = False) -> Callable[[Function], Function]:
    """An entry point that Python calls, with its one signature. `exact` forbids reordering arithmetic."""

    def decorate(function: Function) -> Function:
        fastmath = False if exact else REORDERED
        return cast(Function, numba.njit(signature, fastmath=fastmath, cache=True, **OPTIONS)(function))

    return decorate


def helper(function: Function) -> Function:
    """A function that only kernels call. It takes its caller's `exact`."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **OPTIONS)(function))
