"""Scenes whose levels are easily misjudged, checked by the outline that they give."""

import numpy as np
import pytest
import shapely

from curvseg_cli import segment
from tests.figures import coverage, disc, distance, error, holes, photograph, square, whole


@pytest.mark.parametrize("turns", range(4))
@pytest.mark.parametrize("noise", [0, 3])
def test_an_object_on_the_border_in_the_shade_is_not_hollowed_out(noise, turns):
    truth = disc(50, 60, 30).union(disc(200, 200, 50)).intersection(shapely.box(0, 0, 200, 200))
    image = (40 + 160 * coverage(truth, 200, 200)) * np.linspace(1, 0.5, 200)
    image += np.random.default_rng(0).normal(0, noise, image.shape)
    result = segment(np.rot90(image.round().astype(np.uint8), turns))
    assert error(result, shapely.affinity.rotate(truth, -90 * turns, (100, 100))) < 0.07


def test_a_gap_that_the_blur_keeps_grey_leaves_the_levels_alone():
    truth = square(60, 60, 80, 10).difference(shapely.box(58, 0, 61, 70))
    report = segment(40 + 160 * photograph(truth, 120, 120, blur=2)).report
    assert report["parameters"]["levels"] == pytest.approx([40, 200], abs=1)
    assert report["area"] == pytest.approx(truth.area, rel=0.04)


def test_levels_that_only_set_a_threshold_give_its_level_line():
    sharp, soft = (40 + 160 * photograph(disc(60, 60, 40), 120, 120, blur=blur) for blur in (0, 3))
    assert holes(whole(segment(sharp, levels=(0, 60)))) == [0]
    assert (
        distance(whole(segment(soft, levels=(0, 120))), disc(60, 60, 40 + 3 * 1.15)) < 0.3
    )  # Φ(-1.15) = 1/8


def test_objects_hardly_wider_than_the_blur_get_a_warning_and_true_levels_help():
    truth = disc(32.3, 32, 6)
    image = photograph(truth, 64, 64, blur=3)
    assert "--levels B,O" in segment(image).report["warnings"][0]
    assert segment(image, levels=(0, 1)).report["area"] == pytest.approx(truth.area, rel=0.06)


def test_floats_whose_tails_fade_to_nothing_give_no_nan():
    rows, columns = np.mgrid[:26, :89]
    image = np.exp(-((rows - 13) ** 2 + (columns - 80) ** 2) / 20) + 0.5 * photograph(
        square(60, 5, 8), 89, 26, blur=2
    )
    with np.errstate(divide="raise", invalid="raise"):
        assert segment(image).report["objects"] >= 1
