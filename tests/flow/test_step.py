"""The paper's step against exact solutions and its naive twin. Lengths are in the paper's units."""

import math

import numba
import numpy as np
import pytest
import shapely

from curvseg_cli.flow.kernels import step
from curvseg_cli.flow.kernels.curvature import angle
from curvseg_cli.flow.kernels.force import sample_force
from curvseg_cli.flow.kernels.tridiagonal import solve_cyclic
from curvseg_cli.flow.scheme import Scheme
from curvseg_cli.jit.decorators import REORDERED
from tests import figures, naive

CENTRE = 1.5
BLACK = np.zeros((600, 600), np.float32)


def evolved(
    x, y, *, t=math.inf, steps=10**7, image=BLACK, epsilon=0.0, omega=0.0, force=(0.0, 0.0), lambda_=1.0
):
    scheme = Scheme(
        filtered=image,
        f_min=force[0] / 200,
        f_max=force[1] / 200,
        epsilon=epsilon,
        omega=omega / 200**2,
        lambda_=lambda_,
    )
    rings, passed, _, _ = scheme.advanced(
        figures.ring(200 * x, 200 * y), np.ones(1, bool), enough=math.inf, at_most=t * 200**2, max_steps=steps
    )
    return rings.x / 200, rings.y / 200, passed / 200**2


def twin_evolved(x, y, *, t, epsilon=0.0, misprint):
    while t > 0:
        new_x, new_y, tau = naive.step(x, y, BLACK, epsilon, 0.0, 0.0, 0.0, 1.0, misprint)
        share, t = min(t / tau, 1), t - tau
        x, y = x + share * (new_x - x), y + share * (new_y - y)
    return x, y, None


def oval(points, wide=1.0, high=1.0, unevenness=0.0):
    angles = np.linspace(0, 2 * np.pi, points, endpoint=False)
    angles += unevenness * np.sin(angles)
    return CENTRE + wide * np.cos(angles), CENTRE + high * np.sin(angles)


def orders_of_convergence(evolve, **options):
    errors = []
    for points in (20, 40, 80):
        x, y, _ = evolve(*oval(points, unevenness=0.3), t=0.25, **options)
        errors.append(np.abs(np.hypot(x - CENTRE, y - CENTRE) - math.sqrt(1 - 2 * 0.25)).max())
    return np.log2(np.array(errors[:-1]) / errors[1:])


def spacing_drift(evolve, **options):
    """How far r·φ(k) / mean moves on a 3:1 ellipse with ω = 0, where it should stand still."""

    def shares(x, y):
        edges = (x - np.roll(x, 1)) + 1j * (y - np.roll(y, 1))
        k = np.angle(np.roll(edges, -1) / np.roll(edges, 1)) / (2 * np.abs(edges))
        weights = np.abs(edges) * (0.8 + 0.2 * np.sqrt(0.8 + 0.2 * k**2))
        return weights / weights.mean()

    start = oval(64, 1.5, 0.5)
    return np.abs(shares(*evolve(*start, t=0.25, epsilon=0.2, **options)[:2]) - shares(*start)).max()


def test_an_unevenly_sampled_circle_shrinks_with_second_order_error():
    assert orders_of_convergence(evolved) == pytest.approx(2, abs=0.15)


def test_the_printed_c_is_of_first_order():
    assert orders_of_convergence(twin_evolved, misprint=1) == pytest.approx(1, abs=0.15)


def test_an_ellipse_keeps_its_spacing():
    assert spacing_drift(evolved) < 0.025


def test_the_printed_f_lets_the_spacing_drift():
    assert spacing_drift(twin_evolved, misprint=2) > 0.06


@pytest.mark.parametrize(("epsilon", "omega"), [(0, 0), (0.2, 100), (0.6, 1000)])
def test_any_simple_curve_loses_area_at_two_pi(epsilon, omega):
    angles = np.linspace(0, 2 * np.pi, 300, endpoint=False)
    radii = 1 + 0.25 * np.cos(3 * angles) + 0.1 * np.sin(2 * angles)
    start = CENTRE + radii * np.cos(angles), CENTRE + radii * np.sin(angles)
    end = evolved(*start, t=0.2, epsilon=epsilon, omega=omega)[:2]
    before, after = (shapely.Polygon(np.column_stack(curve)).area for curve in (start, end))
    assert before - after == pytest.approx(2 * np.pi * 0.2, rel=0.003)


def test_a_circle_under_a_constant_force_keeps_time():
    force = 3.0
    x, y, t = evolved(*oval(200), t=0.1, force=(-force, force))
    radius = np.hypot(x - CENTRE, y - CENTRE).mean()
    exact = (1 - radius) / force - math.log((1 + force) / (1 + force * radius)) / force**2  # of R′ = -1/R - F
    assert t == pytest.approx(0.1, rel=1e-12)
    assert exact == pytest.approx(0.1, rel=0.001)


