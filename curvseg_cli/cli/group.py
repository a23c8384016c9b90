"""The `curvseg` command and its subcommands."""

import click

from curvseg_cli.cli.compare import compare
from curvseg_cli.cli.segment import segment
from curvseg_cli.version import VERSION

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
