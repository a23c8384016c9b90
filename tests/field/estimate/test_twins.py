"""Each pass over the pixels beside a slow and obvious twin."""

import itertools

import numpy as np
import pytest

from curvseg_cli.field.estimate.census import Census
from curvseg_cli.field.estimate.grid import Grid, eroded, halved, lattice, rescale, spread, weighted_median
from curvseg_cli.field.estimate.light import fitted_light
from curvseg_cli.field.estimate.tones import even_out
from curvseg_cli.field.kernels.cells import EDGE_SUMS, edge_sums
from curvseg_cli.field.kernels.drawing import count_marks
from curvseg_cli.raster import bands
from tests.field.scenes import blurred, disc, noise, particles, places, writing

SHAPES = [(1, 1), (1, 13), (2, 3), (7, 2), (16, 17), (18, 19), (23, 40)]


@pytest.fixture(autouse=True)
def narrow_bands(monkeypatch):
    monkeypatch.setattr(bands, "BAND_PIXELS", 100)


def pixels(shape, seed=0):
    return noise(shape, seed=seed).astype(np.float32)


def per_cell(grid, image, reduce):
    spans = [[slice(*pair) for pair in itertools.pairwise(edges)] for edges in (grid.rows, grid.columns)]
    return np.array([[reduce(image[rows, columns]) for columns in spans[1]] for rows in spans[0]])


def test_grids_and_lattices_are_their_own_mirror_images():
    for size in range(1, 200):
        edges, nodes = Grid.over(np.empty((size, 1))).rows, lattice(size, 24)
        assert edges.tolist() == (size - edges[::-1]).tolist()
        assert edges[0] == 0 and np.diff(edges).min() >= min(size, 4)
        assert nodes.tolist() == (size - 1 - nodes[::-1]).tolist()
        assert len(set(nodes)) == min(size, 24)


@pytest.mark.parametrize("shape", SHAPES[2:])
def test_halving(shape):
    even = image = pixels(shape)
    for axis, size in enumerate(shape):
        even = np.delete(even, size // 2, axis) if size % 2 else even
    expected = even.reshape(shape[0] // 2, 2, shape[1] // 2, 2).mean(axis=(1, 3))
    np.testing.assert_allclose(halved(image), expected, atol=1e-6)


@pytest.mark.parametrize("shape", SHAPES)
def test_edge_sums(shape):
    image, grid = pixels(shape), Grid.over(np.empty(shape))
    padded = np.pad(image.astype(float), 1, "edge")
    square = (padded[2:, 1:-1] - padded[:-2, 1:-1]) ** 2 + (padded[1:-1, 2:] - padded[1:-1, :-2]) ** 2
    sums = [per_cell(grid, part, np.sum) for part in (image, square, square**2, square**2 * image)]
    found = np.empty((EDGE_SUMS, *grid.shape), np.float32)
    edge_sums(image, grid.rows, grid.columns, np.empty((EDGE_SUMS + 1, shape[1]), np.float32), found)
    np.testing.assert_allclose(found, [per_cell(grid, square, np.max), *sums], rtol=1e-4, atol=1e-3)


@pytest.mark.parametrize("shape", SHAPES)
def test_class_sums(shape):
    image, chosen, grid = pixels(shape), pixels(shape, 1) > 0, Grid.over(np.empty(shape))
    expected = [per_cell(grid, chosen * image.astype(float) ** power, np.sum) for power in range(3)]
    np.testing.assert_allclose(grid.sums(image, chosen), expected, atol=1e-9)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("nodes", [(1, 1), (1, 3), (4, 5)])
def test_rescaling(shape, nodes):
    def widened(grid):
        for size, count in zip(shape, nodes, strict=True):
            at, known = (np.arange(size) + 0.5) / size, (np.arange(count) + 0.5) / count
            grid = np.array([np.interp(at, known, column) for column in grid.T])
        return grid

    image, zero, unit = pixels(shape), pixels(nodes, 1), 5 + pixels(nodes, 2)
    expected = (image - widened(zero)) / widened(unit)
    np.testing.assert_allclose(rescale(image, zero, unit, image), expected, atol=1e-5)


def test_counting_marks():
    image = np.random.default_rng(0).choice(np.float32([0, 0.1, 0.4, 1]), (40, 150), p=[0.1, 0.1, 0.6, 0.2])
    image[3:9], image[12:18, :66], image[20:26], image[30:36, 64:] = 0, 1, 0.4, 0  # runs to pass over
    expected = np.zeros(4, int)
    for y, x in itertools.product(range(1, 39), range(1, 149)):
        block, value = image[y - 1 : y + 2, x - 1 : x + 2], image[y, x]
        other = (block > 0.5) != (value > 0.5)
        patch = 0.15 < value < 0.85 and (block[1] == value).all() and (block[:, 1] == value).all()
        expected += [0 < value < 1, patch, int(other[1, 2]) + int(other[2, 1]), other.sum() == 8]
    halves = [count_marks(image, *rows, (0.0, 0.15, 0.5, 0.85, 1.0)) for rows in ((0, 17), (17, 40))]
    assert np.sum(halves, axis=0).tolist() == expected.tolist()
    assert expected.all()


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("radius", [0, 1, 2, 5, 11, 50])
def test_erosion(shape, radius):
    image = pixels(shape)
    expected = [
        image[max(y - radius, 0) : y + radius + 1, max(x - radius, 0) : x + radius + 1].min()
        for y, x in np.ndindex(shape)
    ]
    assert eroded(image, radius).ravel().tolist() == expected


def test_fills_are_evened_out_across_bands():
    first, second = disc((60, 70), 20, 25, 14), disc((60, 70), 52, 35, 12)
    coverage = (first + 0.3 * second).astype(np.float32)
    even_out(coverage)
    np.testing.assert_allclose(coverage, first + second, atol=1e-6)


def test_a_wide_blur_on_a_halved_grid_is_close_to_the_true_one():
    image = disc((121, 130), 60, 55, 20)
    np.testing.assert_allclose(spread(image, 10), blurred(image, 10), atol=0.05)


def test_the_weighted_median_follows_the_weight():
    assert weighted_median(np.array([9.0, 1.0, 5.0, 1e9]), np.array([7.0, 1.0, 1.0, 1.0])) == pytest.approx(9)


def test_light_gets_the_lowest_degree_that_it_needs():
    y, x = places((30, 40))
    counts, quartic = 16.0 * (x + y > 9), (x / 40) ** 4 - (x * y / 1200) ** 2
    assert fitted_light(counts, 3 + noise((30, 40), 0.1)).tolist() == [[pytest.approx(3, abs=0.01)]]
    np.testing.assert_allclose(fitted_light(counts, quartic), quartic, atol=1e-3)


def test_the_census_tells_discs_from_strokes_and_from_noise():
    discs, strokes = Census.of(particles((210, 210), 9, 30) > 0.5), Census.of(writing((210, 210)) > 0.5)
    assert discs.length == pytest.approx(49, rel=0.1)
    assert discs.roundness == pytest.approx(1, rel=0.1)
    assert strokes.roundness < 0.1
    assert discs.clustered and strokes.clustered
    assert not any(Census.of(noise((210, 210)) > level).clustered for level in (0, 1, 2, 3))
