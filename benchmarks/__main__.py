"""Run the benchmarks and rewrite their tables in the docs."""

import importlib
import shutil
import time

import click

import curvseg_cli.pipeline  # noqa: F401  # which registers the kernels
from benchmarks import tables
from curvseg_cli.jit.kernel import compile_missing

# Each part is a module whose `measure(short)` gives the Markdown tables for its place in a page of the docs.
PAGES = {
    "route": "performance",
    "step": "performance",
    "startup": "performance",
    "scaling": "performance",
    "labels": "performance",
    "memory": "performance",
    "batch": "performance",
    "accuracy": "accuracy",
    "like": "examples",
    "curves": "accuracy",
    "colours": "colours",
    "stages": "accuracy",
    "measurements": "accuracy",
}
NEED_POTRACE = {"route", "accuracy", "curves"}


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(list(PAGES)))
@click.option("--short", is_flag=True, help="Only try the parts, on small inputs, and write nothing.")
def main(parts: tuple[str, ...], short: bool) -> None:
    parts = parts or tuple(PAGES)
    if NEED_POTRACE.intersection(parts) and not shutil.which("potrace"):
        raise click.ClickException("potrace is not on the PATH: install the system's package of that name")
    compile_missing()
    for part in parts:
        began = time.perf_counter()
        text = "\n\n".join(importlib.import_module(f"benchmarks.{part}").measure(short))
        click.echo(f"## {part} ({time.perf_counter() - began:.0f} s)\n\n{text}\n")
        if not short:
            tables.rewrite(tables.DOCS / f"{PAGES[part]}.md", part, text, f"make bench PARTS={part}")


if __name__ == "__main__":
    main()
