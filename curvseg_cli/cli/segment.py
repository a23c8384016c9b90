"""The `segment` command. The numerical libraries are imported only once its flags have been checked."""

import gc
from typing import Any

import click

from curvseg_cli.cli.flags import FLAGS, FlagCommand
from curvseg_cli.cli.usage import check_inputs, check_messages, check_running, make_job, output_warnings

EXAMPLES = """\b
Examples:
  curvseg segment cell.png                    # results in curvseg-out/
  curvseg segment logo.png -N 60 -o logo.svg  # at most 60 vertices
  curvseg segment scans/ -o out/ -f csv,html  # a folder, on all cores
  curvseg segment scans/ -o out/ --resume     # only what is missing or stale
  curvseg segment cells/ --start masks/       # sharpen rough masks
  curvseg segment plates/ --like examples/    # find what is outlined there
  cat cell.png | curvseg segment - -o -       # GeoJSON through a pipe
  curvseg segment kanji.png -N 250 --epsilon 0.2 --omega 50000 \\
      --f-min -100 --f-max 100 --lambda 1 --t-end 0.025  # the paper's method

Exit status: 0 all done, 1 an image failed, 2 wrong usage, 130 interrupted.
"""


@click.command(cls=FlagCommand, params=FLAGS, epilog=EXAMPLES, short_help="Find the outlines in images.")
def segment(
    inputs: tuple[str, ...],
    jobs: int | None,
    scheduler: str | None,
    as_json: bool,
    quiet: bool,
    verbose: bool,
    **options: Any,
) -> None:
    """Find the outlines of the objects in images, as polygons in pixels.

    Each INPUT is an image file, a folder, which is searched with its subfolders, or - for standard
    input. No option is needed: the defaults are taken from each image.
    """
    job = make_job(**options)
    check_inputs(inputs, job)
    check_running(jobs, scheduler)
    check_messages(job, as_json, quiet, verbose)
    click.get_current_context().meta["verbose"] = verbose

    gc.disable()  # while the libraries load, collections find nothing and take a quarter of the time
    from curvseg_cli.batch.run import run_batch
    from curvseg_cli.cli.progress import Progress

    with Progress(verbosity=verbose - quiet, as_json=as_json, to_stdout=job.is_to_stdout) as progress:
        for warning in output_warnings(options["output"]):
            progress.warn(warning)
        run_batch(inputs, job, jobs, scheduler, progress)
    if progress.has_failures:
        raise click.exceptions.Exit(1)
