"""Faults that the user can mend. Each message is one line: the cause, and the flag that helps."""

import importlib.util
import shlex
import sys


class CurvsegError(Exception):
    """An input or an option that curvseg cannot work with."""


class ParameterError(CurvsegError, ValueError):
    """An option is out of range or contradicts another."""


class InputError(CurvsegError):
    """A file or an array cannot be read as an image or as outlines."""


class NotInTiles(InputError):
    """Its arguments are what cannot be done in tiles, and any advice."""

    def __str__(self) -> str:
        return ": ".join((f"{self.args[0]} cannot be done in tiles", *self.args[1:]))


def install_command(*libraries: str) -> str:
    """Names this very Python, since the `pip` that a shell finds may belong to another."""
    python = shlex.quote(sys.executable)
    pip = f"{python} -m pip" if importlib.util.find_spec("pip") else f"pip --python {python}"
    return f"{pip} install {shlex.join(libraries)}"


def cause_of(error: BaseException) -> str:
    """Any exception as the cause in a one-line error."""
    if isinstance(error, CurvsegError):
        return str(error)
    if isinstance(error, MemoryError):
        return "not enough memory; in a batch, fewer --jobs help"
    if isinstance(error, OSError) and error.strerror:
        return error.strerror[0].lower() + error.strerror[1:]
    detail = " ".join(str(error).split())
    return f"a fault in curvseg ({type(error).__name__}: {detail}); -v shows the traceback"
