"""The decorators that every kernel uses.

Kernels never allocate: Python passes in the output and scratch arrays. That lets them compile
without reference counting, which makes views free and compilation quicker. They take constants and
helpers only from this package, as `from curvseg_cli.MODULE import ...`, which the cache follows.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core.types.misc import unliteral

from curvseg_cli.jit.kernel import Kernel, imported_kernels

Function = TypeVar("Function", bound=Callable[..., Any])

OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    "_nrt": False,
    "no_cfunc_wrapper": True,
    "no_rewrites": True,  # they are for whole-array expressions, and take 4 % of the time to compile
}
# Lets sums vectorise. Without "nnan" and "ninf", tests for NaN stay in the code.
REORDERED = {"reassoc", "contract", "nsz", "arcp"}


def kernel(signature: str, *, exact: bool = False, common: bool = False) -> Callable[[Function], Function]:
    """An entry point that Python calls, with its one signature. `exact` forbids reordering arithmetic.

    Most runs that import a `common` kernel call it, so a first run compiles it ahead of time.
    """

    def decorate(function: Function) -> Function:
        entry = Kernel(function, signature, {"fastmath": False if exact else REORDERED, **OPTIONS}, common)
        imported_kernels.append(entry)
        return cast(Function, entry)

    return decorate


def helper(function: Function) -> Function:
    """A function that only kernels call. It takes its first caller's `exact`, so callers must agree."""
    return _callee(function)


def inlined(function: Function) -> Function:
    """A helper in the body of a loop that would not vectorise around a call."""
    return _callee(function, forceinline=True)


def _callee(function: Function, **options: bool) -> Function:
    """Numba would compile it again for each constant that it is called with: 7 % of a first run."""
    dispatcher: Any = numba.njit(no_cpython_wrapper=True, **options, **OPTIONS)(function)
    if template := getattr(dispatcher, "get_call_template", None):
        dispatcher.get_call_template = lambda types, named: template(tuple(map(unliteral, types)), named)
    return cast(Function, dispatcher)
