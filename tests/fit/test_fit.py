"""The fit on grey images whose true outline is known."""

import math

import numpy as np
import pytest
import shapely

from curvseg_cli import segment
from tests.figures import (
    disc,
    distance,
    eight_bit,
    error,
    holes,
    keyhole,
    mask,
    photograph,
    square,
    warned,
    whole,
)


@pytest.mark.parametrize("options", [{}, {"points": 4}, {"points": 50}, {"tolerance": 2}])
@pytest.mark.parametrize("blur", [0, 1.5])
@pytest.mark.parametrize("degrees", [0, 3, 17, 30, 45])
def test_a_turned_square_has_its_four_corners(degrees, blur, options):
    truth = square(50.3, 49.6, 47.7, degrees)
    result = segment(photograph(truth, 100, 100, blur=blur), **options)
    assert result.report["points"] == 4 or options == {"points": 50}
    assert distance(whole(result), truth) < 0.1


def test_a_triangle_has_three_vertices():
    truth = shapely.Polygon([(10.2, 12.5), (70.8, 20.1), (30.3, 66.6)])
    result = segment(eight_bit(truth, 80, 80))
    assert result.report["points"] == 3
    assert distance(whole(result), truth) < 0.1


@pytest.mark.parametrize("noise", [0.05, 0.2, 0.4])
def test_noisy_squares_get_few_vertices_that_follow_the_noise(noise):
    truths = [square(60.3, 59.6, 70, 11 * turn) for turn in range(8)]
    results = [segment(photograph(one, 120, 120, noise=noise, seed=i)) for i, one in enumerate(truths)]
    assert np.mean([result.report["points"] for result in results]) <= 6
    assert np.mean(list(map(error, results, truths))) < 0.3 * noise


@pytest.mark.parametrize("options", [{}, {"points": 12}, {"points": 100}])
@pytest.mark.parametrize(("radius", "slack"), [(3, 0.01), (5, 0.005), (20, 0.001)])
def test_discs_have_their_area(radius, slack, options):
    for x, y in [(30, 30), (30.5, 30.5), *np.random.default_rng(0).uniform(29, 31, (8, 2))]:
        result = segment(eight_bit(disc(x, y, radius), 60, 60), **options)
        assert result.report["area"] == pytest.approx(math.pi * radius**2, rel=slack)


@pytest.mark.parametrize("size", [2, 3, 5])
def test_small_discs_are_round_and_small_squares_keep_four_corners(size):
    for x, y, degrees in np.random.default_rng(size).uniform((14, 14, 0), (16, 16, 90), (4, 3)):
        result = segment(eight_bit(disc(x, y, size), 30, 30))
        assert result.report["perimeter"] == pytest.approx(2 * math.pi * size, rel=0.025)
        assert segment(eight_bit(square(x, y, 3 * size, degrees), 30, 30)).report["points"] == 4


@pytest.mark.parametrize(("blur", "noise", "most"), [(0, 0, 0.055), (1.5, 0.02, 0.07), (0, 0.3, 0.12)])
def test_arcs_sides_and_corners_are_found_through_blur_and_noise(blur, noise, most):
    result = segment(photograph(keyhole(), 160, 140, blur=blur, noise=noise))
    assert holes(whole(result)) == [0, 1]
    assert error(result, keyhole()) < most


def test_vertices_go_to_the_ring_that_needs_them():
    result = segment(eight_bit(square(45, 50, 60, 10).union(disc(130, 50, 30)), 180, 100), points=30)
    assert [len(polygon.exterior.coords) - 1 for polygon in result.polygons] == [4, 26]


@pytest.mark.parametrize("draw", [eight_bit, mask])
def test_n_is_a_ceiling_and_more_of_it_is_better(draw):
    image = draw(keyhole(), 160, 140)
    results = {points: segment(image, points=points) for points in (14, 20, 30, 45, 70)}
    errors = [error(result, keyhole()) for result in results.values()]
    assert all(result.report["points"] <= points for points, result in results.items())
    assert errors == sorted(errors, reverse=True)


@pytest.mark.parametrize("draw", [eight_bit, mask])
@pytest.mark.parametrize("tolerance", [0.05, 0.2, 0.5, 1, 3])
def test_a_tolerance_is_kept_with_fewer_vertices_than_douglas_peucker(tolerance, draw):
    image = draw(keyhole(), 160, 140)
    dense, result = whole(segment(image, fit=False)), segment(image, tolerance=tolerance)
    simplified = dense.simplify(tolerance)
    assert distance(whole(result), dense) <= tolerance + 0.01
    assert result.report["points"] <= shapely.get_num_coordinates(simplified) - 3


