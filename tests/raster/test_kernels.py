"""The kernels that read and draw images, against shapely and plain numpy."""

import numpy as np
import pytest
import shapely

from curvseg_cli.geometry.polygons import from_polygons, to_polygons
from curvseg_cli.raster.coverage import render
from curvseg_cli.raster.kernels.sampling import sample_image
from curvseg_cli.raster.level_lines import level_lines
from tests import figures


def test_sampling_is_exact_on_a_bilinear_image_and_continues_its_border():
    rows, columns = np.mgrid[:5, :7] + 0.5
    x, y = np.random.default_rng(0).uniform(-3, 10, (2, 500))
    values = np.empty(500)
    sample_image((2 * columns - 3 * rows + columns * rows).astype(np.float32), x, y, values)
    x, y = x.clip(0.5, 6.5), y.clip(0.5, 4.5)
    np.testing.assert_allclose(values, 2 * x - 3 * y + x * y, atol=1e-5)


def test_sampling_at_no_number_stays_within_the_image():
    places, values = np.array([np.nan, np.inf, -np.inf]), np.empty(3)
    sample_image(np.full((1, 1), 7, np.float32), places, places, values)
    assert values.tolist() == [7, 7, 7]


@pytest.mark.parametrize("seed", range(12))
def test_rendering_gives_the_covered_share_of_each_pixel(seed):
    shape, canvas = figures.random_shape(np.random.default_rng(seed), 31, 23), np.ones((23, 31), np.float32)
    render(from_polygons(np.array([shape])), canvas)
    np.testing.assert_allclose(canvas, figures.coverage(shape, 31, 23), atol=1e-5)


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (7, 2), (20, 150)])
@pytest.mark.parametrize("seed", range(4))
def test_level_lines_enclose_just_the_pixels_above_one_half(shape, seed):
    image = np.random.default_rng(seed).random(shape, np.float32)
    region = shapely.MultiPolygon(to_polygons(level_lines(image, 1.0)))
    rows, columns = np.indices(shape) + 0.5
    assert region.is_valid
    np.testing.assert_array_equal(shapely.contains_xy(region, columns, rows), image > 0.5)


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (8, 1), (2, 2), (9, 12)])
@pytest.mark.parametrize("pattern", ["full", "rows", "columns", "checkers"])
def test_level_lines_have_a_vertex_between_each_two_nodes_on_unlike_sides(shape, pattern, monkeypatch):
    monkeypatch.setattr("curvseg_cli.raster.bands.BAND_PIXELS", 30)
    rows, columns = np.indices(shape)
    inside = {"full": 0 * rows, "rows": rows, "columns": columns, "checkers": rows + columns}[
        pattern
    ] % 2 == 0
    nodes = np.pad(np.pad(inside, 1, "edge"), 1)
    crossings = sum(np.count_nonzero(np.diff(nodes, axis=axis)) for axis in (0, 1))
    assert level_lines(inside.astype(np.float32), 1.0).points == crossings


def test_level_lines_of_a_cone_are_its_circle():
    rows, columns = np.mgrid[:60, :60] + 0.5
    lines = level_lines((1 - np.hypot(columns - 30.2, rows - 29.4) / 40).astype(np.float32), 0.0)
    assert len(lines) == 1
    np.testing.assert_allclose(np.hypot(lines.x - 30.2, lines.y - 29.4), 20, atol=0.025)
