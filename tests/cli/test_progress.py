"""What a batch says, on a terminal and in a log."""

import contextlib
import os
import pty
import re
from pathlib import Path

import pytest

from curvseg_cli.cli.wording import duration
from tests.command import (
    draw_many,
    finish,
    in_empty_folder,  # noqa: F401
    launch,
    segment,
)


def test_a_log_gets_plain_lines_and_a_closing_summary():
    draw_many("in", 3)
    segment("in/000.png", "-o", "out")
    Path("in/bad.png").touch()
    run = segment("in", "-o", "out", "--resume", "-j", "1")
    first, second, error, closing = run.err.split("\n")[:-1]
    assert first.startswith("[2/4] in/001.png: 1 object")
    assert second.startswith("[3/4] in/002.png: 1 object")
    assert error == "error: in/bad.png: the file is empty"
    assert re.fullmatch(r"2 done, 1 failed, 1 skipped; .* CPU \(start-up .*\), .* wall time", closing)


def test_a_terminal_gets_a_bar_with_the_time_left():
    draw_many("in", 4)
    screen, terminal = pty.openpty()
    process = launch("segment", "in", stderr=terminal, env=os.environ | {"TERM": "xterm"})
    os.close(terminal)
    shown = b""
    with contextlib.suppress(OSError), open(screen, "rb", buffering=0) as stream:  # noqa: PTH123
        while chunk := stream.read(4096):
            shown += chunk
    assert finish(process).status == 0
    assert re.search(rb"\[#{15}-{15}\] 2/4, \d+ s left", shown)
    assert shown.rsplit(b"\x1b[K", 1)[1].startswith(b"4 done, 0 failed")


@pytest.mark.parametrize(
    ("seconds", "words"),
    [(0.00123, "1.2 ms"), (0.5, "500 ms"), (12.34, "12.3 s"), (119.7, "2 min 00 s"), (7500, "2 h 05 min")],
)
def test_duration(seconds, words):
    assert duration(seconds) == words
