"""The samples are what their truth and their README say."""

import numpy as np
import pytest
import shapely
from PIL import Image

from curvseg_cli.read.signatures import looks_like_image
from sample_images import catalogue
from sample_images.drawing.raster import coverage
from sample_images.drawing.scenes import SCENES, SIZE

HOLES = {"kanji": [0], "noisy-s": [0], "silhouette": [0], "true-kanji": [0, 1], "particles": [0] * 80}


@pytest.mark.parametrize(
    "shape",
    [
        shapely.Point(5.3, 4.1).buffer(3.7) - shapely.Point(6, 4).buffer(1.2),
        shapely.Polygon([(-3, 2.5), (14, -1), (12.5, 11), (4.2, 3.3)]),
        shapely.box(2, 1, 11, 8) | shapely.box(0.25, 0.25, 0.5, 0.75),
    ],
    ids=["ring", "over the border", "on the grid"],
)
def test_coverage_is_the_area_of_the_shape_in_each_pixel(shape):
    y, x = np.mgrid[:8, :11]
    areas = shapely.area(shapely.intersection(shapely.box(x, y, x + 1, y + 1), shape))
    np.testing.assert_allclose(coverage(shape, 11, 8), areas, atol=1e-12)


@pytest.mark.parametrize("name", SCENES)
def test_stored_files_are_what_the_script_draws(name):
    pixels, truth = SCENES[name]()
    stored = np.asarray(Image.open(catalogue.image_path(name)), int)
    assert stored.shape == (600, 600)
    assert np.abs(stored - pixels).mean() < 0.01
    assert catalogue.error(catalogue.truth(name).geoms, truth) < 0.001


@pytest.mark.parametrize("name", SCENES)
def test_truth_is_valid_and_has_the_stated_pieces_and_holes(name):
    truth = catalogue.truth(name)
    assert truth.is_valid
    assert sorted(len(piece.interiors) for piece in truth.geoms) == HOLES[name]


@pytest.mark.parametrize("name", catalogue.PAPER_SAMPLES)
def test_paper_samples_lie_inside_the_start_circle(name):
    assert shapely.Point(300, 300).buffer(300).contains(catalogue.truth(name))


def test_no_one_threshold_finds_the_particles():
    grey = np.asarray(Image.open(catalogue.image_path("particles")))
    inside = coverage(catalogue.truth("particles"), SIZE, SIZE)
    assert np.percentile(grey[inside < 0.01], 90) > np.percentile(grey[inside > 0.99], 10)


def test_the_folder_holds_no_other_images():
    images = {path for path in catalogue.FOLDER.rglob("*") if looks_like_image(path)}
    assert images == set(map(catalogue.image_path, HOLES))
