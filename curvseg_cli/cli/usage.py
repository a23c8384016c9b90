"""From the flags of `segment` to a job. Whatever is wrong with them is a ParameterError."""

import importlib.util
import os
import re
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from curvseg_cli.batch.job import STDIO, Job
from curvseg_cli.cli.pixel_size import parse_pixel_size
from curvseg_cli.errors import InputError, ParameterError, install_command
from curvseg_cli.parameters import STARTS, resolve
from curvseg_cli.writers import BY_ENDING, DATASET, FORMATS, check_extras

DEFAULT_FORMATS = ("svg", "geojson")
DPI_RANGE = (1e-3, 1e9)  # from 25 m a pixel to 0.025 nm
SWITCHES = ("resume", "keep_suffix", "overwrite", "strict")
CONVERSIONS = {  # how to get the formats that curvseg does not write, by their endings
    "pdf eps ps ai emf wmf": "write -o NAME.svg and convert that with Inkscape",
    "shp kml kmz gml fgb": "write -o NAME.gpkg and convert that with ogr2ogr or QGIS",
    "dwg gcode nc": "write -o NAME.dxf and open that in a CAD or CAM program",
    "xls xlsx ods tsv": "write -o NAME.csv and open that in a spreadsheet",
    "png jpg jpeg tiff bmp webp": "-f overlay or -f mask writes a PNG into it",
    "json": "-o NAME.geojson names a file, and -f coco writes coco.json into a folder",
}

# os.path's questions give False where those of Path raise, as for a name that is too long.
exists, is_folder, is_file = os.path.exists, os.path.isdir, os.path.isfile


def make_job(
    *,
    output: str,
    formats: tuple[str, ...],
    images: str | None,
    page: str | None,
    coordinates: str,
    dpi: float | None,
    pixel_size: str | None,
    **options: Any,
) -> Job:
    switches = {name: options.pop(name) for name in SWITCHES}
    parameters = resolve(**options)
    if parameters.classes:
        parameters = replace(parameters, classes=_classes_file(parameters.classes))
    start = parameters.start
    require(
        start in STARTS or is_file(start) or is_folder(start),
        f"--start must be {', '.join(STARTS)}, a file or a folder, and {start} is none of them",
    )
    require(coordinates in ("pixel", "map"), f"--coordinates must be pixel or map, not {coordinates!r}")
    low, high = DPI_RANGE
    require(dpi is None or low <= dpi <= high, f"--dpi must be from {low:g} to {high:g}, not {dpi}")
    folder, file, chosen = _destination(output, _format_names(formats))
    require(coordinates == "pixel" or "geojson" in chosen, "--coordinates map applies only to -f geojson")
    require(images is None or is_folder(images), f"--images must be a folder, and {images} is none")
    job = Job(
        parameters=parameters,
        formats=(*chosen, DATASET) if images and folder and "yolo" in chosen else chosen,
        images=Path(os.path.realpath(images)) if images else None,
        folder=folder,
        file=file,
        page=_page(page),
        coordinates=coordinates,
        dpi=dpi,
        pixel_size=None if pixel_size is None else parse_pixel_size(pixel_size),
        **switches,
    )
    if folder is None:
        needs = {"--page all": page == "all", "--snapshots": parameters.snapshots, "--resume": job.resume}
        for flag, given in needs.items():
            require(not given, f"{flag} needs a folder for -o, not {output}")
    check_extras(chosen, coordinates)
    return job


def check_inputs(inputs: tuple[str, ...], job: Job) -> None:
    require(all(inputs), "an INPUT is empty")
    if STDIO in inputs:
        require(inputs.count(STDIO) == 1, "standard input (-) can be read only once")
        require(sys.stdin is not None and not sys.stdin.isatty(), "- needs an image on standard input")
    is_one_image = inputs == (STDIO,) or (len(inputs) == 1 and not is_folder(inputs[0]))
    require(bool(job.folder) or is_one_image, "-o must be a folder for several inputs or a folder of them")


