"""The output formats, as one table. Imports nothing heavy, and writes no result: the batch does.

A format's module has `render(subject) -> bytes`. One that covers the whole run has instead
`parts(subject)`, what it keeps of each image, and `render_run(records, warn)`, which joins those.
Either may have `warnings(subject)`, on what its file cannot say or what may mislead its reader,
and `notices(subject)`, which hold for many images alike and are said once in a run.
"""

import importlib
import importlib.util
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from curvseg_cli.errors import ParameterError, install_command
from curvseg_cli.writers.subject import Subject as Subject


class Format(NamedTuple):
    """Where a format's bytes go, and what it needs."""

    suffix: str | None = None  # of the file for each image
    run_file: str | None = None  # the one file for the whole run
    part_suffixes: tuple[str, ...] = ()  # the keys that `run_parts` gives
    libraries: tuple[str, ...] = ()  # optional ones, by their names to both pip and import
    may_be_named: bool = False  # whether an -o that ends in the suffix is that file, and not a folder
    is_binary: bool = False  # and so not for a terminal
    holds_classes: bool = False  # whether it says which class an object is of


REPORT = ".report.json"  # the suffix of the file that every image gets
OWN_FOLDER = ".curvseg"  # in the output folder, for what run-wide files are made of
PARTS = f"{OWN_FOLDER}/parts"
FORMATS = {
    "svg": Format(".svg", may_be_named=True),
    "geojson": Format(".geojson", may_be_named=True, holds_classes=True),
    "csv": Format(".csv", may_be_named=True, holds_classes=True),
    "table": Format(run_file="objects.csv", part_suffixes=(".table.rows",), holds_classes=True),
    "labels": Format(".labels.tif", is_binary=True, holds_classes=True),
    "mask": Format(".mask.png", is_binary=True),
    "overlay": Format(".overlay.png", is_binary=True),
    "coco": Format(run_file="coco.json", part_suffixes=(".coco.jsonl",), holds_classes=True),
    "yolo": Format(".txt", holds_classes=True),
    "imagej": Format(".rois.zip", libraries=("roifile",), is_binary=True, holds_classes=True),
    "dxf": Format(".dxf", libraries=("ezdxf",), may_be_named=True, holds_classes=True),
    "gpkg": Format(
        ".gpkg", libraries=("pyogrio", "rasterio"), may_be_named=True, is_binary=True, holds_classes=True
    ),
    "html": Format(run_file="index.html", part_suffixes=(".thumb.jpg", ".view.js", ".sizes.jsonl")),
}
DATASET = "dataset"  # no -f names it: it comes with -f yolo and --images
OUTPUTS = FORMATS | {DATASET: Format(run_file="data.yaml", part_suffixes=(".classes.json",))}
BY_ENDING = {row.suffix: name for name, row in FORMATS.items() if row.suffix and row.may_be_named}


def check_extras(formats: Iterable[str], coordinates: str) -> None:
    """Raise if a library that the run will need is not installed."""
    needs = {f"--format {name}": FORMATS[name].libraries for name in formats}
    if coordinates == "map":
        needs["--coordinates map"] = ("rasterio",)
    missing = [(flag, name) for flag in needs for name in needs[flag] if not importlib.util.find_spec(name)]
    if missing:
        flags = " and ".join(dict(missing))
        command = install_command(*dict.fromkeys(name for _, name in missing))
        raise ParameterError(f"{flags} cannot work until you run: {command}")


def load(formats: Iterable[str], coordinates: str) -> None:
    """Import now what would otherwise be imported for the first image."""
    for name in formats:
        _module(name)
    if coordinates == "map":
        _module("georeference")


def warnings(formats: Iterable[str], subject: Subject, hook: str = "warnings") -> list[str]:
    """What these formats have to say of one image, each thing once. The other `hook` is "notices"."""
    hooks = (getattr(module, hook) for module in map(_module, formats) if hasattr(module, hook))
    return list(dict.fromkeys(warning for warn in hooks for warning in warn(subject)))


def render(format_name: str, subject: Subject) -> bytes:
    """One image's file in a format that has a suffix, or its "evolution" drawing."""
    content: bytes = _module(format_name).render(subject)
    return content


def run_parts(format_name: str, subject: Subject) -> dict[str, bytes]:
    """What a run-wide format keeps of one image, by suffix."""
    return dict(zip(OUTPUTS[format_name].part_suffixes, _module(format_name).parts(subject), strict=True))


def render_run(
    format_name: str, folder: Path, reports: Iterable[Path], warn: Callable[[str], None] = lambda _: None
) -> Iterator[bytes]:
    """Stream the run-wide file of the results in `folder`, given the paths of their reports.

    `warn` gets a line for each thing that the file lacks, or on which the results disagree.
    """
    from curvseg_cli.writers.records import read_records

    yield from _module(format_name).render_run(read_records(folder, reports), warn)


def _module(name: str) -> ModuleType:
    return importlib.import_module(f"{__name__}.{name}")
