"""What holds for every format."""

import importlib.util
import os
import subprocess
import sys
from pathlib import Path

import pytest

from curvseg_cli import writers
from curvseg_cli.errors import CurvsegError
from tests.writers.subjects import AWKWARD_NAME, subject_of

ROOT = Path(__file__).parents[2]

WRITE_ALL = """
import pathlib, sys, time
time.time = lambda: float(sys.argv[2])
from curvseg_cli.writers import FORMATS
from tests.writers.subjects import finish, store, subject_of
folder = pathlib.Path(sys.argv[1])
for name in sys.argv[3:]:
    store(folder, subject_of(name=name, dpi=(300, 300)), FORMATS, wall_seconds=time.time())
finish(folder, "coco"), finish(folder, "html")
finish(folder, "table")
"""

NEW_IMPORTS = """
import sys
from curvseg_cli import writers
light = not {"numpy", "shapely", "PIL"} & set(sys.modules)
from tests.writers.subjects import subject_of
subject, before = subject_of(), set(sys.modules)
writers.render("svg", subject), writers.render("geojson", subject)
print(light, [name for name in set(sys.modules) - before - {"colorsys"} if "curvseg_cli" not in name])
"""


def python(script, *arguments, **environment):
    command = [sys.executable, "-c", script, *arguments]
    return subprocess.run(
        command, cwd=ROOT, env=os.environ | environment, check=True, capture_output=True, text=True
    )


def test_bytes_do_not_depend_on_clock_folder_order_or_hash_seed(tmp_path):
    python(WRITE_ALL, tmp_path / "one", "1e9", "a.png", "b.png", PYTHONHASHSEED="1")
    python(WRITE_ALL, tmp_path / "two", "2e9", "b.png", "a.png", PYTHONHASHSEED="2")
    one, two = (
        {
            path.relative_to(folder): path.read_bytes()
            for path in folder.rglob("*")
            if path.is_file() and not path.name.endswith(".report.json")
        }
        for folder in (tmp_path / "one", tmp_path / "two")
    )
    assert len(one) == 2 * 15 + 3
    assert one == two


def test_the_table_is_light_and_the_default_formats_import_no_library():
    assert python(NEW_IMPORTS).stdout == "True []\n"


@pytest.mark.parametrize("name", ["geojson", "labels", "mask", "overlay", "yolo", "imagej", "dxf", "gpkg"])
def test_formats_without_a_name_are_untouched_by_it(name):
    assert writers.render(name, subject_of(name=AWKWARD_NAME)) == writers.render(name, subject_of())


def test_missing_libraries_are_named_with_their_flags_and_the_command(monkeypatch):
    writers.check_extras(writers.FORMATS, "map")
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    writers.check_extras(["svg", "geojson", "csv", "mask", "overlay", "coco", "yolo", "html"], "pixel")
    with pytest.raises(CurvsegError, match=r"^--format imagej .* install roifile$"):
        writers.check_extras(["svg", "imagej"], "pixel")
    with pytest.raises(CurvsegError, match=r"dxf and --coordinates map .* install ezdxf rasterio$"):
        writers.check_extras(["dxf"], "map")
    with pytest.raises(CurvsegError, match=r"^--format gpkg and --coordinates .* install pyogrio rasterio$"):
        writers.check_extras(["gpkg"], "map")
