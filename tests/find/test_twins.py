"""The kernels and array tricks of finding, against slow and obvious twins."""

import itertools

import numpy as np
import pytest

from curvseg_cli.find import network, noise
from curvseg_cli.find.kernels.inks import lift_lines, match_inks
from curvseg_cli.find.plain import Plain
from curvseg_cli.raster.morphology import eroded
from curvseg_cli.raster.resample import lattice, noise_kept, reduced, widened
from tests.find import scenes

SHAPES = [(1, 1), (1, 9), (7, 1), (2, 3), (23, 40)]


def pixels(shape, seed=0):
    return scenes.noise(shape, seed=seed).astype(np.float32)


def test_lattices_are_their_own_mirror_images():
    for size in range(1, 200):
        nodes = lattice(size, 24)
        assert nodes.tolist() == (size - 1 - nodes[::-1]).tolist()
        assert len(set(nodes)) == min(size, 24)


@pytest.mark.parametrize("sigma", [0.01, 3])
def test_the_noise_of_pixels_is_told_beside_edges_and_light(sigma):
    image = sigma * pixels((200, 200)) + 50 * scenes.disc((200, 200), 60, 60, 20) + np.arange(200)
    assert noise.pixel_noise(image.astype(np.float32)) == pytest.approx(sigma, rel=0.05)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("radius", [0, 1, 2, 5, 11, 50])
def test_erosion(shape, radius):
    chosen = pixels(shape) > -1.8
    expected = [
        chosen[max(y - radius, 0) : y + radius + 1, max(x - radius, 0) : x + radius + 1].all()
        for y, x in np.ndindex(shape)
    ]
    assert eroded(chosen, radius).ravel().tolist() == expected


@pytest.mark.parametrize(("shape", "cells"), [((23, 40), (7, 9)), ((12, 12), (12, 5)), ((9, 1), (1, 1))])
def test_a_reduction_is_the_mean_over_each_cell(shape, cells):
    image = pixels(shape)
    fine = np.kron(image, np.ones(cells)).reshape(cells[0], shape[0], cells[1], shape[1])
    np.testing.assert_allclose(reduced(image, *cells), fine.mean(axis=(1, 3)), atol=1e-5)


@pytest.mark.parametrize("cells", [(2, 2), (1, 6), (7, 9), (23, 39)])
def test_any_window_of_a_widened_grid_is_bilinear(cells):
    grid, shape = pixels(cells), (23, 40)
    expected = grid
    for axis, size in enumerate(shape):
        places, nodes = (np.arange(size) + 0.5) / size, (np.arange(cells[axis]) + 0.5) / cells[axis]
        expected = np.apply_along_axis(
            lambda line, at=places, of=nodes: np.interp(at, of, line), axis, expected
        )
    for window in (np.s_[:, :], np.s_[5:6, 30:], np.s_[20:, 3:17]):
        np.testing.assert_allclose(widened(grid, shape, *window), expected[window], atol=1e-5)


@pytest.mark.parametrize("cells", [(300, 300), (150, 100), (137, 211)])
def test_the_noise_that_a_reduction_keeps(cells):
    view = reduced(pixels((300, 300)), *cells)
    steps = np.mean([np.mean(np.diff(view, axis=axis) ** 2) / 2 for axis in (0, 1)])
    assert noise_kept((300, 300), cells) == pytest.approx(np.sqrt(steps), rel=0.02)


def test_each_pixel_is_matched_with_the_ink_that_lies_most_its_way():
    image, ground, inks = pixels((3, 5, 9)), pixels(3, seed=1), pixels((2, 3), seed=2)
    sizes = np.linalg.norm(inks, axis=1, keepdims=True)
    distances, shares = np.empty((2, 5, 9), np.float32)
    match_inks(
        image, ground, np.hstack((inks / sizes, sizes)), distances, shares, hues := np.empty((5, 9), np.uint8)
    )
    for y, x in np.ndindex(5, 9):
        along = inks / sizes @ (colour := image[:, y, x] - ground)
        assert hues[y, x] == 1 + along.argmax()
        assert distances[y, x] == pytest.approx(np.linalg.norm(colour), rel=1e-5)
        assert shares[y, x] == pytest.approx(
            np.sign(along.max()) * distances[y, x] / sizes[along.argmax(), 0]
        )


