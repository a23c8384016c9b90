"""Surgery, nesting and rounding, judged by shapely and by winding numbers."""

import itertools

import numpy as np
import pytest
import shapely

from curvseg_cli.geometry.count import thinned, topped_up
from curvseg_cli.geometry.polygons import clipped, from_polygons, settled, to_polygons
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.geometry.topology import EdgeGrid, untangle
from tests.figures import circle_ring, disc, holes, keyhole, ring


def region(rings):
    shape = shapely.MultiPolygon(to_polygons(rings))
    assert shape.is_valid
    return shape


def scribble(seed, points=12, scale=100.0):
    random = np.random.default_rng(seed)
    return Rings.from_arrays([random.uniform(0, scale, (points, 2)) for _ in range(random.integers(1, 4))])


def winding(rings, x, y):
    rays = (rings.x - x[:, None]) + 1j * (rings.y - y[:, None])
    return np.rint(np.angle(rays[:, rings.following] / rays).sum(axis=1) / (2 * np.pi))


@pytest.mark.parametrize("seed", range(10))
def test_the_grid_finds_the_crossings_that_a_test_of_all_pairs_finds(seed):
    rings = scribble(seed)
    corners = np.column_stack((rings.x, rings.y))
    edges = shapely.linestrings(np.stack((corners, corners[rings.following]), axis=1))
    wanted = {(a, b) for a, b in itertools.combinations(range(rings.points), 2) if edges[a].crosses(edges[b])}
    assert {tuple(sorted(pair)) for pair in zip(*EdgeGrid(rings).crossings(), strict=True)} == wanted


@pytest.mark.parametrize("seed", range(20))
def test_surgery_keeps_what_is_wound_round_at_least_once(seed):
    rings = scribble(seed)
    found = region(settled(untangle(rings)[0]))
    x, y = np.random.default_rng(0).uniform(0, 100, (2, 2000))
    lines = shapely.multilinestrings([shapely.LinearRing(one) for one in rings.arrays()])
    clear = shapely.distance(lines, shapely.points(x, y)) > 0.6
    np.testing.assert_array_equal(shapely.contains_xy(found, x, y)[clear], winding(rings, x, y)[clear] >= 1)


def test_overlapping_rings_merge():
    found = region(untangle(circle_ring(0, 0, 10).joined(circle_ring(12, 1, 10)))[0])
    assert holes(found) == [0]
    assert found.area == pytest.approx(disc(0, 0, 10).union(disc(12, 1, 10)).area, rel=0.005)


def test_a_ring_whose_ends_meet_encloses_a_hole():
    angles = np.linspace(0, 6.6, 50)
    radii = np.concatenate((20 + angles / 5, 10 + angles[::-1] / 5))
    angles = np.concatenate((angles, angles[::-1]))
    assert holes(region(untangle(ring(radii * np.cos(angles), radii * np.sin(angles)))[0])) == [1]


def test_a_pinched_neck_splits():
    found = region(untangle(ring([0, 10, 20, 30, 30, 20, 10, 0], [0, 6, 6, 0, 10, 4, 4, 10]))[0])
    assert holes(found) == [0, 0]


def test_rings_nest_to_any_depth_in_any_order():
    radii = [(-1) ** depth * (100 - 10 * depth) for depth in np.random.default_rng(0).permutation(9)]
    polygons = to_polygons(Rings.from_arrays([circle_ring(0, 0, radius).arrays()[0] for radius in radii]))
    assert [len(polygon.interiors) for polygon in polygons] == [1, 1, 1, 1, 0]
    assert [polygon.bounds[2] for polygon in polygons] == [100, 80, 60, 40, 20]
    assert shapely.MultiPolygon(polygons).is_valid


@pytest.mark.parametrize("seed", range(30))
def test_rings_near_the_size_of_the_grid_are_valid_once_rounded(seed):
    rings = settled(untangle(scribble(seed, scale=(0.05, 0.3, 3)[seed % 3]))[0])
    np.testing.assert_array_equal(rings.x, rings.x.round(2))
    region(rings)


def test_clipping_closes_along_the_border_and_opens_holes():
    shape = disc(5, 20, 15).difference(disc(0, 20, 6))
    found = region(clipped(settled(from_polygons(np.array([shape]))), 40, 30))
    assert holes(found) == [0]
    assert found.symmetric_difference(shape.intersection(shapely.box(0, 0, 40, 30))).area < 0.3


@pytest.mark.parametrize("points", [3, 4, 6, 9, 12, 40, 400])
def test_thinning_and_topping_up_keep_the_count_and_validity(points):
    few = thinned(settled(from_polygons(np.array([keyhole()]))), points)
    assert 3 <= few.points <= points
    assert points < 12 or holes(region(few)) == [0, 1]
    more = topped_up(few, 700)
    assert more.points == 700
    assert region(more).symmetric_difference(region(few)).area < 0.005 * region(few).length
