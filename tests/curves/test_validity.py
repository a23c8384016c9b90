"""What must hold of the curves of any image, with any options."""

from collections import Counter

import numpy as np
import pytest
import shapely

from curvseg_cli import segment
from curvseg_cli.curves import fit
from tests.curves.paths import corners, error, flattened, lines, rings, segments, shape, traced
from tests.figures import disc, distance, holes, keyhole, photograph, square, warned, whole
from tests.fit.test_labels import random_labels
from tests.test_properties import assert_valid_as_written, random_image

OPTIONS = [{}, {"min_area": 0}, {"points": 5}, {"points": 14}, {"points": 300}, {"start": "frame"}]
OPTIONS += [{"tolerance": 0.05}, {"tolerance": 0.5}, {"tolerance": 8}, {"preset": "paper", "t_end": 0.002}]


def assert_sound(result, size):
    """The curves are simple, in the image, counted, and followed ring by ring by the polygons."""
    curves = [flattened(ring) for ring in rings(result)]
    assert len(segments(result)) == result.report["segments"]
    assert shapely.is_simple(curves).all()
    assert shapely.covers(shapely.box(-1e-9, -1e-9, size[1] + 1e-9, size[0] + 1e-9), curves).all()
    for curve, ring in zip(curves, shapely.get_rings(np.array(result.polygons, object)), strict=True):
        assert shapely.hausdorff_distance(curve, ring) < 0.05
        assert curve.is_ccw == ring.is_ccw
    return curves


def assert_borders_shared(result, size):
    """The polygons tile the image, and each segment off its border is also a neighbour's, reversed."""
    assert_sound(result, size)
    assert shapely.coverage_is_valid(result.polygons)
    assert shapely.area(result.polygons).sum() == pytest.approx(size[0] * size[1])
    inner = [one for one in segments(result) if not ((one == 0) | (one == size[::-1])).all(axis=0).any()]
    assert Counter(one.tobytes() for one in inner) == Counter(one[::-1].tobytes() for one in inner)


def wavy_cells(random, size, count):
    y, x = np.mgrid[: size[0], : size[1]]
    x, y = x + 3 * np.sin(y / 6), y + 3 * np.sin(x / 5)
    seeds = random.uniform(0, size[::-1], (count, 2))
    return 1 + np.hypot(x[..., None] - seeds[:, 0], y[..., None] - seeds[:, 1]).argmin(axis=2)


@pytest.mark.parametrize("seed", range(80))
def test_any_curves_are_valid(seed):
    image, options = random_image(np.random.default_rng(seed)), OPTIONS[seed % len(OPTIONS)]
    result = traced(image, **options)
    assert_valid_as_written(result, image, {})
    assert shapely.MultiLineString(assert_sound(result, image.shape)).is_simple or not result.polygons
    assert result.report["segments"] <= options.get("points", np.inf)


@pytest.mark.parametrize("seed", range(12))
def test_pure_noise_keeps_the_polygons_topology(seed):
    image = np.random.default_rng(seed).random((30, 36))
    image, options = image > 0.5 if seed % 2 else image, {"levels": (0, 1), "min_area": 0}
    result = traced(image, **options)
    assert shapely.MultiLineString(assert_sound(result, image.shape)).is_simple
    assert holes(whole(result)) == holes(whole(segment(image, **options)))


@pytest.mark.parametrize("seed", range(24))
def test_labels_share_their_curves(seed):
    random, size = np.random.default_rng(seed), (50, 64)
    image = wavy_cells(random, size, random.integers(2, 12))
    image[random.random(size) < [0, 0.01, 0.2][seed % 3]] = 99
    result = traced(image, kind="instances", **[{}, {}, {"tolerance": 1.5}, {"points": 10**5}][seed % 4])
    assert_borders_shared(result, size)
    assert len(result.polygons) == len(segment(image, kind="instances", pixel_edges=True).polygons)
    assert len(lines(result)) < len(segments(result))


def test_a_ceiling_counts_a_shared_curve_twice():
    image = wavy_cells(np.random.default_rng(1), (90, 90), 6)
    ceiling = traced(image, kind="instances").report["segments"] * 3 // 4
    result = traced(image, kind="instances", points=ceiling)
    assert_borders_shared(result, image.shape)
    assert 0.8 * ceiling <= len(segments(result)) <= ceiling
    assert len(lines(result)) < len(segments(result))


@pytest.mark.parametrize("tolerance", [0.05, 0.3, 1, 4])
def test_a_tolerance_holds_both_ways(tolerance):
    image = photograph(keyhole(), 160, 140, noise=0.02)
    result = traced(image, tolerance=tolerance)
    assert distance(shape(result), whole(segment(image, fit=False))) <= tolerance + 0.04
    assert result.report["segments"] <= segment(image, tolerance=tolerance).report["points"]