def test_omega_evens_out_the_spacing():
    x, y, _ = evolved(*oval(100, unevenness=0.5), t=0.01, omega=1000)
    lengths = np.hypot(x - np.roll(x, 1), y - np.roll(y, 1))
    assert lengths.max() / lengths.min() < 1.001


@pytest.mark.parametrize("points", [57, 250])
@pytest.mark.parametrize(("epsilon", "omega", "lambda_"), [(0, 50000, 1), (0.2, 50000, 1), (0.7, 0, 3)])
def test_one_step_is_the_naive_twins(points, epsilon, omega, lambda_):
    random = np.random.default_rng(points)
    image = random.random((600, 600), np.float32)
    x, y = (z + random.normal(0, 0.002, points) for z in oval(points, 1.2, 0.8, 0.2))
    found = evolved(
        x, y, steps=1, image=image, epsilon=epsilon, omega=omega, force=(-30, 35), lambda_=lambda_
    )
    wanted = naive.step(x, y, image.astype(float), epsilon, omega, -30, 35, lambda_)
    assert found[2] == pytest.approx(wanted[2], rel=1e-6)
    for new, twin, old in zip(found, wanted, (x, y), strict=False):
        np.testing.assert_allclose(new - old, twin - old, atol=1e-6 * np.abs(twin - old).max())


def test_resting_rings_do_not_move_or_shorten_the_step():
    rings = figures.circle_ring(100, 100, 50).joined(figures.circle_ring(300, 300, 1))
    scheme = Scheme(filtered=BLACK, f_min=-0.1, f_max=0.1, epsilon=0.2, omega=1, lambda_=1)
    options = {"enough": math.inf, "at_most": math.inf, "max_steps": 5}
    both, t, _, _ = scheme.advanced(rings, np.array([True, False]), **options)
    alone, t_alone, _, _ = scheme.advanced(rings.take(np.array([True, False])), np.ones(1, bool), **options)
    assert t == t_alone
    np.testing.assert_array_equal(both.x, np.concatenate((alone.x, rings.x[64:])))


def test_a_step_cannot_allocate_and_lets_other_threads_run():
    options = step.advance.load().targetoptions
    assert options["nogil"]
    assert options["_nrt"] is False


@pytest.mark.parametrize("size", [3, 4, 17, 1500])
@pytest.mark.parametrize("stiffness", [1e-3, 1, 1e4])
def test_the_cyclic_solver_agrees_with_a_dense_solve(size, stiffness):
    random, rows = np.random.default_rng(size), np.arange(size)
    lower, upper = stiffness * random.uniform(0.1, 1, (2, size))
    sides = random.normal(size=(2, size))
    matrix = np.diag(1 + lower + upper)
    matrix[rows, rows - 1], matrix[rows, (rows + 1) % size] = -lower, -upper
    wanted = np.linalg.solve(matrix, sides.T).T
    solve(lower, 1 + lower + upper, upper, *sides)
    np.testing.assert_allclose(sides, wanted, atol=1e-9)


@numba.njit
def solve(lower, diagonal, upper, x, y):
    solve_cyclic(lower, diagonal, upper, x, y)


def test_the_vectorised_angle_is_atan2():
    turns = np.concatenate((np.linspace(-3.14, 3.14, 2001), 10.0 ** -np.arange(1, 15)))
    found = [angle(math.sin(turn), math.cos(turn)) for turn in turns]
    np.testing.assert_allclose(found, turns, rtol=1e-12, atol=1e-17)


@numba.njit(fastmath=REORDERED)
def sampled_force(*arguments):
    sample_force(*arguments)


@pytest.mark.parametrize("shape", [(1, 1), (1, 6), (5, 1), (2, 2), (7, 9)])
def test_the_force_is_bilinear_up_to_the_borders_and_reads_no_other_memory(shape):
    (height, width), random = shape, np.random.default_rng(3)
    fenced = np.full(3 * height * width + 2, np.nan, np.float32)
    image = fenced[height * width + 1 :][: height * width].reshape(shape)
    image[:] = random.uniform(0.1, 0.9, shape)
    x, y = (axis.ravel() for axis in np.meshgrid(np.arange(4 * width + 1) / 4, np.arange(4 * height + 1) / 4))
    force, slope, *scratch = np.empty((4, len(x)))
    sampled_force(image, x, y, -3.0, 5.0, 0.0, force, slope, *scratch)
    along_rows = np.array([np.interp(x, np.arange(width) + 0.5, row) for row in image])
    wanted = [
        np.interp(at, np.arange(height) + 0.5, column) for at, column in zip(y, along_rows.T, strict=True)
    ]
    np.testing.assert_allclose(force, 5 - 8 * np.array(wanted), atol=1e-6)
    assert np.isfinite(slope).all()
