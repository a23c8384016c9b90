"""The decorators that every kernel uses.

Kernels never allocate: Python passes in the output and scratch arrays. That lets them compile
without reference counting, which makes views free and compilation quicker. They take constants and
helpers only from this package, as `from curvseg_cli.MODULE import ...`, which the cache follows.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba.extending import register_jitable

from curvseg_cli.jit.kernel import Kernel, imported_kernels

Function = TypeVar("Function", bound=Callable[..., Any])

# `_nrt` is the one option that Numba's manual lacks, and a release without it would refuse it by name.
OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}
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
    """A function for kernels to call. It is compiled into each, with that kernel's `exact`.

    Left as a call, it would go to whichever copy the process linked first. Copies are optimised apart
    and round differently, so results would depend on what was compiled or loaded before.
    """
    return cast(Function, register_jitable(forceinline=True, **OPTIONS)(function))


inlined = helper  # marks one whose caller's loop would not vectorise around a call
