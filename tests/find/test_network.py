"""The shipped weights, on scenes that they were not trained on."""

import numpy as np
import pytest
from skimage import data

from curvseg_cli import segment
from curvseg_cli.find.survey import look
from tests.find.scenes import dice, field_of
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


@pytest.mark.parametrize("name", ["coins", "text", "page"])
def test_a_mirrored_transposed_or_inverted_image_has_the_same_objects(name):
    image = getattr(data, name)()
    found = field_of(image).filtered > 0.5
    assert dice(field_of(image[:, ::-1]).filtered[:, ::-1] > 0.5, found) > 0.995
    assert dice(field_of(image.T).filtered.T > 0.5, found) > 0.995
    assert dice(field_of(255 - image).filtered > 0.5, found) > 0.995


def test_a_page_of_many_small_prints_has_the_ink_of_each():
    page = data.page()[:, 100:]
    sheet = np.pad(page, ((0, 7 * len(page)), (0, 4 * page.shape[1])), "symmetric")
    found = field_of(sheet).filtered[: len(page), : page.shape[1]]
    assert dice(found > 0.5, field_of(page).filtered > 0.5) > 0.9


@pytest.mark.parametrize("name", ["grass", "chelsea"])
def test_the_advice_of_a_warning_works_on_its_image(name):
    image = getattr(data, name)()[:200, :200]
    first = segment(image).report
    flag, value = first["warnings"][0].partition(" --")[2].split()[:2]
    second = segment(image, **{flag: value}).report
    assert second["objects"] and second["parameters"][flag] != first["parameters"][flag]
