"""The walk along the border, against shapely's intersection."""

import numpy as np
import pytest
import shapely

from curvseg_cli.geometry import clipping
from curvseg_cli.geometry.polygons import from_polygons, settled, to_polygons

WIDTH, HEIGHT = 40, 30
IMAGE = shapely.box(0, 0, WIDTH, HEIGHT)


def assert_clipped(shape):
    rings = from_polygons(np.array([shapely.segmentize(shape, 0.5)]))
    found = shapely.MultiPolygon(to_polygons(settled(clipping.within_image(rings, WIDTH, HEIGHT))))
    assert found.is_valid
    assert found.is_empty or IMAGE.covers(found)
    assert (
        found.symmetric_difference(shape & IMAGE).area < 0.015 * shape.length
    )  # settling shakes an edge so far


@pytest.mark.parametrize("seed", range(40))
def test_discs_and_their_complement_need_no_help_from_shapely(seed, monkeypatch):
    monkeypatch.delattr(clipping, "clipped")
    random = np.random.default_rng(seed)
    spots = shapely.points(random.uniform(-5, 45, (12, 2)))
    discs = shapely.union_all(shapely.buffer(spots, random.uniform(1, 9, 12)))
    assert_clipped(discs)
    assert_clipped(IMAGE.buffer(20) - discs)


@pytest.mark.parametrize("turn", range(4))
@pytest.mark.parametrize(
    "shape",
    [
        IMAGE,
        IMAGE.buffer(3) - shapely.box(5, 5, 9, 9),
        shapely.box(-9, -9, -2, 50),
        shapely.box(0, 5, 10, 15),
        shapely.Polygon([(0, 15), (9, 9), (9, 20)]),
        shapely.Polygon([(0, 7), (9, 3), (9, 12)]),
        IMAGE.buffer(3) - shapely.Polygon([(0, 7), (9, 3), (9, 12)]),
        shapely.Polygon([(-5, -5), (20, 20), (-5, 20)]),
    ],
)
def test_shapes_that_touch_the_border_or_never_cross_it(shape, turn):
    assert_clipped(shapely.affinity.scale(shape, (-1) ** turn, (-1) ** (turn // 2), origin=IMAGE.centroid))
