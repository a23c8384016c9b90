"""The `compare` command. The numerical libraries are imported only once it runs."""

import json
import math
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

from curvseg_cli.cli.messages import printable
from curvseg_cli.cli.usage import exists, is_folder, require
from curvseg_cli.parameters import DEFAULT_MAX_OUTLINE, DEFAULT_MAX_PIXELS

if TYPE_CHECKING:
    from curvseg_cli.compare.compare import Comparison

EXAMPLES = """\b
Examples:
  curvseg compare curvseg-out/cell.geojson expected/cell.geojson
  curvseg compare curvseg-out/cell.geojson cell-mask.png --min-iou 0.95
  curvseg compare curvseg-out expected --json
"""
LIMIT = click.IntRange(min=1)
LOCATION = click.Path(path_type=Path, readable=False)


@click.command(epilog=EXAMPLES, short_help="Check results against reference outlines or masks.")
@click.argument("result", type=LOCATION)
@click.argument("reference", type=LOCATION)
@click.option(
    "--max-distance",
    default=1.0,
    show_default=True,
    metavar="PX",
    help="Fail if the outlines are further apart anywhere, measured both ways and along edges.",
)
@click.option(
    "--min-iou",
    default=0.99,
    show_default=True,
    metavar="0..1",
    help="Fail if the shared area is a smaller part of the area that either covers.",
)
@click.option("--ignore-counts", is_flag=True, help="Allow the numbers of objects and holes to differ.")
@click.option(
    "--max-pixels", type=LIMIT, default=DEFAULT_MAX_PIXELS, metavar="N", help="Refuse a larger mask."
)
@click.option(
    "--max-outline", type=LIMIT, default=DEFAULT_MAX_OUTLINE, metavar="PX", help="Refuse a busier file."
)
@click.option("--json", "as_json", is_flag=True, help="Print the figures as JSON, one line for each pair.")
def compare(
    result: Path,
    reference: Path,
    max_distance: float,
    min_iou: float,
    ignore_counts: bool,
    as_json: bool,
    **limits: int,
) -> None:
    """Check that RESULT shows the same shapes as REFERENCE.

    Each is GeoJSON, our SVG or a mask image, or both are folders, whose files are matched by name.
    The exit status is 0 if all agree, and 1 if any differ, have no partner or cannot be read.
    """
    wanted = "a finite number of px, 0 or more"
    require(0 <= max_distance < math.inf, f"--max-distance must be {wanted}, not {max_distance:g}")
    require(0 <= min_iou <= 1, f"--min-iou must be from 0 to 1, not {min_iou:g}")
    from curvseg_cli.compare.compare import Thresholds, compare_files, compare_folders

    thresholds = Thresholds(max_distance, min_iou, ignore_counts, **limits)
    if folders := _are_folders(result, reference):
        comparisons = compare_folders(result, reference, thresholds)
    else:
        comparisons = iter([compare_files(result, reference, thresholds)])
    verdicts = []
    for comparison in comparisons:
        _show(comparison, as_json)
        verdicts.append(comparison.agree)
    if folders:
        click.echo(f"{sum(verdicts)} of {len(verdicts)} agree", err=as_json)
    if not all(verdicts):
        raise click.exceptions.Exit(1)


def _are_folders(result: Path, reference: Path) -> bool:
    """A path that cannot be looked at counts as the other's kind, so that reading it gives the cause."""
    kinds = {is_folder(path) for path in (result, reference) if exists(path)}
    require(len(kinds) < 2, "RESULT and REFERENCE must be two files or two folders")
    return True in kinds


def _show(comparison: "Comparison", as_json: bool) -> None:
    for warning in comparison.warnings:
        click.echo(printable(f"warning: {warning}"), err=True)
    if comparison.error:
        click.echo(printable(f"error: {comparison.error}"), err=True)
    if as_json:
        click.echo(json.dumps({"agree": comparison.agree} | asdict(comparison)))
    elif not comparison.error:
        verdict = "agrees" if comparison.agree else "DIFFERS"
        click.echo(printable(f"{comparison.result or comparison.reference} {verdict}{_figures(comparison)}"))
        for difference in comparison.differences:
            click.echo(printable(f"  {difference}"))


def _figures(comparison: "Comparison") -> str:
    if comparison.objects is None or comparison.holes is None:
        return ""
    figures = [f"IoU {comparison.iou:.4f}"]
    if comparison.max_distance is not None:
        figures.append(f"mean distance {comparison.mean_distance:.3f} px")
        figures.append(f"largest {comparison.max_distance:.3f} px")
    for name, counts in (("objects", comparison.objects), ("holes", comparison.holes)):
        figures.append(f"{name} {counts['result']} vs {counts['reference']}")
    if comparison.by_label:
        figures.append("compared label by label")
    return f": {', '.join(figures)}"
