import numpy as np
import pytest

from curvseg_cli.read.images import picture_from_array
from tests.read.savings import DEEP, GREY, NOISE

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize("mark", [np.nan, np.inf, -np.inf, "lowest"])
def test_values_that_are_no_numbers_are_missing_and_get_the_median(dtype, mark):
    values = GREY.astype(dtype)
    values[NOISE < 30] = np.finfo(dtype).min if mark == "lowest" else mark
    picture = picture_from_array(values)
    assert np.array_equal(picture.missing, NOISE < 30)
    assert np.array_equal(picture.grey, np.where(NOISE < 30, 20, GREY))


def test_an_image_without_any_value_says_so():
    picture = picture_from_array(np.full((4, 4), np.nan))
    assert picture.missing.all() and np.isfinite(picture.grey).all()
    assert picture.warnings == ("no pixel has a value: all are NaN or no-data",)


@pytest.mark.parametrize(
    ("dtype", "offset"), [("u4", 4 * 10**9), ("i8", -(2**62)), ("u8", 2**63), ("f8", 1e12)]
)
def test_a_small_signal_on_a_large_offset_survives(dtype, offset):
    picture = picture_from_array(GREY.astype(dtype) + np.array(offset, dtype))
    assert np.array_equal(picture.grey, GREY - 20.0)
    assert "counted from" in picture.warnings[0]


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_a_scale_beyond_float32_survives(scale):
    picture = picture_from_array(GREY * scale)
    assert np.allclose(picture.grey, GREY / 100)
    assert "divided by" in picture.warnings[0]


def test_a_hot_pixel_costs_the_others_nothing():
    values = DEEP.astype(np.uint32)
    values[0, 0] = 2**32 - 1
    picture = picture_from_array(values)
    assert np.array_equal(picture.grey[1:], DEEP[1:])
    assert picture.warnings == ()


def test_booleans_are_zero_and_one():
    picture = picture_from_array(GREY > 125)
    assert np.array_equal(picture.grey, GREY > 125)
    assert (picture.grey.dtype, picture.full_range) == (np.uint8, (0, 1))