def test_fills_are_evened_out():
    first, second = scenes.disc((60, 70), 20, 25, 14), scenes.disc((60, 70), 52, 35, 12)
    model = Plain(np.zeros(1, np.float32), np.ones((1, 1), np.float32), reach=4)
    shares = model.shares((first + 0.3 * second).astype(np.float32)[None])
    np.testing.assert_allclose(shares, first + second, atol=0.04)


@pytest.mark.parametrize("shape", SHAPES)
def test_evening_out_and_lifting_stay_within_any_image(shape):
    ones = np.ones(shape, np.float32)
    assert (Plain(ones[0, :1] * 0, ones[:1, :1], reach=4).shares(ones[None].copy()) == 1).all()
    lift_lines(0.4 * ones, lifted := 0.4 * ones)
    assert (lifted == 0.4 * ones).all()


def naive_layer(name, maps, stride=1):
    weights = network.layers()[name].astype(float)
    padded = np.pad(maps, ((1, 1), (1, 1), (0, 0)))
    rows, columns = (range(0, side, stride) for side in maps.shape[:2])
    sums = [
        [padded[y : y + 3, x : x + 3].ravel() @ weights[:-1] + weights[-1] for x in columns] for y in rows
    ]
    return np.maximum(sums, 0)


def naive_dense(name, inputs):
    return np.append(inputs, 1) @ network.layers()[name]


def naive_network(planes):
    _, height, width = planes.shape
    squares = np.empty((-(-height // 2), -(-width // 2), 16))
    for (y, x), (plane, down, on) in itertools.product(np.ndindex(squares.shape[:2]), np.ndindex(4, 2, 2)):
        source = planes[plane, min(2 * y + down, height - 1), min(2 * x + on, width - 1)]
        squares[y, x, 4 * plane + 2 * down + on] = source
    skips = [naive_layer("down0", squares)]
    for level in range(1, 5):
        skips.append(naive_layer(f"across{level}", naive_layer(f"down{level}", skips[-1], 2)))
    pooled = np.concatenate((skips[4].mean((0, 1)), skips[3].mean((0, 1)), skips[3].max((0, 1)) / 4))
    pooled = (pooled - pooled.mean()) / np.sqrt(pooled.var() + 1e-5)
    context, below = np.maximum(naive_dense("context", pooled), 0), None
    for level in range(4, -1, -1):
        maps = skips[level] * 2 / (1 + np.exp(-naive_dense(f"gate{level}", context)))
        for y, x in np.ndindex(maps.shape[:2]):
            maps[y, x] += context if below is None else below[y // 2, x // 2]
        below = naive_layer(f"up{level}", maps)
    heads = np.array([[naive_dense("head", pixel) for pixel in row] for row in below])
    logits = [[heads[y // 2, x // 2, 2 * (y % 2) + x % 2] for x in range(width)] for y in range(height)]
    return logits, heads[..., 4]


@pytest.mark.parametrize("shape", [(1, 1), (5, 2), (24, 12), (37, 75)])
def test_the_network(shape):
    planes = pixels((4, *shape))
    found, (logits, zooms) = network.answer(planes), naive_network(planes)
    np.testing.assert_allclose(found.logits, logits, atol=2e-3, rtol=1e-4)
    np.testing.assert_allclose(found.zooms, zooms, atol=2e-3, rtol=1e-4)


def test_the_weights_are_under_a_megabyte():
    assert network.WEIGHTS.stat().st_size < 1e6
