"""Any exception as the cause in a one-line error."""

from curvseg_cli.errors import CurvsegError


def cause_of(error: BaseException) -> str:
    if isinstance(error, CurvsegError):
        return str(error)
    if isinstance(error, MemoryError):
        return "not enough memory; in a batch, fewer --jobs help"
    if isinstance(error, OSError) and error.strerror:
        return error.strerror[0].lower() + error.strerror[1:]
    detail = " ".join(str(error).split())
    return f"a fault in curvseg ({type(error).__name__}: {detail}); -v shows the traceback"
