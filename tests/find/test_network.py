"""The shipped weights, on scenes that they were not trained on."""

import numpy as np
import pytest
from skimage import data

from curvseg_cli.find.survey import look, survey
from curvseg_cli.raster.resample import widened
from tests.find.scenes import dice
from training.scenes import example

UNSEEN = 2026  # a seed that the training does not use


@pytest.fixture(scope="module")
def trials():
    """Dice, confidence and the error of the zoom, on the scenes whose objects are large enough to see."""
    rows = []
    for scene in (example(UNSEEN, number) for number in range(120)):
        if scene.zoom < 0.5 and (scene.truth > 0.5).any():
            seen = look(np.ascontiguousarray(scene.image.transpose(2, 0, 1)), 1.0)
            found = dice(seen.chances > 0.5, scene.truth > 0.5)
            rows.append((found, seen.confidence, abs(np.log2(seen.grain) + scene.zoom)))
    return np.array(rows).T


def test_it_finds_the_objects_of_fresh_scenes(trials):
    assert np.median(trials[0]) > 0.92
    assert np.mean(trials[0]) > 0.85


def test_its_confidence_is_about_the_dice_and_falls_with_it(trials):
    found, confidence, _ = trials
    assert np.mean(confidence) == pytest.approx(np.mean(found), abs=0.07)
    assert np.corrcoef(found, confidence)[0, 1] > 0.4


def test_it_knows_how_large_the_objects_are(trials):
    assert np.median(trials[2]) < 0.5


def seen(image):
    found = survey(np.ascontiguousarray(image[None], np.float32), 2.0)
    return widened(found.chances, image.shape) > 0.5


@pytest.mark.parametrize("name", ["coins", "text", "page"])
def test_a_mirrored_transposed_or_inverted_image_has_the_same_objects(name):
    image = getattr(data, name)()
    assert dice(seen(image[:, ::-1])[:, ::-1], seen(image)) > 0.995
    assert dice(seen(image.T).T, seen(image)) > 0.995
    assert dice(seen(255 - image), seen(image)) > 0.995


def test_a_sheet_of_many_small_prints_is_looked_at_closely_and_in_pieces():
    page = data.page()[:, 100:]
    sheet = np.pad(page, ((0, 4 * len(page)), (0, 3 * page.shape[1])), "symmetric")
    assert dice(seen(sheet)[: len(page), : page.shape[1]], seen(page)) > 0.9
