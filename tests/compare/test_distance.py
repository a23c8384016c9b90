import math

import numpy as np
import pytest
import shapely
from shapely import box

from curvseg_cli.compare.distance import TOLERANCE, boundary_distances


def test_nested_squares():
    """The inner outline is 1 from the outer. That is 1 from the inner too, and more round the corners."""
    corner = (math.sqrt(2) + math.asinh(1)) / 2  # the integral of hypot(1, t) over 0..1
    mean, largest = boundary_distances([box(0, 0, 10, 10)], [box(-1, -1, 11, 11)])
    assert mean == pytest.approx((40 + 40 + 8 * corner) / 88, rel=1e-3)
    assert largest == pytest.approx(math.sqrt(2), abs=1e-12)


def test_the_farthest_point_may_lie_inside_an_edge():
    """Every vertex of the bar is on an end piece, and a third of the way along is no halving's end."""
    bar, ends = [box(0, 0, 30, 1)], [box(0, 0, 1, 1), box(19, 0, 30, 1)]
    assert boundary_distances(bar, ends)[1] == pytest.approx(9, abs=TOLERANCE)
    assert boundary_distances(ends, bar) == boundary_distances(bar, ends)


def test_a_hole_counts():
    plate = box(0, 0, 20, 20)
    assert boundary_distances([plate], [plate - box(8, 7, 12, 9)])[1] == pytest.approx(9, abs=TOLERANCE)


def test_the_choice_and_order_of_vertices_do_not_count():
    shape = shapely.Polygon([(0, 0), (17, 3), (9, 14)])
    other = shapely.Polygon(
        np.roll(shapely.segmentize(shape, 0.7).exterior.coords[:-1], 5, axis=0)[::-1].repeat(2, 0)
    )
    assert boundary_distances([shape], [other]) == pytest.approx((0, 0), abs=1e-12)


@pytest.mark.parametrize("seed", range(8))
def test_against_dense_points(seed):
    random = np.random.default_rng(seed)
    blobs = (shapely.buffer(shapely.points(random.uniform(0, 40, (9, 2))), 5, quad_segs=2) for _ in range(2))
    first, second = (shapely.union_all(discs) for discs in blobs)
    distances = np.concatenate(
        [
            shapely.distance(one.interpolate(np.arange(0, one.length, 0.05)), other)
            for one, other in ((first.boundary, second.boundary), (second.boundary, first.boundary))
        ]
    )
    mean, largest = boundary_distances(shapely.get_parts(first), shapely.get_parts(second))
    assert mean == pytest.approx(distances.mean(), rel=3e-3)
    assert distances.max() - TOLERANCE <= largest <= distances.max() + 0.05
