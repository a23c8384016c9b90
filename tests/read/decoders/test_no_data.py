import numpy as np
import pytest

from curvseg_cli.errors import ParameterError
from curvseg_cli.parameters import resolve
from curvseg_cli.read.images import picture_from_array
from tests.read.savings import GREY, NOISE

GAP = NOISE < 30


def read(array, mark, **options):
    array = array.copy()
    array[GAP] = mark
    return picture_from_array(array, **resolve(**options).reading)


@pytest.mark.parametrize(
    ("array", "mark", "ignore"),
    [
        (GREY, 255, "255"),
        (GREY, 255, "#FFFFFF"),
        (GREY, 3, [-1, 3, 1e9]),
        (GREY.astype("f4"), -0.1, -0.1),
        (GREY.astype("u8") + 2**62, 2**62 + 1, str(2**62 + 1)),
        (np.dstack([GREY] * 3), (255, 0, 128), "7, #ff0080"),
        (np.dstack([GREY] * 3), (255, 0, 128), 0xFF0080),
        (np.dstack([GREY] * 3).astype("u2"), (65535, 0, 128 * 257), "#ff0080"),
        (np.dstack([GREY, 0 * GREY, GREY]), 0, 0),
    ],
)
def test_what_is_ignored_is_missing(array, mark, ignore):
    assert np.array_equal(read(array, mark, ignore=ignore).missing, GAP)


@pytest.mark.parametrize("ignore", ["", "red", "#fff", "1;2", "nan", True, [None]])
def test_what_cannot_be_ignored_is_refused(ignore):
    with pytest.raises(ParameterError, match="--ignore"):
        resolve(ignore=ignore)


@pytest.mark.parametrize(
    ("dtype", "mark"), [("f4", -9999), ("f4", -999.9), ("i2", -32768), ("f8", 9.97e36), ("f4", 9999)]
)
def test_an_untagged_marker_is_missing_but_under_the_papers_preset(dtype, mark):
    picture = read(GREY.astype(dtype), mark)
    assert np.array_equal(picture.missing, GAP)
    assert "--ignore=" in picture.warnings[0]
    confirmed = picture.warnings[0].split("--ignore=")[1].split()[0]
    assert read(GREY.astype(dtype), mark, ignore=confirmed).warnings == ()
    paper = read(GREY.astype(dtype), mark, preset="paper")
    assert paper.missing is None and "--ignore=" in paper.warnings[0]


@pytest.mark.parametrize(
    ("array", "mark"),
    [(GREY * -4.0, -999), (0.0 * GREY, -9999), (GREY * 1.0, -5000), (GREY.astype("i4"), 9999)],
    ids=["among the data", "two values", "no usual marker", "a label"],
)
def test_other_extremes_are_data(array, mark):
    picture = read(array, mark)
    assert (picture.missing, picture.warnings) == (None, ())
