import importlib
import pkgutil

import pytest

import curvseg_cli
from curvseg_cli.jit.kernel import compile_missing, imported_kernels


@pytest.fixture(scope="session", autouse=True)
def compiled_kernels():
    """With a cold cache, the first command to run would print one more line and start one more process."""
    for module in pkgutil.walk_packages(curvseg_cli.__path__, "curvseg_cli."):
        if "kernels" in module.name:
            importlib.import_module(module.name)
    compile_missing()
    for kernel in imported_kernels:  # waits for those that another test process is compiling
        kernel.load()
