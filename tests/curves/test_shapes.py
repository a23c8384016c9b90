"""Lines, corners and smooth joints where a known shape has them."""

import numpy as np
import pytest
import shapely
from shapely import affinity

from tests.curves.paths import corners, error, lines, segments, traced
from tests.figures import disc, keyhole, mask, photograph, square

LENSES = {"clean": {}, "blurred": {"blur": 1.5}, "noisy": {"noise": 0.1}, "both": {"blur": 1, "noise": 0.05}}
lenses = pytest.mark.parametrize("lens", LENSES.values(), ids=LENSES)


def furthest(points, from_points):
    return np.linalg.norm(points[:, None] - from_points, axis=2).min(axis=1).max()


@lenses
@pytest.mark.parametrize("degrees", [0, 7, 33])
def test_a_square_is_four_lines_that_meet_at_its_corners(lens, degrees):
    truth = square(50.3, 48.6, 60, degrees)
    result = traced(photograph(truth, 100, 100, **lens))
    assert len(lines(result)) == len(segments(result)) == 4
    assert furthest(shapely.get_coordinates(truth), corners(result)) < (0.4 if "noise" in lens else 0.1)


@lenses
@pytest.mark.parametrize("radius", [9, 25, 90])
def test_a_circle_is_three_or_four_cubics_without_a_corner(lens, radius):
    truth = disc(100.3, 99.6, radius)
    result = traced(photograph(truth, 200, 200, **lens))
    assert len(segments(result)) in (3, 4)
    assert not lines(result) and not len(corners(result))
    assert error(result, truth) < (0.12 if "noise" in lens else 0.04)


@pytest.mark.parametrize("degrees", [0, 20])
def test_a_rounded_box_is_four_lines_and_four_cubics_that_join_smoothly(degrees):
    truth = square(70.2, 69.7, 70, degrees).buffer(12, quad_segs=64)
    result = traced(photograph(truth, 140, 140))
    assert (len(lines(result)), len(segments(result)), len(corners(result))) == (4, 8, 0)
    assert error(result, truth) < 0.02


@lenses
def test_corners_between_arcs_are_sharp_and_in_place(lens):
    result = traced(photograph(disc(40, 50, 30) & disc(76, 50, 30), 116, 100, **lens))
    tips = np.array([[58, 26], [58, 74]])
    assert len(corners(result)) == 2 and len(segments(result)) <= 4
    assert furthest(tips, corners(result)) < (0.6 if "noise" in lens else 0.2)


def test_noise_seldom_rounds_a_blurred_corner():
    lens = disc(40, 50, 30) & disc(76, 50, 30)
    images = (photograph(lens, 116, 100, blur=1, noise=0.05, seed=seed) for seed in range(20))
    assert sum(len(corners(traced(image))) == 2 for image in images) >= 17


@pytest.mark.parametrize("seed", range(5))
def test_noise_adds_at_most_a_segment(seed):
    clean, noisy = (traced(photograph(keyhole(), 160, 140, noise=noise, seed=seed)) for noise in (0, 0.15))
    assert len(segments(noisy)) <= len(segments(clean)) + 1 <= 15
    assert error(noisy, keyhole()) < 0.1


def test_the_stairs_of_a_mask_add_no_segments():
    result = traced(mask(keyhole(), 160, 140))
    assert len(segments(result)) <= 16
    assert error(result, keyhole()) < 0.1


def test_a_masks_rectangles_come_back_exactly():
    image = np.zeros((30, 40), bool)
    image[4:20, 5:9] = image[15:20, 5:30] = image[24:27, 33:36] = True
    result = traced(image, min_area=0)
    truth = shapely.union_all(shapely.box([5, 5, 33], [4, 15, 24], [9, 30, 36], [20, 20, 27]))
    assert len(lines(result)) == len(segments(result)) == 10
    assert error(result, truth) == 0


def test_an_object_that_the_border_cuts_closes_along_it():
    truth = disc(8.3, 11.4, 40) & shapely.box(0, 0, 90, 90)
    result = traced(photograph(truth, 90, 90))
    assert sorted((line == 0).all(axis=0).tolist() for line in lines(result)) == [
        [False, True],
        [True, False],
    ]
    assert len(segments(result)) <= 4
    assert error(result, truth) < 0.03


@lenses
def test_level_and_upright_sides_are_exactly_so_and_slanted_ones_stay(lens):
    truth = shapely.Polygon([(20.3, 20.4), (120.7, 20.4), (120.7, 80.2), (20.3, 81.7)])
    ways = [np.abs(line[1] - line[0]) for line in lines(traced(photograph(truth, 140, 100, **lens)))]
    assert sorted(way.min() for way in ways) == [0, 0, 0, pytest.approx(1.5, abs=0.3)]


@pytest.mark.parametrize("lens", [{}, {"blur": 1, "noise": 0.03}])
def test_an_o_has_its_knots_at_its_extremes(lens):
    truth = affinity.scale(disc(60.3, 70.6, 40), 1, 1.3)
    curves = np.array(segments(traced(photograph(truth, 120, 140, **lens))))
    assert furthest(np.array([[20.3, 70.6], [100.3, 70.6], [60.3, 18.6], [60.3, 122.6]]), curves[:, 0]) < 1.5
    assert len(curves) == 4 and (curves[:, 0] == curves[:, 1]).any(axis=1).all()
    assert (curves[:, 2] == curves[:, 3]).any(axis=1).all()


def test_a_border_that_runs_on_through_junctions_stays_smooth():
    """Spokes end on the rim of a wheel, and cross the rim of its hub."""
    spots = np.arange(0.5, 200) + 1j * np.arange(0.5, 200)[:, None]
    wheel, hub = np.abs(spots - 100 - 100j) < 80, np.abs(spots - 110 - 100j) < 40
    image = wheel * (1 + (np.angle(spots - 90 - 95j) + 3.2) // 1.3 + 10 * hub).astype(int)
    cubics = np.array([one for one in segments(traced(image, kind="instances")) if len(one) == 4]) @ (1, 1j)
    ends = np.unique(np.concatenate((cubics[:, :2], cubics[:, :1:-1])), axis=0)
    starts, ways = ends[:, 0], ends[:, 1] - ends[:, 0]
    pairs = np.nonzero(np.triu(np.abs(starts[:, None] - starts) < 2, 1))
    assert len(pairs[0]) >= 9 and np.abs(np.angle(-ways[pairs[0]] / ways[pairs[1]], deg=True)).max() < 0.3
