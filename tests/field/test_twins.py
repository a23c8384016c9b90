"""Each pass over the pixels beside a slow and obvious twin."""

import itertools

import numpy as np
import pytest

from curvseg_cli.field.drawing import even_out
from curvseg_cli.field.grey import Grey
from curvseg_cli.field.grid import halved, quantile, rescale, subtracted, weighted_quantile
from curvseg_cli.field.illumination import fitted_light, rough_light
from curvseg_cli.field.kernels import cuts, edges
from curvseg_cli.field.kernels.classes import class_sums, gather_peaks
from curvseg_cli.field.kernels.drawing import count_marks
from curvseg_cli.field.view import Pyramid
from curvseg_cli.raster import bands
from curvseg_cli.raster.morphology import eroded
from tests.find.scenes import disc, noise, places

SHAPES = [(1, 1), (1, 13), (2, 3), (7, 2), (16, 17), (18, 19), (23, 40)]


@pytest.fixture(autouse=True)
def narrow_bands(monkeypatch):
    monkeypatch.setattr(bands, "BAND_PIXELS", 100)
    monkeypatch.setattr("curvseg_cli.field.illumination.ONE_THREAD", 1000)


def pixels(shape, seed=0):
    return noise(shape, seed=seed).astype(np.float32)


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
    says, central, _ = described = np.empty((3, len(inner)), np.float32)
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
    np.testing.assert_allclose(central, tapers.take(inner), rtol=1e-6)
    np.testing.assert_allclose(says, (tapers * (edges.ALONG_AXIS + oblique)).take(inner), atol=1e-5)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_level_lines_of_a_cone_bend_span_and_rise_as_circles_do(sign):
    y, x = places((81, 81))
    radii = np.hypot(x - 40.5, y - 40.5)
    chosen = np.flatnonzero((radii > 8) & (radii < 30))
    cone, described, widths = (
        (-sign * radii).astype(np.float32),
        np.empty((3, len(chosen)), np.float32),
        np.empty(len(chosen), np.float32),
    )
    edges.describe_edges(cone, chosen, described)
    edges.measure_widths(cone, chosen, sign, 100, widths)
    np.testing.assert_allclose(described[2], sign / radii.take(chosen), rtol=0.02)
    np.testing.assert_allclose(widths, 2 * radii.take(chosen), atol=0.8)
    assert edges.rise_from_border(cone, (radii < 30).astype(np.float32), 0.5) == pytest.approx(sign, abs=0.05)


def samples_of(image, typical_slope):
    inner = inner_places(image.shape)
    samples, ones = np.empty((cuts.SAMPLE_ROWS, len(inner)), np.float32), np.ones(len(inner), np.float32)
    cuts.read_samples(image, inner, ones, ones, typical_slope, samples)
    return samples


