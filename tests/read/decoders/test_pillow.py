import numpy as np
import pytest
from PIL import Image

from curvseg_cli.read.images import read_picture
from tests.read.savings import DEEP, GREY, ORIENTATION, by_pillow, exif_of, interlaced_rows, raw_png

INSIDE = GREY > 125


def test_sixteen_bit_grey_keeps_its_values():
    picture = read_picture(by_pillow(DEEP, "PNG"))
    assert np.array_equal(picture.grey, DEEP)
    assert picture.full_range == (0, 65535)


@pytest.mark.parametrize(("colour_type", "colours", "alphas"), [(2, 3, 0), (4, 1, 1), (6, 3, 1)])
def test_sixteen_bit_colour_keeps_its_low_byte(colour_type, colours, alphas):
    samples = np.dstack([DEEP] * colours + [np.full_like(DEEP, 65535)] * alphas).astype(">u2")
    assert np.array_equal(
        read_picture(raw_png(40, 24, samples, depth=16, colour_type=colour_type)).grey, DEEP
    )


@pytest.mark.parametrize("height", [1, 2, 23, 24])
def test_an_interlaced_png_is_the_plain_one(height):
    data = raw_png(40, height, interlaced_rows(GREY[-height:]), interlaced=True)
    assert np.array_equal(read_picture(data).grey, GREY[-height:])


@pytest.mark.parametrize("kind", ["PNG", "BMP", "PPM", "TIFF"])
def test_one_bit_is_black_and_white(kind):
    assert np.array_equal(read_picture(by_pillow(INSIDE, kind)).grey, INSIDE * 255)


@pytest.mark.parametrize("kind", ["PNG", "BMP", "GIF", "TIFF"])
def test_a_palette_gives_its_colours_and_not_its_indices(kind):
    shades = np.random.default_rng(1).permutation(256).astype(np.uint8)
    image = Image.fromarray(np.argsort(shades).astype(np.uint8)[GREY])
    image.putpalette(shades.repeat(3).tobytes())
    assert np.array_equal(read_picture(by_pillow(image, kind)).grey, GREY)


@pytest.mark.parametrize("kind", ["PNG", "GIF"])
def test_a_transparent_palette_entry_is_alpha(kind):
    image = Image.fromarray(INSIDE.astype(np.uint8))
    image.putpalette(bytes(6))  # black twice
    picture = read_picture(by_pillow(image, kind, transparency=0, optimize=False))
    assert picture.channel == "alpha"
    assert np.array_equal(picture.grey, INSIDE * 255)


@pytest.mark.parametrize(
    ("samples", "key"),
    [
        (np.where(INSIDE, 8, 9).astype(np.uint8), 9),
        (np.where(INSIDE, 900, 901).astype(np.uint16), 901),
        (np.where(INSIDE[..., None], [5, 5, 5], [255, 0, 255]).astype(np.uint8), (255, 0, 255)),
    ],
)
def test_a_colour_key_is_alpha(samples, key):
    picture = read_picture(by_pillow(samples, "PNG", transparency=key))
    assert picture.channel == "alpha"
    assert np.array_equal(picture.grey > 0, INSIDE)


@pytest.mark.parametrize("kind", ["JPEG", "TIFF"])
def test_black_ink_is_not_taken_for_alpha(kind):
    inks = np.dstack([np.zeros_like(GREY)] * 3 + [255 - GREY])
    image = Image.frombytes("CMYK", (40, 24), inks.tobytes())
    picture = read_picture(by_pillow(image, kind, **{"quality": 100} if kind == "JPEG" else {}))
    assert picture.channel == "grey"
    assert np.abs(picture.grey.astype(int) - GREY).max() <= 2


@pytest.mark.parametrize(
    "data",
    [
        b"P5\n# a comment with 7 in it\n40 24\n4095\n" + DEEP.astype(">u2").tobytes(),
        b"P6 40 24 4095\n" + DEEP.repeat(3).astype(">u2").tobytes(),
        b"P2\r\n40 24\r\n4095\r\n" + b" ".join(b"%d" % value for value in DEEP.flat),
    ],
    ids=["P5", "P6", "P2"],
)
def test_netpbm_keeps_its_own_units(data):
    picture = read_picture(data)
    assert np.array_equal(picture.grey, DEEP)
    assert picture.full_range == (0, 4095)


def test_a_float_map_is_stored_bottom_up():
    data = b"Pf\n40 24\n-1.0\n" + (GREY[::-1] / 4).astype("<f4").tobytes()
    assert np.array_equal(read_picture(data).grey, GREY / 4)


def test_an_image_of_several_bands_of_rows_is_put_together():
    tall = np.tile(GREY, (60, 30))
    assert np.array_equal(read_picture(by_pillow(tall, "PNG", compress_level=1)).grey, tall)


def test_exif_after_the_pixels_turns_a_png():
    turned = raw_png(24, 40, np.rot90(GREY))
    exif = raw_png(1, 1, [], chunks=[(b"eXIf", exif_of({ORIENTATION: 6})[6:])])
    chunk = exif[33 : exif.index(b"IDAT") - 4]
    picture = read_picture(turned[:-12] + chunk + turned[-12:])
    assert np.array_equal(picture.grey, GREY)
    assert picture.orientation == 6


@pytest.mark.parametrize("bits", [2, 8])
def test_a_palette_png_keeps_its_indices(bits):
    image = Image.fromarray(GREY // 64)
    image.putpalette(bytes(range(12)))
    assert np.array_equal(read_picture(by_pillow(image, "PNG", bits=bits)).stored.values, GREY // 64)


@pytest.mark.parametrize(
    "data", [b"P1#a\n3 2\n010\n1 1 0", b"P4 3#b\n2\n\x40\xc0", b"P2 3 2 255#c\n255 0 255 # d\n0 0 255\n"]
)
def test_netpbm_may_have_comments_anywhere(data):
    assert read_picture(data).grey.tolist() == [[255, 0, 255], [0, 0, 255]]
