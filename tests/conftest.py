import pytest

from curvseg_cli.pipeline import warm_up


@pytest.fixture(scope="session", autouse=True)
def compiled_kernels():
    """With a cold cache, the first command to run would print one more line and start one more process."""
    warm_up(lambda: None)
