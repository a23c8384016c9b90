"""Turn greyscale images into polygons. Only the names in `__all__` are public."""

import importlib
from typing import TYPE_CHECKING

from curvseg_cli.errors import CurvsegError
from curvseg_cli.version import VERSION

if TYPE_CHECKING:
    from curvseg_cli.api import segment
    from curvseg_cli.result import Result

__all__ = ["CurvsegError", "Result", "__version__", "segment"]
__version__ = VERSION


def __getattr__(name: str) -> object:
    """Import the numerical code on first use, so that `curvseg --help` does without it."""
    if name in __all__:
        return getattr(importlib.import_module("curvseg_cli.api"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
