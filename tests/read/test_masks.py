import numpy as np
import pytest
import shapely

from curvseg_cli.read.images import picture_from_array, read_picture
from curvseg_cli.read.masks import object_pixels, outline_pixels
from tests.read.savings import by_pillow

Y, X = np.mgrid[:40, :60] + 0.5
DEPTH = np.maximum(12.3 - np.hypot(X - 18, Y - 19), 7.1 - np.hypot(X - 47, Y - 14))  # px inside two discs
INSIDE = DEPTH > 0
SOFT = 1 / (1 + np.exp(-DEPTH))


@pytest.mark.parametrize("seed", range(40))
def test_outlines_are_the_union_of_the_pixels(seed):
    random = np.random.default_rng(seed)
    inside = random.random(random.integers(1, 16, 2)) < random.uniform(0.1, 1)
    rows, columns = np.nonzero(inside)
    truth = shapely.union_all(shapely.box(columns, rows, columns + 1, rows + 1))
    polygons = outline_pixels(inside)
    assert shapely.MultiPolygon(polygons).is_valid
    assert shapely.MultiPolygon(polygons).symmetric_difference(truth).area == 0
    assert sorted(len(part.interiors) for part in polygons) == sorted(
        len(part.interiors) for part in shapely.get_parts(truth)
    )


def test_a_rectangle_over_several_bands_of_rows_has_four_vertices():
    inside = np.zeros((1500, 1000), bool)
    inside[3:1490, 7:] = True
    assert outline_pixels(inside)[0].normalize() == shapely.box(7, 3, 1000, 1490).normalize()


MASKS = {
    "booleans": INSIDE,
    "0 and 1": INSIDE.astype(np.uint8),
    "0 and 255": INSIDE * np.uint8(255),
    "1 and 2": INSIDE + np.uint8(1),
    "floats": INSIDE.astype(float),
    "labels": (INSIDE * np.where(X < 35, 1, 200)).astype(np.uint8),
    "deep labels": (INSIDE * np.where(X < 35, 3, 60000)).astype(np.int32),
    "probabilities": SOFT,
    "smoothed": np.rint(SOFT * 255).astype(np.uint8),
    "logits": DEPTH,
}


@pytest.mark.parametrize("name", MASKS)
def test_every_kind_of_mask_gives_the_same_pixels(name):
    inside, warnings = object_pixels(picture_from_array(MASKS[name]))
    assert np.array_equal(inside, INSIDE)
    assert warnings == []


@pytest.mark.parametrize(("value", "full"), [(0, False), (1, True), (255, True), (0.2, False), (0.8, True)])
def test_an_even_mask_is_empty_or_full(value, full):
    assert (object_pixels(picture_from_array(np.full((5, 5), value)))[0] == full).all()


def test_a_soft_mask_of_no_standard_range_is_cut_half_way_with_a_warning():
    inside, (warning,) = object_pixels(picture_from_array(np.rint(SOFT * 100).astype(np.uint8)))
    assert np.array_equal(inside, np.rint(SOFT * 100) > 50)
    assert "above 50" in warning


def test_black_on_white_is_not_guessed_but_mentioned():
    inside, (warning,) = object_pixels(picture_from_array(~INSIDE))
    assert np.array_equal(inside, ~INSIDE)
    assert "invert" in warning


@pytest.mark.parametrize("quality", [30, 75, 95, 100])
def test_the_ripples_of_jpeg_are_not_labels(quality):
    inside, _ = object_pixels(read_picture(by_pillow(INSIDE * np.uint8(255), "JPEG", quality=quality)))
    assert np.array_equal(inside, INSIDE)
