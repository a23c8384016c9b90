"""Writing to the terminal: talk on standard error, data on standard output."""

import contextlib
import sys
import threading

from curvseg_cli.errors import CurvsegError, cause_of

PARTING_SECONDS = 0.1  # that a stop waits for a stalled standard error


def printable(text: str) -> str:
    """The text on one line, with an escape for each character that a terminal would obey or not show."""
    return text if text.isprintable() else "".join(map(_shown, text))


def _shown(character: str) -> str:
    if "\udc80" <= character <= "\udcff":  # stands for a byte that is not in the file system's encoding
        return f"\\x{ord(character) - 0xDC00:02x}"
    return character if character.isprintable() else character.encode("unicode_escape").decode()


def write_message(text: str) -> None:
    """A run goes on when nobody reads its messages, or when there is no room for them."""
    if sys.stderr is not None:
        with contextlib.suppress(OSError):
            sys.stderr.write(text)
            sys.stderr.flush()


def write_parting_message(text: str) -> None:
    """For a process that is being stopped, which must not wait on a pipe that nobody empties."""
    writer = threading.Thread(target=write_message, args=(text,), daemon=True)
    writer.start()
    writer.join(PARTING_SECONDS)


def write_data(content: bytes) -> None:
    try:
        while content:  # an unbuffered stream may take only a part
            content = content[sys.stdout.buffer.write(content) :]
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise CurvsegError(f"cannot write to standard output: {cause_of(error)}") from error
