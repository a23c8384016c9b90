import numpy as np
import pytest

from curvseg_cli.raster import bands
from curvseg_cli.raster.blur import blur, convolve
from tests.find.scenes import noise


def naive_convolve(image, weights):
    taps = np.concatenate((weights[:0:-1], weights))
    padded = np.pad(image.astype(float), len(weights) - 1, "edge")
    windows = np.lib.stride_tricks.sliding_window_view(padded, (len(taps), len(taps)))
    return (windows * np.outer(taps, taps)).sum(axis=(2, 3))


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (9, 1), (3, 4), (37, 41)])
@pytest.mark.parametrize("weights", [[1.5, -0.25], [0.4, 0.2, 0.1, 0.0], [0.3, 0.2, 0.1, 0.03, 0.015, 0.005]])
def test_filtering_in_bands_matches_the_naive_twin(shape, weights, monkeypatch):
    monkeypatch.setattr(bands, "BAND_PIXELS", 100)
    image, weights = noise(shape).astype(np.float32), np.array(weights, np.float32)
    expected = naive_convolve(image, weights)
    np.testing.assert_allclose(convolve(image, weights), expected, atol=1e-5)


def test_a_blurred_point_keeps_its_mass_and_has_the_variance_asked_for():
    image = np.zeros((41, 41), np.float32)
    image[20, 20] = 1
    profile = blur(image, 2.5).sum(axis=0)
    assert profile.sum() == pytest.approx(1)
    assert profile @ (np.arange(41) - 20) ** 2 == pytest.approx(2.5**2, rel=0.02)