def test_more_segments_are_closer_and_a_high_ceiling_adds_no_corners():
    angles = np.linspace(0, 2 * np.pi, 2000)
    flower = (70 + 12 * np.sin(5 * angles) + 6 * np.cos(3 * angles)) * np.exp(1j * angles) + 100 + 100j
    truth = shapely.Polygon(np.column_stack((flower.real, flower.imag)))
    image = photograph(truth, 200, 200, blur=1)
    results = [traced(image, points=points) for points in (4, 9, 12, 1000)]
    errors = [error(result, truth) for result in results]
    assert errors == sorted(errors, reverse=True) and errors[-1] < 0.02
    assert not len(corners(results[-1]))
    assert [warned(result, "thin features") for result in results[::3]] == [True, False]


def test_a_ceiling_too_low_for_the_rings_says_so():
    result = traced(photograph(keyhole(), 160, 140), points=7)
    assert result.report["segments"] <= 7
    assert warned(result, "-N 7 is too small: the 1 smallest")


def test_a_hairline_gap_stays_open_and_smooth():
    truth = disc(50, 50, 40) - disc(50, 50, 30.6) | disc(50, 50, 29.4)
    result = traced(photograph(truth, 100, 100), points=9)
    assert shapely.MultiLineString(assert_sound(result, (100, 100))).is_simple
    assert holes(whole(result)) == [0, 1] and not lines(result)


def test_curves_that_cannot_be_made_valid_give_way_to_the_polygon(monkeypatch):
    image = photograph(keyhole(), 160, 140)
    monkeypatch.setattr(fit, "MAX_ROUNDS", 0)
    result = traced(image)
    assert len(lines(result)) == result.report["segments"] == segment(image).report["points"]


@pytest.mark.parametrize("separate", [False, True])
def test_missing_pixels_stay_outside(separate):
    image = photograph(disc(30, 30, 20) | disc(62, 30, 20), 92, 60)
    image[30, 25] = image[30, 46] = image[11, 30] = np.nan
    result = traced(image, separate=separate)
    assert_sound(result, image.shape)
    assert not shapely.intersects_xy(
        shapely.union_all(result.polygons), [25.5, 46.5, 30.5], [30.5, 30.5, 11.5]
    ).any()
    assert len(result.polygons) == 1 + separate and len(segments(result)) < 40


def test_parted_objects_share_their_seam():
    result = traced(photograph(disc(30, 30, 20) | disc(62, 30, 20), 92, 60), separate=True)
    assert shapely.coverage_is_valid(result.polygons) and result.polygons[0].touches(result.polygons[1])
    assert (len(lines(result)), len(result.polygons)) == (2, 2) and len(segments(result)) <= 8


def test_a_crop_moves_the_curves_with_the_polygons():
    truth = square(60, 50, 30, 20) | disc(75, 55, 14)
    image = photograph(truth, 120, 90)
    result = traced(image, crop=(25, 15, 80, 70))
    assert_sound(result, (90, 120))
    assert error(result, shape(traced(image))) < 0.01 and error(result, truth) < 0.1


def test_a_probability_map_gives_the_line_at_one_half():
    y, x = np.mgrid[:80, :80] + 0.5
    image = 1 / (1 + np.exp((np.hypot(x - 40, y - 40) - 25) / 0.5))
    result = traced(image, kind="probability")
    assert result.report["segments"] <= 4
    assert error(result, disc(40, 40, 25)) < 0.05


def test_only_the_start_outlines_become_curves(tmp_path):
    start = tmp_path / "start.geojson"
    start.write_text(shapely.to_geojson(disc(31, 29, 18)))
    result = traced(photograph(disc(30, 30, 20) | disc(85, 30, 20), 115, 60), start=start)
    assert result.report["segments"] <= 4 and error(result, disc(30, 30, 20)) < 0.05


def test_a_tolerance_within_the_stairs_of_a_mask_gives_the_polygon():
    image = photograph(disc(60.3, 60.6, 50), 120, 120) > 0.5
    result = traced(image, tolerance=0.3)
    assert len(lines(result)) == result.report["segments"] == segment(image, tolerance=0.3).report["points"]


def test_the_arcs_of_a_junction_that_fell_back_still_meet():
    options = {"kind": "instances", "background": "none", "fill_holes": True, "arcs": True}
    assert shapely.coverage_is_valid(segment(random_labels(2640), **options).polygons)
