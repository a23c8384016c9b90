"""The `curvseg` command."""

import json
import sys
from pathlib import Path
from typing import Any

import click

from curvseg_cli.errors import CurvsegError
from curvseg_cli.parameters import resolve


@click.group()
def run() -> None:
    """Turn greyscale images into polygons."""


@run.command()
@click.argument("inputs", nargs=-1, required=True, type=Path)
@click.option("-o", "--output", default="curvseg-out", type=Path)
@click.option("-f", "--format", "formats", default="svg,geojson")
@click.option("-N", "--points", type=int)
@click.option("--preset")
@click.option("--epsilon", type=float)
@click.option("--omega", type=float)
@click.option("--f-min", type=float)
@click.option("--f-max", type=float)
@click.option("--lambda", "lambda_", type=float)
@click.option("--t-end", type=float)
@click.option("--start")
@click.option("--object")
@click.option("--levels")
@click.option("--channel")
@click.option("--min-area", type=float)
@click.option("--fit/--no-fit", default=None)
@click.option("--tolerance", type=float)
@click.option("--snapshots", type=float)
def segment(inputs: tuple[Path, ...], output: Path, formats: str, **options: Any) -> None:
    """Find the outlines in images."""
    from curvseg_cli import pipeline, writers
    from curvseg_cli.image.read import read_picture
    from curvseg_cli.stopwatch import Stopwatch

    parameters = resolve(**options)
    pipeline.warm_up(lambda: click.echo("compiling", err=True))
    output.mkdir(parents=True, exist_ok=True)
    failed = False
    for path in inputs:
        try:
            picture = read_picture(path, channel=parameters.channel)
            result, snapshots = pipeline.trace(picture, parameters, Stopwatch())
        except CurvsegError as error:
            click.echo(f"{path}: {error}", err=True)
            failed = True
            continue
        subject = writers.Subject(name=path.name, result=result, picture=picture, snapshots=snapshots)
        for name in formats.split(","):
            (output / f"{path.stem}{writers.FORMATS[name].suffix}").write_bytes(writers.render(name, subject))
        if snapshots:
            (output / f"{path.stem}.evolution.svg").write_bytes(writers.render_evolution(subject))
        (output / f"{path.stem}.report.json").write_text(json.dumps(result.report, indent=2))
    sys.exit(failed)
