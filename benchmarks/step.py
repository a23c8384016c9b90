"""The paper's time step beside its naive twin, and how its time and memory grow with N."""

import math
import tracemalloc
from collections.abc import Callable

import numba
import numpy as np

from benchmarks.tables import at_least, at_most, table
from benchmarks.timing import fastest
from curvseg_cli.find.estimate import estimate
from curvseg_cli.flow.scheme import Scheme
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.parameters import resolve
from curvseg_cli.read.images import read_picture
from curvseg_cli.units import UNIT
from sample_images import catalogue
from tests import naive

COUNTS = (250, 1500)
GROWING_COUNTS = (1500, 15_000, 150_000)
WORK = 600_000  # vertex steps in one timed call: some tens of ms
ROUNDS = 15
LEAD = 4
MOST_GROWTH = 12  # for 10 times the vertices
SAME_RESULT = 1e-3  # px between the two after all steps; more means that they do not do the same work

PARAMETERS = resolve(preset="paper")
naive_step = numba.njit(naive.step)


@numba.njit
def naive_steps(x: np.ndarray, y: np.ndarray, image: np.ndarray, settings: tuple, steps: int) -> np.ndarray:
    for _ in range(steps):
        x, y, _ = naive_step(x, y, image, *settings)
    return x


def _ellipse(points: int) -> Rings:
    """Across the kanji, so that the force is sampled on object, background and edges."""
    angles = np.linspace(0, 2 * np.pi, points, endpoint=False)
    return Rings(300 + 250 * np.cos(angles), 300 + 200 * np.sin(angles), np.array([0, points]))


def _tuned(scheme: Scheme, points: int, steps: int) -> Callable[[], np.ndarray]:
    rings, moving = _ellipse(points), np.ones(1, np.bool_)
    return lambda: scheme.advanced(rings, moving, enough=math.inf, at_most=math.inf, max_steps=steps)[0].x


def _naive(scheme: Scheme, points: int, steps: int) -> Callable[[], np.ndarray]:
    rings = _ellipse(points)
    settings = tuple(getattr(PARAMETERS, name) for name in ("epsilon", "omega", "f_min", "f_max", "lambda_"))
    return lambda: UNIT * naive_steps(rings.x / UNIT, rings.y / UNIT, scheme.filtered, settings, steps)


def _against_naive(scheme: Scheme, points: int, rounds: int) -> list[str]:
    steps = min(WORK // points, 400)  # few enough for the two to stay together
    calls = {"tuned": _tuned(scheme, points, steps), "naive": _naive(scheme, points, steps)}
    np.testing.assert_allclose(calls["tuned"](), calls["naive"](), rtol=0, atol=SAME_RESULT)
    tuned, plain = (1e9 * seconds / (steps * points) for seconds in fastest(calls, rounds).values())
    return [str(points), f"{tuned:.1f}", f"{plain:.1f}", at_least(plain / tuned, LEAD)]


def _growth(scheme: Scheme, rounds: int) -> list[list[str]]:
    steps = {points: max(WORK // points, 20) for points in GROWING_COUNTS}
    calls = {points: _tuned(scheme, points, count) for points, count in steps.items()}
    rows, before = [], None
    for points, seconds in fastest(calls, rounds).items():
        tracemalloc.start()
        calls[points]()
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        each = seconds / steps[points]
        growth = at_most(each / before, MOST_GROWTH) if before else ""
        rows.append([f"{points:,}", f"{peak / points:.0f}", f"{1e6 * each:,.0f}", growth])
        before = each
    return rows


def measure(short: bool) -> list[str]:
    picture = read_picture(catalogue.image_path("kanji"))
    scheme = Scheme.chosen(estimate(picture, PARAMETERS).apply(picture), PARAMETERS)
    rounds = 2 if short else ROUNDS
    speeds = [_against_naive(scheme, points, rounds) for points in COUNTS]
    return [
        table(["N", "curvseg, ns a vertex", "Naive twin", "Twin ÷ curvseg"], speeds),
        table(["N", "Bytes a vertex", "µs a step", "÷ the row above"], _growth(scheme, rounds)),
    ]
