import numpy as np
import pytest
import shapely

from curvseg_cli.writers import render
from tests.writers.subjects import FIGURE, centres_in, pixels_of, random_polygons, subject_of


@pytest.mark.parametrize("polygons", [FIGURE, [], [shapely.box(0, 0, 160, 100)]])
def test_is_255_at_the_pixel_centres_inside(polygons):
    mask = pixels_of(render("mask", subject_of(polygons)))
    assert mask.dtype == np.uint8
    assert np.array_equal(mask, 255 * centres_in(polygons))


@pytest.mark.parametrize("seed", range(12))
def test_agrees_with_geos_and_gives_ties_to_the_right_and_below(seed):
    polygons = shapely.transform(random_polygons(seed), lambda points: np.round(2 * points, 2))
    nudged = shapely.transform(polygons, lambda points: points - (1e-6, 1e-10))
    mask = pixels_of(render("mask", subject_of(polygons, size=(48, 48))))
    assert np.array_equal(mask > 0, centres_in(nudged, 48, 48))
