"""A model's scores for several classes, in the layouts that people save."""

import numpy as np
import pytest
import tifffile

from curvseg_cli.read.images import picture_from_array, read_picture


@pytest.mark.parametrize("count", [2, 3, 4, 9])
def test_every_layout_gives_the_same_scores(tmp_path, count):
    scores = np.random.default_rng(count).random((count, 40, 60), np.float32)
    last, path = np.moveaxis(scores, 0, -1), tmp_path / "a"
    pictures = []
    for array, first in (
        (scores[None], False),
        (scores, True),
        (last, False),
        (last, True),
        (last[None], False),
    ):
        np.save(tmp_path / "a.npy", array)
        pictures.append(read_picture(tmp_path / "a.npy", scores=True, classes_first=first))
        pictures.append(picture_from_array(array, scores=True, classes_first=first))
    for array, options in (
        (last, {"photometric": "rgb" if count in (3, 4) else None}),
        (scores, {"photometric": "minisblack", "planarconfig": "separate"}),
        (scores, {"imagej": True, "metadata": {"axes": "CYX"}}),
    ):
        tifffile.imwrite(path, array, **options)
        pictures.append(read_picture(path, scores=True))
    for picture in pictures:
        assert np.array_equal(picture.scores, scores) and np.array_equal(picture.grey, scores[1:].max(axis=0))
        assert (picture.planes, picture.warnings) == (1, ())


def test_a_channel_of_a_batch_is_one_of_its_classes(tmp_path):
    scores = np.random.default_rng(0).random((2, 3, 40, 60), np.float32)
    np.save(tmp_path / "a.npy", scores)
    picture = read_picture(tmp_path / "a.npy", page=2, channel=3, scores=True)
    assert picture.scores is None and np.array_equal(picture.grey, scores[1, 2])


def test_a_score_that_is_no_number_is_missing_and_an_infinite_logit_is_not():
    scores = np.zeros((1, 2, 9, 12))
    scores[0, 0, 1, 1], scores[0, 1, 2, 2] = np.nan, -np.inf
    picture = picture_from_array(scores, scores=True)
    assert np.isfinite(picture.scores).all() and np.argwhere(picture.missing).tolist() == [[1, 1]]
