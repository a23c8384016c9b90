"""The `curvseg` command, which then prints its own peak of resident memory in bytes. Needs Linux."""

import atexit
import re
from pathlib import Path

from curvseg_cli.cli import run


@atexit.register
def _print_peak() -> None:
    print(1024 * int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]))


run()
