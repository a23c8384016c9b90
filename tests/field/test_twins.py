"""Each pass over the pixels beside a slow and obvious twin."""

import itertools

import numpy as np
import pytest

from curvseg_cli.field.drawing import even_out
from curvseg_cli.field.grey import load_grey
from curvseg_cli.field.grid import eroded, halved, lattice, rescale, weighted_quantiles
from curvseg_cli.field.illumination import fitted_light, rough_light
from curvseg_cli.field.kernels import edges
from curvseg_cli.field.kernels.classes import class_sums, find_peaks
from curvseg_cli.field.kernels.drawing import count_marks
from curvseg_cli.field.view import Pyramid
from curvseg_cli.raster import bands
from curvseg_cli.read.picture import Picture
from tests.field.scenes import disc, noise, places

SHAPES = [(1, 1), (1, 13), (2, 3), (7, 2), (16, 17), (18, 19), (23, 40)]


@pytest.fixture(autouse=True)
def narrow_bands(monkeypatch):
    monkeypatch.setattr(bands, "BAND_PIXELS", 100)


def pixels(shape, seed=0):
    return noise(shape, seed=seed).astype(np.float32)


def test_lattices_are_their_own_mirror_images():
    for size in range(1, 200):
        nodes = lattice(size, 24)
        assert nodes.tolist() == (size - 1 - nodes[::-1]).tolist()
        assert len(set(nodes)) == min(size, 24)


@pytest.mark.parametrize("shape", SHAPES[2:])
def test_halving(shape):
    even = image = pixels(shape)
    for axis, size in enumerate(shape):
        even = np.delete(even, size // 2, axis) if size % 2 else even
    expected = even.reshape(shape[0] // 2, 2, shape[1] // 2, 2).mean(axis=(1, 3))
    np.testing.assert_allclose(halved(image), expected, atol=1e-6)


def inner_places(shape):
    return np.arange(np.prod(shape)).reshape(shape)[1:-1, 1:-1].flatten()


@pytest.mark.parametrize("shape", SHAPES[4:])
def test_slopes_and_says(shape):
    image, slopes, inner = pixels(shape), np.zeros(shape, np.float32), inner_places(shape)
    says, central, _ = described = np.empty((3, len(inner)))
    edges.measure_slopes(image, slopes)
    edges.describe_edges(image, inner, described)
    dy, dx = np.gradient(image)
    from_axis = np.arctan2(dy, dx) % (np.pi / 2)
    oblique = np.sin(np.minimum(from_axis, np.pi / 2 - from_axis)) / np.sin(np.pi / 4)
    inwards = [
        np.minimum(z / size, 1 - z / size) / edges.MARGIN
        for z, size in zip(places(shape), shape, strict=True)
    ]
    tapers = np.prod(edges.ALONG_AXIS + (1 - edges.ALONG_AXIS) * np.minimum(inwards, 1) ** 2, axis=0)
    np.testing.assert_allclose(slopes, np.pad(np.hypot(dx, dy)[1:-1, 1:-1], 1), atol=1e-5)
    np.testing.assert_allclose(central, tapers.take(inner))
    np.testing.assert_allclose(says, (tapers * (edges.ALONG_AXIS + oblique)).take(inner), atol=1e-5)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_level_lines_of_a_cone_bend_span_and_rise_as_circles_do(sign):
    y, x = places((81, 81))
    radii = np.hypot(x - 40.5, y - 40.5)
    chosen = np.flatnonzero((radii > 8) & (radii < 30))
    cone, described, widths = (
        (-sign * radii).astype(np.float32),
        np.empty((3, len(chosen))),
        np.empty(len(chosen)),
    )
    edges.describe_edges(cone, chosen, described)
    edges.measure_widths(cone, chosen, sign, 100, widths)
    np.testing.assert_allclose(described[2], sign / radii.take(chosen), rtol=0.02)
    np.testing.assert_allclose(widths, 2 * radii.take(chosen), atol=0.8)
    assert edges.rise_from_border(cone, (radii < 30).astype(np.float32), 0.5) == pytest.approx(sign, abs=0.05)


def test_sums_along_the_level_lines_of_a_cone_on_a_ramp_are_their_lengths():
    y, x = places((202, 202))
    ramp, inner = (x / 3 - y / 5).astype(np.float32), inner_places((202, 202))
    cone, changes = np.hypot(x - 100.3, y - 100.1).astype(np.float32), np.zeros(8)
    heights, slopes = np.empty((2, len(inner)))
    edges.measure_heights(cone + ramp, halved(ramp), inner, heights, slopes)
    edges.sum_along_level_lines(heights, slopes, np.ones(len(inner)), 30.0, 10.0, changes)
    np.testing.assert_allclose(heights, cone.take(inner), atol=1e-3)
    np.testing.assert_allclose(changes[:-1].cumsum(), 2 * np.pi * np.arange(30, 100, 10), rtol=0.05)


@pytest.mark.parametrize("shape", SHAPES)
def test_class_sums(shape):
    image, chosen = pixels(shape), pixels(shape, 1) > -0.5
    masked = np.where(chosen, image, np.nan)
    steps = np.concatenate([np.diff(masked, axis=axis).ravel() for axis in (0, 1)])
    expected = np.nansum(masked), np.count_nonzero(~np.isnan(steps)), np.nansum(steps**2)
    assert class_sums(image, chosen) == pytest.approx(expected, rel=1e-4, abs=1e-4)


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


def test_weighted_quantiles_are_those_of_the_repeated_values():
    values, counts = noise(500), np.random.default_rng(1).integers(1, 9, 500)
    expected = np.quantile(values.repeat(counts), [0.1, 0.5, 0.9])
    assert weighted_quantiles(values, counts, 0.1, 0.5, 0.9) == pytest.approx(expected, abs=0.02)


def test_light_is_found_with_and_without_the_classes():
    y, x = places((120, 160))
    light, spot = 30 + x / 4 - (y - 40) ** 2 / 500 + x * y / 2000, disc((120, 160), 60, 50, 25)
    view = Pyramid(load_grey(Picture((light + 90 * spot).astype(np.float32), (0, 1)), mend=False)).view(1)
    expected = halved(view.grey - (90 * spot / np.ptp(light + 90 * spot)).astype(np.float32))
    np.testing.assert_allclose(
        fitted_light(view, eroded(spot == 0, 4).take(view.nodes), 2), expected, atol=0.003
    )
    assert np.ptp(rough_light(view) - expected) < 0.15 * np.ptp(expected)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("radius", [1, 2])
def test_peaks(shape, radius):
    first, second, chosen = pixels(shape), pixels(shape, 1), pixels(shape, 2) > 0
    windows = np.lib.stride_tricks.sliding_window_view(
        np.pad(first + second, radius, "edge"), (2 * radius + 1,) * 2
    )
    peaks = np.zeros(shape, np.float32)
    find_peaks(first, second, chosen, radius, peaks)
    assert peaks == pytest.approx(windows.max(axis=(2, 3)) / 2 * chosen)