@pytest.mark.parametrize("shape", [(3, 3), (3, 9), (5, 4), *SHAPES[4:]])
@pytest.mark.parametrize("is_even", [False, True])
def test_heights_and_slopes_above_a_background(shape, is_even):
    (y, x), image, inner = places(shape), pixels(shape), inner_places(shape)
    rows, columns = (1, 1) if is_even else (shape[0] // 2, shape[1] // 2)
    down, across = rows / shape[0], columns / shape[1]
    node_y, node_x = places((rows, columns))
    along_y, along_x = 0.3 * (rows > 1), -0.2 * (columns > 1)
    ground = (1 + along_y * node_y / down + along_x * node_x / across).astype(np.float32)
    heights, slopes = np.empty((2, len(inner)), np.float32)
    cuts.measure_heights(samples_of(image, 1.0), ground, shape, heights, slopes)
    expected = image - (1 + along_y * y + along_x * x)
    np.testing.assert_allclose(heights, expected.take(inner), atol=1e-5)
    np.testing.assert_allclose(slopes, np.hypot(*np.gradient(expected)).take(inner), atol=1e-5)


@pytest.mark.parametrize("nodes", [(1, 3), (2, 2), (3, 5), (23, 40)])
def test_a_background_of_another_view_continues_beyond_its_outer_nodes(nodes):
    image, ground, inner = pixels((23, 40)), pixels(nodes, 1), inner_places((23, 40))
    heights, slopes = np.empty((2, len(inner)), np.float32)
    cuts.measure_heights(samples_of(image, 1.0), ground, image.shape, heights, slopes)
    np.testing.assert_allclose(heights, subtracted(image, ground).take(inner), atol=2e-5)


def test_the_best_level_of_a_hill_lies_on_its_one_steep_slope_and_gains_by_its_length():
    y, x = places((202, 202))
    radii = np.hypot(x - 100.3, y - 100.1)
    hill = np.interp(radii, (0, 56, 64, 150), (24, 20, 4, 0)).astype(np.float32)
    samples = samples_of(hill, 2.0)
    heights, slopes = samples[cuts.GREY], np.hypot(samples[cuts.DX], samples[cuts.DY])
    scratch = np.empty((2, len(heights)), np.int32), np.zeros(cuts.PADDED_LEVELS)
    level, gain, step = cuts.best_level(heights, slopes, samples[cuts.GAIN], slopes**4, 1.0, *scratch)
    radius = np.interp(level, (4, 20), (64, 56))
    assert 4 + step < level < 10  # the longest of the steep lines
    assert gain == pytest.approx((1 - cuts.OFF_EDGE) * 2 * np.pi * radius, rel=0.03)


@pytest.mark.parametrize(
    ("threshold", "calm_share", "takes_calm"), [(0.3, 0.5, True), (0.3, 0.02, False), (-9.0, 0.0, False)]
)
def test_the_background_is_what_is_low_and_if_possible_calm(threshold, calm_share, takes_calm):
    heights, is_calm = pixels(900), np.random.default_rng(0).random(900) < calm_share
    outside, ground = np.empty(900, bool), np.empty(900, np.float32)
    count = cuts.pick_background(heights, is_calm, threshold, outside, ground)
    expected = (heights <= max(threshold, heights.min())) & (is_calm | (not takes_calm))
    assert outside.tolist() == expected.tolist()
    assert ground[:count].tolist() == heights[expected].tolist()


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
    np.testing.assert_allclose(rescale(image, zero, unit), expected, atol=1e-5)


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


SPREADS = {
    "normal": lambda values: values,
    "tied": np.rint,
    "one value": np.zeros_like,
    "thirty powers of ten": lambda values: np.sign(values) * 10 ** (15 * np.tanh(values[::-1])),
    "subnormal": lambda values: np.float32(1e-43) * values,
}


@pytest.mark.parametrize("spread", SPREADS)
@pytest.mark.parametrize("count", [1, 2, 501])
@pytest.mark.parametrize("share", [0.0, 0.02, 0.5, 0.7, 1.0])
def test_quantiles_are_those_of_the_sorted_and_repeated_values(spread, count, share):
    values, counts = SPREADS[spread](pixels(count)), np.random.default_rng(1).integers(1, 9, count)
    weights, kept = counts.astype(np.float32), values.copy()
    expected = np.quantile(values.repeat(counts), share, method="inverted_cdf")
    assert weighted_quantile(values, weights, share) == expected
    assert quantile(values, share) == np.quantile(values, share, method="lower")
    assert values.tolist() == kept.tolist() and weights.tolist() == counts.tolist()


def test_the_drawn_edges_stand_for_the_weights_of_all():
    image = disc((200, 200), 60, 60, 40) + 0.5 * disc((200, 200), 140, 140, 50) + 0.01 * noise((200, 200))
    found = Pyramid(Grey.of(image.astype(np.float32), None, (0, 1))).view(1).edges
    drawn, weights = found.drawn(1.75, 200)
    assert len(drawn) <= 200 < len(found.places) / 10
    upper_share = np.average(found.places < 200 * 95, weights=found.weights(1.75))
    assert np.average(drawn < 200 * 95, weights=weights) == pytest.approx(upper_share, abs=1 / 200)


def test_light_is_found_with_and_without_the_classes():
    y, x = places((120, 160))
    light, spot = 30 + x / 4 - (y - 40) ** 2 / 500 + x * y / 2000, disc((120, 160), 60, 50, 25)
    image = light + 90 * spot
    view = Pyramid(Grey.of((image / np.ptp(image)).astype(np.float32), None, (0, 1))).view(1)
    expected = halved(view.grey - (90 * spot / np.ptp(light + 90 * spot)).astype(np.float32))
    np.testing.assert_allclose(
        fitted_light(view, eroded(spot == 0, 4).take(view.nodes), 2), expected, atol=0.003
    )
    assert np.ptp(rough_light(view) - expected) < 0.15 * np.ptp(expected)


@pytest.mark.parametrize("shape", SHAPES[2:])
@pytest.mark.parametrize("radius", [1, 2])
def test_peaks(shape, radius):
    first, second, chosen = pixels(shape), pixels(shape, 1), pixels(shape, 2) > 0
    windows = np.lib.stride_tricks.sliding_window_view(
        np.pad(first + second, radius, "edge"), (2 * radius + 1,) * 2
    )
    halves = np.zeros((2, shape[0] // 2, shape[1] // 2), np.float32)
    gather_peaks(first, second, np.flatnonzero(chosen), radius, halves)
    np.testing.assert_allclose(halves[0], halved(windows.max(axis=(2, 3)) / 2 * chosen), atol=1e-6)
    np.testing.assert_allclose(halves[1], halved(chosen.astype(np.float32)))
