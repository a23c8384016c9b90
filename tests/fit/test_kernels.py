"""The fit's kernels against their naive twins and dense solves."""

import numpy as np
import pytest
import shapely

from curvseg_cli.fit.arcs import Spline
from curvseg_cli.fit.breaks import Breaks
from curvseg_cli.fit.dense import Border
from curvseg_cli.fit.kernels import lines
from curvseg_cli.fit.kernels.probe import probe_edges
from curvseg_cli.fit.repair import gaps
from curvseg_cli.fit.samples import Samples
from tests import figures
from tests.fit import naive


@pytest.mark.parametrize(("first", "last"), [(3, 20), (50, 7), (0, 2)])
def test_a_line_from_moments_is_the_principal_axis_of_its_stretch(first, last):
    ring = figures.circle_ring(500, 300, 40)
    ring = ring.moved(ring.x + np.random.default_rng(0).normal(0, 0.3, 64), ring.y)
    moments = np.empty((65, lines.COLUMNS))
    lines.accumulate_moments(ring.x, ring.y, ring.starts, ring.closed, moments)
    nx, ny, offset, inverse_length, error = lines.fit_line(moments, first, last)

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


@pytest.mark.parametrize("count", [60, 81, 500])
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
    Spline(figures.ring(*sides), steps, stiffness).smooth(*sides)
    np.testing.assert_allclose(sides, wanted, atol=1e-4)


def wavy_ring(seed, count=150):
    random, angles = np.random.default_rng(seed), np.linspace(0, 2 * np.pi, count, endpoint=False)
    radii = 30 + 6 * np.sin(3 * angles + random.uniform(0, 6)) + random.normal(0, 0.05, count)
    return figures.ring(60 + radii * np.cos(angles), 50 + radii * np.sin(angles))


def chosen(seed, penalty=0.5):
    ring = wavy_ring(seed)
    return ring.arrays()[0], Breaks(ring, Border(ring, 200, 200), penalty)


@pytest.mark.parametrize("seed", range(3))
def test_seeds_are_those_of_a_greedy_walk(seed):
    ring, moments = wavy_ring(seed), np.empty((151, lines.COLUMNS))
    breaks, starts = np.empty(150, np.int64), np.empty(2, np.int64)
    lines.accumulate_moments(ring.x, ring.y, ring.starts, ring.closed, moments)
    lines.seed_breaks(
        moments, ring.starts, np.zeros(150, bool), breaks, starts, np.array([0.1]), np.array([150 // 8])
    )
    assert breaks[: starts[1]].tolist() == naive.seeds(ring.arrays()[0], 0.1, 150 // 8)


@pytest.mark.parametrize("seed", range(3))
def test_the_cost_of_a_break_is_the_error_that_its_removal_adds(seed):
    points, breaks = chosen(seed, 2.0)
    places = breaks.points
    costs = breaks._merge(np.array([-np.inf]))
    for k, place in enumerate(places):
        ahead = places[(k + 1) % len(places)]
        halfway = (place + (ahead - place) % len(points) // 2) % len(points)
        without = np.delete(places, k)
        options = (without, np.where(without == ahead, halfway, without))
        added = min(naive.error(points, one) for one in options) - naive.error(points, places)
        assert costs[k] == pytest.approx(added, rel=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_no_step_of_a_relaxed_break_lowers_the_error(seed):
    points, breaks = chosen(seed, 2.0)
    for _ in range(5):
        breaks._relax()
    places, least = breaks.points, naive.error(points, breaks.points)
    for step in np.concatenate((np.eye(len(places), dtype=int), -np.eye(len(places), dtype=int))):
        assert naive.error(points, (places + step) % len(points)) > least - 1e-9


@pytest.mark.parametrize("seed", range(3))
def test_vertices_gaps_and_samples_agree_with_their_twins(seed):
    points, breaks = chosen(seed)
    polygon, samples = breaks.polygon(), Samples(*breaks.outcome())
    corners = polygon.arrays()[0]
    np.testing.assert_allclose(corners, naive.vertices(points, breaks.points), atol=0.01)
    found = gaps(polygon, breaks.points, breaks.outline)[:2]
    np.testing.assert_allclose(found, naive.gaps(points, breaks.points, corners), atol=1e-6)
    np.testing.assert_allclose(np.c_[samples.x, samples.y], naive.samples(150, breaks.points, corners))


def test_a_probe_sums_the_difference_on_both_sides_and_halves_it_beside_another_edge():
    rows, columns = np.mgrid[:20, :20].astype(np.float32) + 0.5
    samples, weights = np.array([[10.0], [8.0], [0.6], [0.8]]), np.array([-2.0])
    for model, step in (((columns < 10).astype(np.float32), 1), (np.zeros_like(rows), 0)):
        readings = np.zeros((2, 1))
        probe_edges(
            samples, model + rows * columns / 100, model, weights, 0, -np.inf, np.inf, 1.0, 3.0, readings
        )
        assert readings[1, 0] == -2 * step
        assert readings[0, 0] == pytest.approx(-2 * (10.6 * 8.8 + 9.4 * 7.2) / 100, rel=1e-5)
