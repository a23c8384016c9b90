import io
import os
import subprocess
import sys

import numpy as np
import pyogrio.raw
import pytest
import shapely
from ezdxf import recover

from curvseg_cli.writers import render
from tests.writers.subjects import BODY, FIGURE, HEIGHT, subject_of


def drawing_of(subject):
    drawing, auditor = recover.read(io.BytesIO(render("dxf", subject)))
    assert not auditor.has_errors and not auditor.has_fixes
    return drawing


@pytest.mark.parametrize(("dpi", "pixel", "units"), [(None, (1, 1), 0), ((254, 127), (0.1, 0.2), 4)])
def test_lands_upright_and_in_its_true_size(dpi, pixel, units):
    drawing = drawing_of(subject_of(dpi=dpi))
    assert (drawing.acad_release, drawing.header["$INSUNITS"]) == ("R2000", units)
    lines = list(drawing.modelspace())
    assert all(line.dxftype() == "LWPOLYLINE" and line.closed for line in lines)
    assert [line.dxf.layer for line in lines] == ["OUTLINES", "HOLES", "OUTLINES", "OUTLINES"]
    rings = [BODY.exterior, BODY.interiors[0], *(polygon.exterior for polygon in FIGURE[1:])]
    for line, ring in zip(lines, rings, strict=True):
        x, y = np.transpose(ring.coords[:-1])
        assert np.array(line.get_points("xy")) == pytest.approx(np.column_stack([x, HEIGHT - y]) * pixel)


def test_gdal_reads_it_too(tmp_path):
    (tmp_path / "figure.dxf").write_bytes(render("dxf", subject_of()))
    lines = shapely.from_wkb(pyogrio.raw.read(tmp_path / "figure.dxf")[2])
    assert shapely.length(lines).sum() == pytest.approx(shapely.length(FIGURE).sum())


def test_is_quiet_without_a_writable_home(tmp_path):
    (tmp_path / "file").touch()
    home = dict.fromkeys(("HOME", "XDG_CACHE_HOME"), str(tmp_path / "file"))
    command = [sys.executable, "-c", "import curvseg_cli.writers.dxf"]
    assert subprocess.run(command, env=os.environ | home, capture_output=True, check=True).stderr == b""


def test_no_objects_give_an_empty_drawing():
    assert len(drawing_of(subject_of([])).modelspace()) == 0
