"""Help, and what is refused before any work."""

import re
import sys
from pathlib import Path

import pytest

from curvseg_cli import __version__
from curvseg_cli.cli.segment import segment as command
from tests.command import (
    curvseg,
    draw,
    finish,
    in_empty_folder,  # noqa: F401
    launch,
    segment,
)

WRONG = {
    "-N 2": "--points",
    "-N many": "--points",
    "--epsilon 1": "--epsilon",
    "--epsilon nan": "--epsilon",
    "--omega inf": "--omega",
    "--f-min 5": "--f-min",
    "--f-max -5": "--f-max",
    "--lambda 0": "--lambda",
    "--t-end -1": "--t-end",
    "--levels 3": "--levels",
    "--start nowhere": "--start",
    "--preset best": "--preset",
    "--max-pixels 0": "--max-pixels",
    "--dpi 0": "--dpi",
    "--pixel-size 0.3": "--pixel-size",
    "--pixel-size 0um": "--pixel-size",
    "--pixel-size 1e999m": "--pixel-size",
    "--pixel-size 2inch": "--pixel-size",
    "--dpi nan": "--dpi",
    "--page 0": "--page",
    "--page last": "--page",
    "--jobs 0": "--jobs",
    "--scheduler=": "--scheduler",
    "--coordinates utm": "--coordinates",
    "-f svg,pdf": "pdf",
    "--format=": "--format",
    "--output=": "-o",
    "--colour": "--colour",
    "-N 50 --tolerance 1": "--tolerance",
    "--no-fit --tolerance 1": "--no-fit",
    "--levels 0,255 --object dark": "--object",
    "--coordinates map -f svg": "geojson",
    "-q -v": "--quiet",
    "-o - --json": "--json",
    "-o - -f svg,csv": "--format",
    "-o - -f html": "folder",
    "-o a.svg -f csv": "-f svg",
    "-o a.svg --page all": "--page all",
    "-o a.svg --snapshots 0.001": "--snapshots",
    "-o a.svg --resume": "--resume",
    "-o a.svg b.png": "folder",
    "-o a.png": "not a folder",
    "- -": "once",
}


@pytest.mark.parametrize(("flags", "named"), WRONG.items())
def test_wrong_usage_gets_one_line_and_writes_nothing(flags, named):
    draw("a.png")
    run = segment("a.png", *flags.split())
    assert (run.status, run.out) == (2, b"")
    assert re.fullmatch(r"error: .*\n", run.err)
    assert named in run.err
    assert list(Path().iterdir()) == [Path("a.png")]


@pytest.mark.parametrize(
    ("flags", "library"),
    [
        ("-f dxf", "ezdxf"),
        ("-f imagej", "roifile"),
        ("--coordinates map", "rasterio"),
        ("--scheduler tcp://127.0.0.1:0", "distributed"),
    ],
)
def test_a_missing_extra_is_named_before_any_work(flags, library, monkeypatch):
    monkeypatch.setitem(sys.modules, library, None)
    run = segment(draw("a.png"), *flags.split())
    assert run.status == 2
    assert f"{sys.executable} -m pip install {library}" in run.err
    assert not Path("curvseg-out").exists()


@pytest.mark.parametrize(
    ("words", "status"),
    [("--help", 0), ("--version", 0), ("segment --help", 0), ("compare -h", 0), ("segment a.png -N 1", 2)],
)
def test_help_and_usage_errors_load_no_numerical_library(words, status):
    prelude = "import atexit; atexit.register(lambda: print(*sys.modules, file=sys.stderr))"
    run = finish(launch(*words.split(), prelude=prelude))
    loaded = set(run.err.split())
    assert run.status == status
    assert "click" in loaded
    assert not loaded & {"numpy", "numba", "shapely", "PIL"}


def test_version():
    assert curvseg("--version") == (0, f"curvseg {__version__}\n".encode(), "")


def test_no_arguments_show_the_commands():
    run = curvseg()
    assert run.status == 2
    assert "segment" in run.err and "compare" in run.err


def test_help_and_manual_hold_every_flag():
    shown = segment("--help").out.decode()
    manual = (Path(__file__).parents[2] / "docs/usage.md").read_text(encoding="utf-8")
    flags = [flag for option in command.params[1:] for flag in (*option.opts, *option.secondary_opts)]
    assert [flag for flag in flags if flag not in shown or f"`{flag}" not in manual] == []


@pytest.mark.parametrize("name", ["c.png", "coco.json", "a.TIF", "index.html", "a.txt", "rois.zip"])
def test_a_new_folder_that_is_named_like_a_file_gives_a_warning(name):
    image = draw("image.png")
    assert f"-o {name} is taken for a folder" in segment(image, "-o", name).err
    assert Path(name, "image.svg").is_file()
    for output in (name, f"new/{name}/", "run.2", "a.svg"):
        assert "warning" not in segment(image, "-o", output).err


@pytest.mark.parametrize(
    ("name", "way"), [("x.pdf", "NAME.svg"), ("x.EPS", "Inkscape"), ("x.shp", "NAME.gpkg")]
)
def test_a_format_that_is_not_written_is_told_the_way_to_it(name, way):
    said = segment(draw("image.png"), "-o", name).err
    assert f"-o {name} is taken for a folder" in said and way in said
