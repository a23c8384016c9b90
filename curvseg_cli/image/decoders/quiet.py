"""Keep the libraries' remarks off stderr while curvseg reads, and only then."""

import logging
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_LOGGERS = ("tifffile", "imagecodecs")
_remarks: ContextVar[list[str] | None] = ContextVar("remarks", default=None)
_warning_filters = threading.RLock()


@contextmanager
def logged_remarks() -> Iterator[list[str]]:
    """Collect what tifffile and imagecodecs log in this thread. Other threads log as usual."""
    for name in _LOGGERS:
        logging.getLogger(name).addFilter(_divert)
    remarks: list[str] = []
    token = _remarks.set(remarks)
    try:
        yield remarks
    finally:
        _remarks.reset(token)


def _divert(record: logging.LogRecord) -> bool:
    remarks = _remarks.get()
    if remarks is not None:
        remarks.append(record.getMessage())
    return remarks is None


@contextmanager
def no_pillow_warnings() -> Iterator[None]:
    """Python has one list of warning filters for all threads, so hold this for headers, not for pixels."""
    with _warning_filters, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module=r"PIL\.")
        yield
