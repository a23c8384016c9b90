"""The entry point of the `curvseg` command."""

import atexit
import contextlib
import os
import sys
from typing import NoReturn

from curvseg_cli.batch.stopping import leave, watch_signals


def run() -> NoReturn:
    """Run the command as the whole of this process."""
    watch_signals()  # first of all, so that an early Ctrl-C shows no traceback
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its threads would spin, and images fill the cores
    from curvseg_cli.cli.main import exit_status

    status = exit_status(sys.argv[1:])
    # Exit in order, but without taking every object apart, which takes longer than an image does.
    atexit._run_exitfuncs()
    for stream in filter(None, (sys.stdout, sys.stderr)):
        with contextlib.suppress(OSError):
            stream.flush()
    leave(status)
