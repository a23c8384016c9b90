import numpy as np
import pytest

from curvseg_cli.errors import InputError
from curvseg_cli.read.images import picture_from_array
from tests.read.savings import GREY, NOISE

BLACK, WHITE = np.zeros_like(GREY), np.full_like(GREY, 255)


def read(*bands, channel="auto"):
    return picture_from_array(np.dstack(bands), channel=channel)


def test_colour_becomes_luminance():
    picture = read(GREY, GREY // 2, GREY // 3)
    assert picture.channel == "grey"
    assert np.abs(picture.grey - (0.299 * GREY + 0.587 * (GREY // 2) + 0.114 * (GREY // 3))).max() < 0.501


@pytest.mark.parametrize("dtype", ["u1", "u2", "f4"])
@pytest.mark.parametrize(("band", "name"), [(0, "red"), (1, "green"), (2, "blue")])
def test_a_signal_in_one_colour_is_taken_whole_despite_noise_in_the_others(band, name, dtype):
    bands = [NOISE // 16, NOISE[::-1] // 16]
    bands.insert(band, GREY)
    picture = picture_from_array(np.dstack(bands).astype(dtype))
    assert (picture.channel, picture.warnings) == (name, ())
    assert np.array_equal(picture.grey, GREY)


def test_colours_of_equal_brightness_are_told_apart():
    picture = read(GREY, 130 - GREY // 2, BLACK)
    assert (picture.channel, picture.warnings) == ("red", ())


def test_a_second_signal_that_is_left_out_is_mentioned():
    (warning,) = read(GREY[::-1, ::-1] // 2, BLACK, GREY).warnings
    assert "blue channel was taken, but red shows something else" in warning


def test_the_user_chooses():
    for name, values in {"red": NOISE, "green": BLACK, "blue": GREY, "alpha": WHITE}.items():
        assert np.array_equal(read(NOISE, BLACK, GREY, WHITE, channel=name).grey, values)


@pytest.mark.parametrize("name", ["red", "alpha"])
def test_a_channel_that_is_not_there_is_refused(name):
    with pytest.raises(InputError, match=f"no {name} channel: --channel can be auto or grey"):
        read(GREY, channel=name)


@pytest.mark.parametrize("alpha", [WHITE, BLACK])
def test_even_alpha_is_ignored(alpha):
    assert np.array_equal(read(GREY, GREY, GREY, alpha).grey, GREY)


@pytest.mark.parametrize("ink", [0, 255])
def test_a_shape_in_alpha_is_taken_whatever_lies_under_the_clear_parts(ink):
    alpha = GREY - 20
    picture = read(np.where(alpha > 0, ink, NOISE).astype(np.uint8), alpha)
    assert (picture.channel, picture.warnings) == ("alpha", ())
    assert np.array_equal(picture.grey, alpha)


def test_a_cut_out_photograph_gives_its_silhouette_and_says_so():
    picture = read(NOISE, GREY - 20)
    assert picture.channel == "alpha"
    assert "--channel grey" in picture.warnings[0]


def test_black_on_clear_shows_on_white_when_grey_is_asked_for():
    alpha = (GREY > 125) * WHITE
    assert np.array_equal(read(BLACK, alpha, channel="grey").grey, 255 - alpha)


def test_a_clear_margin_is_missing():
    margin = np.broadcast_to(np.arange(40) >= 37, GREY.shape)
    picture = read(np.where(margin, NOISE, GREY), ~margin * WHITE)
    assert np.array_equal(picture.grey, GREY)
    assert np.array_equal(picture.missing, margin)
    assert "--channel alpha" in picture.warnings[0]
