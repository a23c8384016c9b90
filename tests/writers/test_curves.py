"""Curves in the formats that hold or draw them."""

import io
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from ezdxf import path, recover

from curvseg_cli.result import Result
from curvseg_cli.writers import overlay, render
from tests.writers.subjects import HEIGHT, LENS, drawn, pixels_of, subject_of

T = np.linspace(0, 1, 200)[:, None]
WEIGHTS = np.hstack([(1 - T) ** 3, 3 * (1 - T) ** 2 * T, 3 * (1 - T) * T**2, T**3])
SHAPE = shapely.Polygon(np.concatenate(WEIGHTS @ LENS.controls))


def curved(**fields):
    return subject_of([SHAPE.simplify(2)], curves=[[LENS]], **fields)


def test_svg_has_lines_and_cubics_that_draw_the_shape():
    content = render("svg", curved())
    assert (
        ElementTree.fromstring(content).find("{*}path").get("d") == "M40 50C50 10 110 10 120 50L80 70L40 50Z"
    )
    assert drawn(content, zoom=4)[..., 3].sum() / 255 / 16 == pytest.approx(SHAPE.area, rel=0.002)


def test_dxf_has_a_spline_of_the_same_shape_that_closes_without_the_flag():
    drawing, auditor = recover.read(io.BytesIO(render("dxf", curved(dpi=(254, 127)))))
    (spline,) = drawing.modelspace()
    assert not auditor.has_errors and not auditor.has_fixes
    assert (spline.dxftype(), spline.closed, spline.dxf.layer) == ("SPLINE", False, "OUTLINES")
    assert tuple(spline.control_points[0]) == tuple(spline.control_points[-1])
    for points in (spline.construction_tool().approximate(600), path.make_path(spline).flattening(1e-4)):
        ring = np.array([(point.x, point.y) for point in points]) / (0.1, -0.2) + (0, HEIGHT)
        assert shapely.hausdorff_distance(shapely.LineString(ring), SHAPE.exterior) < 0.01


def test_a_result_has_the_paths_and_labels_of_its_own_polygons_only():
    regions = curved(labels=[7], kind="instances").regions
    result = Result(regions.polygons, {}, regions)
    assert result.paths == ["M40 50C50 10 110 10 120 50L80 70L40 50Z"]
    assert result.__geo_interface__["features"][0]["properties"]["label"] == 7
    other = replace(result, polygons=[shapely.Polygon([(0, 0), (2.5, 0), (0, 1)])])
    assert other.paths == ["M0 0L 2.5 0 0 1Z"]
    assert "label" not in other.__geo_interface__["features"][0]["properties"]


def test_the_overlay_draws_the_curve_and_not_the_polygon():
    shown = pixels_of(render("overlay", curved())).astype(int)
    rows, columns = np.nonzero(np.abs(shown - overlay.COLOUR).max(axis=2) < 70)
    line = shapely.multipoints(np.column_stack([columns + 0.5, rows + 0.5]) / 6)
    assert shapely.hausdorff_distance(line, SHAPE.exterior) < 0.25
