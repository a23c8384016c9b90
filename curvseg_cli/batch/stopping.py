"""End the process at once on a signal, and leave nothing behind.

A Python signal handler waits until the running kernel or decoder returns, and the exception that it
raises can be swallowed on its way up. So a thread waits for the signal, tidies up and dies of it.
"""

import contextlib
import os
import signal
import socket
import sys
import threading
from collections.abc import Callable, Iterable
from typing import NoReturn

SIGNALLED = 128  # plus the signal's number is the exit status, as shells have it

_lock = threading.RLock()
_cleanups: list[Callable[[], object]] = []
_caught: list[int] = []


def uninterrupted() -> contextlib.AbstractContextManager[object]:
    """A short stretch that a stop waits for, and that never begins once a stop has."""
    return _lock


def add_cleanup(cleanup: Callable[[], object]) -> None:
    """Have this called if the process is stopped. The last one added is called first."""
    with _lock:
        _cleanups.append(cleanup)


def remove_cleanup(cleanup: Callable[[], object]) -> None:
    with _lock:
        _cleanups.remove(cleanup)


def watch_signals() -> None:
    """Stop on Ctrl-C, on SIGTERM and, except under nohup, when the terminal goes."""
    numbers = [signal.SIGINT, signal.SIGTERM]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        numbers.append(signal.SIGHUP)
    _watch(numbers)


def watch_as_worker(wait_for_parent: Callable[[], object]) -> None:
    """In a new worker: stop on SIGTERM, and when the parent is gone. Ctrl-C is for the parent to answer."""
    global _lock
    _lock = threading.RLock()
    _cleanups.clear()
    _watch([signal.SIGTERM])
    for name in ("SIGINT", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)

    def stop_with_parent() -> None:
        wait_for_parent()
        _stop(signal.SIGTERM)

    threading.Thread(target=stop_with_parent, daemon=True).start()


def leave(status: int) -> NoReturn:
    """Exit at once, unless a signal has come first."""
    with _lock:
        if _caught:
            _stop(_caught[0])
        os._exit(status)


def _watch(numbers: Iterable[int]) -> None:
    receiver, sender = socket.socketpair()
    sender.setblocking(False)
    signal.set_wakeup_fd(sender.detach(), warn_on_full_buffer=False)
    for number in numbers:
        signal.signal(number, lambda caught, _: _caught.append(caught))
    threading.Thread(target=lambda: _stop(receiver.recv(1)[0]), daemon=True).start()


def _stop(number: int) -> NoReturn:
    with _lock:
        for cleanup in reversed(_cleanups.copy()):
            with contextlib.suppress(Exception):
                cleanup()
        with contextlib.suppress(Exception):
            _die_of(number)
        os._exit(SIGNALLED + number)  # on Windows, and as the first process of a container


def _die_of(number: int) -> None:
    """A shell ends its loop or script only if the program died of the signal: no exit status will do."""
    if sys.platform != "win32":
        import ctypes

        ctypes.pythonapi.PyOS_setsig(number, None)  # signal.signal(number, SIG_DFL), but in any thread
        signal.raise_signal(number)
