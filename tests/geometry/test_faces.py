"""Faces and their faults, on boundaries that are drawn by hand."""

import numpy as np
import pytest
import shapely

from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.chains import starts_of
from curvseg_cli.geometry.faces import Faces
from curvseg_cli.geometry.faults import faulty_edges


def two_rooms(wall=(10, 5), island=(4, 4), flipped=False):
    """Regions 1 and 2 side by side, with a bend in their wall and a triangle of region 3 in the first."""
    triangle = np.add([(0, 0), (1, 0), (0, -1 if flipped else 1)], island)
    chains = [
        [(10, 10), (0, 10), (0, 0), (10, 0)],
        [(10, 0), (20, 0), (20, 10), (10, 10)],
        [(10, 0), wall, (10, 10)],
        triangle,
    ]
    x, y = np.concatenate(chains).T.astype(float).copy()
    starts, closed = starts_of(np.array([4, 4, 3, 3])), np.array([False, False, False, True])
    return Boundaries(x.copy(), y.copy(), starts, closed, np.array([1, 2, 1, 3]), np.array([0, 0, 2, 1]))


def test_each_face_becomes_a_polygon_with_its_holes():
    pieces, triangle = Faces(two_rooms()).pieces(), shapely.Polygon([(4, 4), (5, 4), (4, 5)])
    wanted = [shapely.box(10, 0, 20, 10), shapely.box(0, 0, 10, 10).difference(triangle), triangle]
    assert shapely.equals(pieces.polygons, wanted).all()
    assert pieces.regions.tolist() == [2, 1, 3]


@pytest.mark.parametrize(
    ("change", "chains"),
    [
        ({"wall": (14, 3)}, set()),
        ({"wall": (25, 5)}, {1, 2}),
        ({"wall": (20, 5)}, {1, 2}),
        ({"flipped": True}, {3}),
        ({"wall": (1, 4.5)}, {2}),
    ],
    ids=["valid", "crossing", "touching", "inside out", "past the island"],
)
def test_the_chains_at_fault_are_named(change, chains):
    moved = two_rooms(**change)
    mendable = moved.owners == 2
    assert set(moved.owners[faulty_edges(moved, Faces(two_rooms()), mendable)]) == chains


def test_a_border_that_leaves_its_junctions_on_the_wrong_side_is_at_fault():
    x, y = np.array([[0, 5, 10] * 3, [0, -2, 0, 0, 1, 0, 0, 2, 0]], float)
    model = Boundaries(x, y, np.arange(0, 10, 3), np.zeros(3, bool), np.array([1, 2, 0]), np.array([0, 1, 2]))
    swapped = model.moved(x, np.where(y == 1, 3, y))
    assert not len(swapped.grid.crossings(touching=True)[0])
    assert faulty_edges(swapped, Faces(model), np.ones(9, bool))[3:5].all()
