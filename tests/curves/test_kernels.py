"""The kernels against quadrature, dense algebra and cubics that are known."""

import numpy as np
import pytest

from curvseg_cli.curves.kernels import bezier, circular, samples


@pytest.mark.parametrize("seed", range(5))
def test_a_pieces_samples_lie_on_its_least_squares_parabola(seed):
    dense = np.cumsum(np.random.default_rng(seed).uniform(-0.3, 1, (12, 2)), axis=0)
    found = np.empty((samples.PER_PIECE, samples.SAMPLE_COLUMNS))
    samples.sample_pieces(dense, np.arange(1, 13), np.array([0]), np.array([11]), np.array([2.0]), found)

    along = np.r_[0, np.linalg.norm(np.diff(dense, axis=0), axis=1).cumsum()]
    fine = (np.arange(20000) + 0.5) / 10000 - 1
    places, shares = np.polynomial.legendre.leggauss(3)
    for axis in (samples.X, samples.Y):
        parabola = np.polyfit(fine, np.interp(fine, 2 * along / along[-1] - 1, dense[:, axis]), 2)
        assert found[:, axis] == pytest.approx(np.polyval(parabola, places), abs=1e-6)
    assert found[:, samples.WEIGHT] == pytest.approx(shares * along[-1])


@pytest.mark.parametrize("size", [1, 8, 50])
def test_the_banded_solver_agrees_with_numpy(size):
    random = np.random.default_rng(size)
    upper = np.triu(np.tril(random.uniform(-1, 1, (size, size)), bezier.BAND - 1)) + 40 * np.eye(size)
    full, right = upper + np.triu(upper, 1).T, random.normal(size=size)
    band = np.zeros((size, bezier.MATRIX_COLUMNS))
    for offset in range(min(bezier.BAND, size)):
        band[: size - offset, offset] = np.diag(full, offset)
    band[:, bezier.RIGHT] = right
    gain = bezier.solve(band, size)
    assert band[:, bezier.RIGHT] == pytest.approx(np.linalg.solve(full, right))
    assert gain == pytest.approx(right @ np.linalg.solve(full, right))


@pytest.mark.parametrize("degrees", [-330, -180, -3, 40, 250])
def test_an_arc_is_fitted_to_the_circle_that_its_samples_straddle(degrees):
    angles, radii = np.radians(20 + np.linspace(0, degrees, 40)), 50 + 0.001 * (-1) ** np.arange(40)
    points = np.column_stack((7 + radii * np.cos(angles), -3 + radii * np.sin(angles)))
    found, stretch = np.ones((40, samples.SAMPLE_COLUMNS)), np.full((5, 2), 50 * np.radians(abs(degrees)))
    found[:, :2], stretch[[0, 3]] = points, points[[0, -1]]
    error, spans = circular.fit_arc(found, stretch)
    assert spans and error == pytest.approx(40e-6, rel=0.02)
    assert np.degrees(2 * circular.half_turn(stretch)) == pytest.approx(degrees, abs=0.02)
    assert np.linalg.norm(stretch[[0, 3]] - (7, -3), axis=1) == pytest.approx(50, abs=2e-4)
