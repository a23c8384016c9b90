"""The run that compiles writes the same bytes as the next."""

import subprocess
import sys

from curvseg_cli.jit.kernel import imported_kernels

# A sum that may be reordered, in a helper that LLVM would not inline of its own accord.
MODULE = """
import numpy as np
from curvseg_cli.jit.decorators import helper, kernel
@helper
def total(x):
    result = 0.0
    for i in range(len(x)):
        result += x[i] * x[i] / 3.0 + x[i] / 7.0
    for i in range(len(x)):
        result -= x[i] / (1.0 + x[i] * x[i])
    return result
@kernel("f8(f8[::1])")
def reordered(x):
    return total(x) - total(x[3:]) + total(x[7:])
@kernel("f8(f8[::1])", exact=True)
def exact(x):
    return total(x)
x = np.random.default_rng(0).normal(size=1003)
"""


def test_a_kernel_gives_the_same_bits_whatever_was_compiled_or_loaded_before(tmp_path, monkeypatch):
    (tmp_path / "sums.py").write_text(MODULE)
    monkeypatch.setenv("CURVSEG_CACHE", str(tmp_path / "cache"))

    def printed(code):
        command = [sys.executable, "-c", f"from sums import *; {code}"]
        return subprocess.run(command, cwd=tmp_path, check=True, capture_output=True).stdout.split()

    compiling = printed("print(reordered(x), exact(x))")
    *loading, in_python = printed("first = exact(x); print(reordered(x), first, total(x))")
    assert compiling == loading
    assert loading[1] == in_python


def test_no_kernel_calls_code_of_which_another_may_have_brought_its_own_copy():
    """The linker takes the first copy of such a function. One of Numba's own must be called from a helper."""
    assert imported_kernels
    for kernel in imported_kernels:
        (compiled,) = kernel.load().overloads.values()
        functions = compiled.library._get_module_for_linking().functions
        bodies = [function.name for function in functions if not function.is_declaration]
        shared = [name for name in bodies if kernel.py_func.__name__ not in name]
        assert not shared, kernel.py_func.__name__
