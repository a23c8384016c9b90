"""The shorter way through libpng gives what the plain way does."""

import imagecodecs
import numpy as np
import pytest

from curvseg_cli.read.images import picture_from_array, read_picture
from curvseg_cli.read.opening import opened

FILTERS = ("NONE", "SUB", "UP", "AVG", "PAETH", "ALL")


def pixels(bands, width=13):
    grey, alpha = np.random.default_rng(bands).integers(0, 256, (2, 21, width), np.uint8)
    return np.dstack([grey] * (1 if bands < 3 else 3) + [alpha] * (bands % 2 == 0))


def decoded(samples, name="ALL"):
    with opened(imagecodecs.png_encode(samples, filter=imagecodecs.PNG.FILTER[name])) as decoder:
        decoder.select(0)
        return decoder.decode(None)


@pytest.mark.parametrize("name", FILTERS)
@pytest.mark.parametrize("width", [1, 13])
@pytest.mark.parametrize("bands", [1, 2, 3, 4])
def test_every_filter_is_undone(bands, width, name):
    samples = pixels(bands, width)
    raster = decoded(samples, name)
    assert np.array_equal(raster.samples, samples)


@pytest.mark.parametrize("place", [(0, 0), (7, 5), (20, 12)])
@pytest.mark.parametrize("band", [0, 1, 2])
@pytest.mark.parametrize("bands", [3, 4])
def test_one_coloured_pixel_keeps_all_colours(bands, band, place):
    samples = pixels(bands)
    samples[(*place, band)] ^= 1
    assert np.array_equal(decoded(samples).samples, samples)


@pytest.mark.parametrize("channel", ["auto", "green", 3])
@pytest.mark.parametrize("ignore", [(), (9,), ("#090909",)])
def test_equal_colours_still_answer_to_their_names(ignore, channel):
    samples = pixels(3)
    samples[3, 4] = 9
    ours = read_picture(imagecodecs.png_encode(samples), channel=channel, ignore=ignore)
    plain = picture_from_array(samples, channel=channel, ignore=ignore)
    assert ours.channel == plain.channel
    assert np.array_equal(ours.grey, plain.grey)
    assert np.array_equal(ours.missing, plain.missing)


def opaque(width=13):
    samples = pixels(4, width)
    samples[..., 3] = 255
    return samples


@pytest.mark.parametrize("name", FILTERS)
@pytest.mark.parametrize("width", [2, 3, 13])
def test_opaque_grey_is_read_as_one_band(width, name):
    raster = decoded(samples := opaque(width), name)
    assert raster.is_opaque and raster.samples.strides[2] == 0
    assert np.array_equal(raster.samples, samples[..., :3])


@pytest.mark.parametrize("name", FILTERS)
@pytest.mark.parametrize("part", [(0, 0), (0, 1), (7, 2), (20, 12), np.s_[5, :], np.s_[:, 2:], np.s_[:, :]])
@pytest.mark.parametrize("alpha", [0, 254])
def test_any_transparency_is_kept(alpha, part, name):
    samples = opaque()
    samples[(*part, 3)] = alpha
    assert np.array_equal(decoded(samples, name).samples, samples)


@pytest.mark.parametrize("channel", ["auto", "alpha", "red", 4])
def test_an_opaque_image_still_has_its_alpha(channel):
    ours = read_picture(imagecodecs.png_encode(opaque()), channel=channel)
    plain = picture_from_array(opaque(), channel=channel)
    assert (ours.channel, ours.warnings) == (plain.channel, plain.warnings)
    assert np.array_equal(ours.grey, plain.grey)