def check_running(jobs: int | None, scheduler: str | None) -> None:
    require(jobs is None or jobs >= 1, f"--jobs must be at least 1, not {jobs}")
    if scheduler is not None:
        require(bool(scheduler.strip()), "--scheduler needs an address, such as tcp://HOST:8786")
        has_dask = importlib.util.find_spec("distributed") is not None
        require(has_dask, f"--scheduler cannot work until you run: {install_command('distributed')}")


def check_messages(job: Job, as_json: bool, quiet: bool, verbose: bool) -> None:
    require(not (quiet and verbose), "--quiet and --verbose contradict each other: give one")
    require(not (as_json and job.is_to_stdout), "--json and -o - both need standard output: give one")
    require(sys.stdout is not None or not (as_json or job.is_to_stdout), "standard output is closed")
    if job.is_to_stdout and FORMATS[job.formats[0]].is_binary and sys.stdout.isatty():
        raise ParameterError(f"-f {job.formats[0]} is not text: redirect it, or give -o a folder")


def output_warnings(output: str) -> list[str]:
    """On a new folder that is named like a file. Scripts may rely on getting the folder."""
    ending = Path(output).suffix.lower()
    ways = {
        Path(f"NAME{row.suffix or row.run_file}").suffix: f"-f {name} writes such a file into it"
        for name, row in FORMATS.items()
    }
    ways |= {f".{other}": way for others, way in CONVERSIONS.items() for other in others.split()}
    if ending in BY_ENDING or ending not in ways or exists(output) or output.endswith(("/", os.sep)):
        return []
    return [f"-o {output} is taken for a folder, which a final / confirms: {ways[ending]}"]


def require(holds: bool, message: str) -> None:
    if not holds:
        raise ParameterError(message)


def _classes_file(given: str) -> str:
    """Its absolute path, for workers elsewhere. A fault in it is one error, and not one for each image."""
    from curvseg_cli.read.classes import read_classes

    require(is_file(given) or not exists(given), f"--classes {given} must be an ordinary file")
    try:
        read_classes(Path(given))
    except InputError as error:
        raise ParameterError(str(error)) from error
    return str(Path(given).absolute())


def _format_names(lists: tuple[str, ...]) -> tuple[str, ...]:
    chosen = [name for text in lists for name in text.lower().replace(",", " ").split() or [text]]
    for name in chosen:
        require(name in FORMATS, f"--format must be among {', '.join(FORMATS)}, not {name!r}")
    return tuple(dict.fromkeys(chosen))


def _destination(output: str, formats: tuple[str, ...]) -> tuple[Path | None, Path | None, tuple[str, ...]]:
    """The folder or else the file, of which standard output has neither, and the formats that go there."""
    require(bool(output), "-o is empty: give . for the current folder")
    if output == STDIO:
        formats = formats or ("geojson",)
        require(len(formats) == 1, "-o - takes one --format")
        require(bool(FORMATS[formats[0]].suffix), f"-f {formats[0]} covers a folder, so -o must be one")
        return None, None, formats
    path = Path(os.path.realpath(output))
    by_ending = BY_ENDING.get(Path(output).suffix.lower())
    if by_ending and not is_folder(output) and not output.endswith(("/", os.sep)):
        only = (by_ending,)
        require(formats in ((), only), f"-o {output} takes only -f {by_ending}: give a folder for more")
        return None, path, only
    if os.path.lexists(output) and not is_folder(path):
        raise ParameterError(f"-o {output} is not a folder, and a file must end in {', '.join(BY_ENDING)}")
    return path, None, formats or DEFAULT_FORMATS


def _page(text: str | None) -> int | Literal["all"] | None:
    if text is None:
        return None
    if text == "all":
        return "all"
    is_number = re.fullmatch(r"0*[1-9][0-9]{0,17}", text.strip()) is not None
    require(is_number, f"--page must be a number from 1 up, or all, not {text!r}")
    return int(text)
