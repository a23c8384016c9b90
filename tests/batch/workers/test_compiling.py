import os
import signal

import pytest

from curvseg_cli.batch.workers.resources import usable_cores
from tests.command import draw, finish, is_gone, launch, wait_until, workers_of


@pytest.mark.skipif(usable_cores() < 2, reason="needs a second core")
def test_a_first_run_compiles_from_both_ends_and_leaves_no_process_when_killed(tmp_path):
    image, cache = draw(tmp_path / "a.png"), tmp_path / "cache"
    first = launch("segment", image, "-o", tmp_path / "out", env=os.environ | {"CURVSEG_CACHE": str(cache)})
    (second,) = workers_of(first, 1)
    first.send_signal(signal.SIGSTOP)
    before = len(list(cache.rglob("*.nbc")))
    try:
        wait_until(lambda: len(list(cache.rglob("*.nbc"))) > before)
    finally:
        first.kill()
    finish(first)
    assert wait_until(lambda: is_gone(second))
