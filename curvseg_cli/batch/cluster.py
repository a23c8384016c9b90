"""The name under which the command of curvseg 0.1.0 sends its work to a Dask cluster."""

from curvseg_cli.errors import CurvsegError
from curvseg_cli.version import VERSION


class _Bundle:
    """Without it, that command would only be told that a module is missing."""

    def __call__(self) -> None:
        raise CurvsegError(f"a worker has curvseg {VERSION}, not 0.1.0: install the same one")
