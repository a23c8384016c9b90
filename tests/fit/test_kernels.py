"""The fit's linear algebra against dense solves."""

import numpy as np
import pytest
import shapely

from curvseg_cli.fit.breaks import Breaks
from curvseg_cli.fit.dense import Border
from curvseg_cli.fit.kernels import lines, spline
from tests import figures


@pytest.mark.parametrize(("first", "last"), [(3, 20), (50, 7), (0, 2)])
def test_a_line_from_moments_is_the_principal_axis_of_its_stretch(first, last):
    ring = figures.circle_ring(500, 300, 40)
    ring = ring.moved(ring.x + np.random.default_rng(0).normal(0, 0.3, 64), ring.y)
    moments = np.empty((65, lines.COLUMNS))
    lines.accumulate_moments(ring.x, ring.y, ring.starts, moments)
    nx, ny, offset, inverse_length, error = lines.fit_line.py_func(moments, first, last)

    corners = ring.arrays()[0][np.arange(first, last + 1 + 64 * (last < first)) % 64]
    along = np.concatenate(([0], np.hypot(*np.diff(corners, axis=0).T).cumsum()))
    places = (np.arange(20000) + 0.5) / 20000 * along[-1]
    points = np.column_stack([np.interp(places, along, z) for z in corners.T])
    variances, axes = np.linalg.eigh(np.cov(points.T, bias=True))
    assert (1 / inverse_length, error) == pytest.approx((along[-1], variances[0] * along[-1]), rel=1e-5)
    assert abs(axes[:, 0] @ (nx, ny)) == pytest.approx(1)
    assert points.mean(axis=0) @ (nx, ny) == pytest.approx(offset, abs=1e-3)


@pytest.mark.parametrize("count", [12, 25, 60])
def test_a_circles_polygon_is_near_the_theoretical_limit(count):
    ring = figures.circle_ring(200, 200, 100, 3000)
    breaks = Breaks(ring, Border(ring, 400, 400), 0.001)
    breaks.reduce_to(count)
    polygon = shapely.Polygon(breaks.polygon().arrays()[0])
    limit = (2 * np.pi * 100 ** (2 / 3)) ** 3 / (32 * count**2)
    assert len(breaks) == count
    assert polygon.symmetric_difference(figures.disc(200, 200, 100)).area < 1.15 * limit


@pytest.mark.parametrize("count", [60, 81])
def test_the_spline_agrees_with_a_dense_cyclic_solve(count):
    random = np.random.default_rng(count)
    sides, steps, stiffness = (
        random.normal(100, 1, (2, count)),
        random.uniform(0.5, 1.5, count),
        random.uniform(0, 3, count),
    )
    stiffness[10:13] = 0
    matrix = np.diag(steps)
    for i in range(count):
        near = np.arange(i - 1, i + 3) % count
        places = np.concatenate(([0], steps[near[:3]].cumsum()))
        third = 6 * np.linalg.inv(np.vander(places))[0]
        matrix[np.ix_(near, near)] += stiffness[i] * steps[i] * np.outer(third, third)
    wanted = np.linalg.solve(matrix, (steps * sides).T).T
    rows = np.empty((spline.COPIES * count + spline.BAND, spline.COLUMNS))
    spline.smooth_rings(*sides, np.array([0, count]), steps, stiffness, rows)
    np.testing.assert_allclose(sides, wanted, atol=1e-4)
