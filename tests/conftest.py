import pytest

import curvseg_cli.pipeline  # noqa: F401  # which registers the kernels
from curvseg_cli.jit.decorators import load_kernels


@pytest.fixture(scope="session", autouse=True)
def compiled_kernels():
    """With a cold cache, the first command to run would print one more line and start one more process."""
    load_kernels()
