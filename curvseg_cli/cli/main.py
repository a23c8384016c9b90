"""The `curvseg` command with its subcommands. Whatever ends it becomes one line and an exit status."""

import glob
import io
import sys
import traceback
from collections.abc import Sequence

import click

from curvseg_cli.cli.compare import compare
from curvseg_cli.cli.messages import printable, write_message
from curvseg_cli.cli.segment import segment
from curvseg_cli.errors import ParameterError, cause_of
from curvseg_cli.version import VERSION

FAILED = 1
WRONG_USAGE = 2
READER_GONE = 141  # what a shell shows for a program that wrote to a closed pipe
EXAMPLES = """\b
Examples:
  curvseg segment cell.png
  curvseg segment scans/ -o outlines/ --resume
  curvseg compare outlines/ expected/
"""
HELP_WIDTH = 100  # columns at most


@click.group(
    commands=[segment, compare],
    epilog=EXAMPLES,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": HELP_WIDTH},
)
@click.version_option(VERSION, prog_name="curvseg", message="%(prog)s %(version)s")
def main() -> None:
    """Turn greyscale images into accurate, valid polygons."""


def exit_status(arguments: Sequence[str]) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):  # as standard error does, where the encoding lacks a letter
        sys.stdout.reconfigure(errors="backslashreplace")
    if sys.platform == "win32":  # whose shells leave this to the program
        arguments = [word for argument in arguments for word in _expanded(argument)]
    context = None
    try:
        with main.make_context("curvseg", list(arguments)) as context:
            main.invoke(context)
    except click.exceptions.Exit as stop:
        return stop.exit_code
    except click.exceptions.NoArgsIsHelpError as error:
        write_message(error.format_message() + "\n")
        return WRONG_USAGE
    except click.ClickException as error:
        return _complain(error.format_message(), error.exit_code)
    except ParameterError as error:
        return _complain(str(error), WRONG_USAGE)
    except BrokenPipeError:
        return READER_GONE
    except Exception as error:
        if context is not None and context.meta.get("verbose"):
            write_message("".join(printable(line) + "\n" for line in traceback.format_exc().splitlines()))
        return _complain(cause_of(error), FAILED)
    return 0


def _expanded(argument: str) -> list[str]:
    """Only by * and ?, which no name on Windows holds. Click would also expand [, % and $, which one may."""
    is_pattern = not argument.startswith("-") and ("*" in argument or "?" in argument)
    found = glob.glob(argument.replace("[", "[[]"), recursive=True) if is_pattern else []  # noqa: PTH207
    return [f"./{path}" if path.startswith("-") else path for path in sorted(found)] or [argument]


def _complain(cause: str, status: int) -> int:
    write_message(f"error: {printable(cause)}\n")
    return status
