"""Keep the libraries' remarks off stderr while curvseg reads, and only then."""

import logging
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_LOGGERS = ("tifffile", "imagecodecs")
_silent = ContextVar("silent", default=False)
_warning_filters = threading.RLock()


@contextmanager
def no_library_logs() -> Iterator[None]:
    """Drop what tifffile and imagecodecs log in this thread. Other threads log as usual."""
    for name in _LOGGERS:
        logging.getLogger(name).addFilter(_may_log)
    token = _silent.set(True)
    try:
        yield
    finally:
        _silent.reset(token)


def _may_log(_record: logging.LogRecord) -> bool:
    return not _silent.get()


@contextmanager
def no_pillow_warnings() -> Iterator[None]:
    """Python has one list of warning filters for all threads, so hold this for headers, not for pixels."""
    with _warning_filters, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module=r"PIL\.")
        yield
