"""The fit on two-valued images."""

import numpy as np
import pytest
import shapely

from curvseg_cli import segment
from tests.figures import disc, distance, error, holes, mask, square, whole


def turned(array):
    return [np.rot90(one, turns) for one in (array, array.T) for turns in range(4)]


def pixels(array):
    y, x = np.nonzero(array)
    return shapely.union_all(shapely.box(x, y, x + 1, y + 1)).simplify(0)


@pytest.mark.parametrize("options", [{}, {"points": 100}])
@pytest.mark.parametrize("size", [(1, 1), (1, 2), (1, 30), (2, 2), (2, 17), (3, 3), (3, 5), (20, 31)])
@pytest.mark.parametrize("corner", [(0, 0), (0, 9), (11, 7)])
def test_a_rectangle_on_the_grid_comes_back_exactly(size, corner, options):
    image = np.zeros((60, 70), bool)
    image[corner[0] : corner[0] + size[0], corner[1] : corner[1] + size[1]] = True
    result = segment(image, **options)
    assert result.report["points"] == 4
    assert result.polygons[0].equals(pixels(image))


def test_a_figure_of_rectangles_comes_back_exactly_in_every_orientation():
    image = np.zeros((50, 60), bool)
    image[5:40, 5:35], image[10:12, 35:55], image[20:45, 35:38] = True, True, True
    image[10:30, 10:20], image[15:18, 12:17], image[35:40, 25:26] = False, True, False
    for one in turned(image):
        assert whole(segment(one)).equals(pixels(one))


def test_rectangles_that_meet_at_a_corner_are_parted_by_a_hair():
    image = np.zeros((40, 40), bool)
    image[5:20, 5:20] = image[20:30, 20:36] = True
    for one in turned(image):
        first, second = (result := segment(one)).polygons
        assert 0 < first.distance(second) <= 0.05
        assert distance(whole(result), pixels(one)) <= 0.025


@pytest.mark.parametrize("degrees", [1.5, 4, 10, 18.4, 26.6, 33, 45])
def test_a_turned_square_has_sides_and_no_stairs(degrees):
    truth = square(70.3, 69.6, 90, degrees)
    result = segment(mask(truth, 140, 140))
    assert result.report["points"] <= 8
    # At slopes of 1/3, 1/2 and 1, a side can shift by some tenths of a pixel and change no pixel.
    assert error(result, truth) < (0.2 if degrees in (18.4, 26.6, 45) else 0.1)


@pytest.mark.parametrize("radius", [6, 15, 50])
def test_a_disc_is_a_convex_arc_and_closer_than_its_pixels(radius):
    truth = disc(60.3, 59.8, radius)
    image = mask(truth, 120, 120)
    result = segment(image)
    assert result.polygons[0].convex_hull.area == pytest.approx(result.report["area"], rel=1e-4)
    assert error(result, truth) < 0.65 * pixels(image).symmetric_difference(truth).area / truth.length


@pytest.mark.parametrize(("block", "margin"), [(2, 0), (5, 3)])
@pytest.mark.parametrize("kind", ["intensity", "classes"])
def test_an_enlarged_mask_is_outlined_as_the_small_one(kind, block, margin):
    small = mask(disc(20.3, 19.8, 14) | square(38, 30, 20, 25), 60, 50).astype(np.uint8)
    small[:, 30:] *= 1 + (kind == "classes")
    large = np.pad(small.repeat(block, axis=0).repeat(block, axis=1), margin)
    expected, found = (segment(image, kind=kind) for image in (small, large))
    assert found.report["points"] <= 1.5 * expected.report["points"]
    for one, other in zip(found.polygons, expected.polygons, strict=True):
        reduced = shapely.transform(one, lambda points: (points - margin) / block)
        assert (reduced ^ other).area / other.length < 0.1


@pytest.mark.parametrize(
    "blocks", [np.tri(6), np.random.default_rng(0).random((21, 21)) < 0.5], ids=["stairs", "code"]
)
def test_a_drawing_of_blocks_keeps_its_corners(blocks):
    image = np.pad(np.kron(blocks, np.ones((6, 6))) > 0, 6)
    assert error(segment(image), pixels(image)) < 0.01


def test_a_diagonal_neck_of_two_pixels_holds():
    image = np.eye(40, dtype=bool) | np.eye(40, k=1, dtype=bool)
    assert holes(whole(segment(np.pad(image, 5)))) == [0]
