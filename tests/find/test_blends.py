"""The kernels of --colours, against slow and obvious twins."""

import itertools

import numpy as np
import pytest

from curvseg_cli.find.kernels.blends import IN_LINE, unmix
from curvseg_cli.find.palette import matched, steps_of

SHAPES = [(3, 1, 1), (4, 1, 6), (3, 5, 1), (4, 7, 9)]


@pytest.mark.parametrize("shape", SHAPES)
def test_slopes_and_steps(shape):
    image = np.random.default_rng(0).random(shape, np.float32)
    padded, expected = np.pad(image, ((0, 0), (1, 1), (1, 1)), "edge").T, np.zeros((2, *shape[1:]))
    for y, x in np.ndindex(shape[1:]):
        around = padded[[x, x + 2, x + 1, x + 1], [y + 1, y + 1, y, y + 2]] - padded[x + 1, y + 1]
        expected[1, y, x] = (around**2).max(axis=0).sum()
        for one, other in (around[:2], around[2:]):
            if -one @ other > IN_LINE * np.linalg.norm(one) * np.linalg.norm(other):
                expected[0, y, x] = max(expected[0, y, x], min(one @ one, other @ other))
    assert steps_of(image) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("shape", SHAPES)
def test_nearest_levels(shape):
    random = np.random.default_rng(1)
    image, levels = (
        random.random(shape, np.float32).repeat(2, axis=2),
        random.random((5, shape[0]), np.float32),
    )
    squares = ((image - levels[..., None, None]) ** 2).sum(axis=1)
    nearest, misses = matched(image, levels)
    assert np.array_equal(nearest, squares.argmin(axis=0))
    assert misses == pytest.approx(squares.min(axis=0), abs=1e-5)


def test_each_blend_is_taken_apart():
    levels = np.random.default_rng(2).random((5, 3), np.float32)
    truth = np.array([(a, b, share) for b, a in itertools.combinations(range(5), 2) for share in (0.2, 0.7)])
    first, second = levels[truth.T[:2].astype(int)]
    image = np.ascontiguousarray((first + truth[:, 2:] * (second - first)).T[:, None], np.float32)
    table = np.hstack((levels, ((levels[:, None] - levels) ** 2).sum(axis=2)))
    pure, scratch, blends = (
        np.zeros((1, 20), bool),
        np.empty((2, 5), np.float32),
        np.empty((3, 20), np.float32),
    )
    unmix(image, table, matched(image, levels)[0], pure, np.arange(20), 1e-4, scratch, blends)
    assert pytest.approx(truth, abs=1e-4) == blends.T