@pytest.mark.parametrize("degrees", [0, 7, 30, 45])
@pytest.mark.parametrize("inverted", [False, True])
def test_a_line_or_gap_of_one_pixel_keeps_its_width(degrees, inverted):
    line = shapely.affinity.rotate(shapely.box(20, 49.2, 80, 50.2), degrees)
    truth = square(50, 50, 84).difference(line) if inverted else line
    result = segment(eight_bit(truth, 100, 100), levels="full")
    assert holes(whole(result)) == holes(truth)
    assert result.report["area"] == pytest.approx(truth.area, abs=0.05 * line.area)


@pytest.mark.parametrize("width", [1.1, 1.4, 1.8])
@pytest.mark.parametrize("degrees", [0, 12, 40])
def test_short_thin_strokes_end_without_spikes(width, degrees):
    bars = [shapely.box(9.2 - n, 5.3 + 4.3 * n, 20.6 + n, 5.3 + 4.3 * n + width) for n in range(4)]
    glyph = shapely.union_all([*bars, shapely.box(14.1, 2.2, 14.1 + width, 25.4)])
    truth = shapely.affinity.translate(shapely.affinity.rotate(glyph, degrees), 5, 5)
    assert distance(whole(segment(eight_bit(truth, 40, 40), levels="full")), truth) < 1


@pytest.mark.parametrize("degrees", [0, 7, 30])
def test_a_slender_wedge_keeps_its_tip(degrees):
    truth = shapely.affinity.rotate(shapely.Polygon([(20.3, 49.2), (80, 42.2), (80, 56.2)]), degrees)
    result = segment(eight_bit(truth, 100, 100), levels="full")
    assert result.report["points"] == 3 and distance(whole(result), truth) < 0.15


@pytest.mark.parametrize("beyond", [0, 5])
def test_ink_ends_within_the_outermost_pixel_unless_the_border_cuts_it(beyond):
    ink = shapely.box(0.3 - beyond, 0.2, 30.6, 24.8) - shapely.box(8.4, 8.3, 22.2, 40)
    truth = ink & shapely.box(0, 0, 31, 25)
    result = segment(eight_bit(truth, 31, 25), levels="full")
    assert result.report["points"] == 8 and distance(whole(result), truth) < 0.08
    assert not segment(eight_bit(truth, 31, 25), levels="full", drop_border=True).polygons


def test_too_few_vertices_keep_the_largest_objects_and_say_so():
    truth = shapely.union_all([disc(20 + 40 * i, 25, 6 + 3 * i) for i in range(4)])
    result = segment(eight_bit(truth, 160, 50), points=7)
    assert result.report["points"] <= 7
    assert [round(polygon.centroid.x / 20) for polygon in result.polygons] == [7, 5]
    assert warned(result, "2 smallest")


def test_objects_are_ranked_by_their_area_without_their_holes():
    truth = disc(35, 35, 28).difference(disc(35, 35, 26)).union(disc(90, 35, 14))
    assert segment(eight_bit(truth, 115, 70), points=4).polygons[0].centroid.x == pytest.approx(90, abs=1)


def test_an_object_that_few_vertices_make_smaller_is_no_speck():
    result = segment(eight_bit(disc(30, 30, 12), 60, 60), tolerance=20, min_area=330)
    assert (result.report["objects"], result.report["points"]) == (1, 3)


def test_too_few_vertices_for_a_thin_feature_say_so():
    truth = square(40, 40, 50).union(shapely.box(60, 39, 110, 41))
    image = eight_bit(truth, 120, 80)
    assert warned(segment(image, points=4), "thin features")
    assert error(segment(image, points=8), truth) < 0.01
    assert not segment(image, points=8).report["warnings"]


@pytest.mark.parametrize("points", range(3, 20))
def test_a_thin_ring_stays_valid_under_any_ceiling(points):
    result = segment(eight_bit(disc(40, 40, 30).difference(disc(40, 40, 28)), 80, 80), points=points)
    assert whole(result).is_valid
    assert 3 <= result.report["points"] <= points
    assert result.report["holes"] == 1 or (points < 6 and warned(result, "dropped"))


@pytest.mark.parametrize("blur", [0, 1.5])
def test_drawing_in_bands_changes_nothing(blur, monkeypatch):
    image = photograph(keyhole(), 160, 140, blur=blur)
    at_once = whole(segment(image))
    monkeypatch.setattr("curvseg_cli.raster.bands.BAND_PIXELS", 160 * 9)
    assert distance(whole(segment(image)), at_once) < 0.02
