"""Each reason to go round imageio. When one of these fails, imageio has changed and the detour can go."""

import zlib

import imagecodecs
import imageio.v3 as iio
import numpy as np
import pytest
import rasterio
from PIL import Image

from curvseg_cli.errors import InputError
from curvseg_cli.read.images import read_picture
from tests.read.savings import DEEP, GREY, NOISE, by_pillow, raw_png


def by_imageio(data):
    return iio.imread(data, plugin="pillow", index=0)


def test_it_cuts_sixteen_bit_colour():
    data = raw_png(40, 24, np.dstack([DEEP] * 3).astype(">u2"), depth=16, colour_type=2)
    assert np.array_equal(by_imageio(data)[..., 0], DEEP >> 8)
    assert np.array_equal(read_picture(data).grey, DEEP)


def test_it_drops_a_transparent_colour():
    data = by_pillow(np.where(GREY > 125, 900, 901).astype(np.uint16), "PNG", transparency=901)
    assert by_imageio(data).ndim == 2
    assert read_picture(data).channel == "alpha"


def test_it_takes_a_png_with_a_row_too_few_or_a_wrong_checksum():
    damaged = bytearray(by_pillow(NOISE, "PNG"))
    damaged[-13] ^= 1
    for data in (raw_png(40, 24, NOISE[:-1]), bytes(damaged)):
        assert by_imageio(data).shape == (24, 40)
        with pytest.raises(InputError):
            read_picture(data)


def test_it_fails_on_damaged_exif():
    data = by_pillow(GREY, "WEBP", lossless=True, exif=b"Exif\0\0nonsense")
    with pytest.raises(SyntaxError):
        by_imageio(data)
    assert np.array_equal(read_picture(data).grey, GREY)


def test_it_has_a_pixel_limit_of_its_own():
    data = by_pillow(Image.new("1", (13_500, 13_500), 1), "BMP")
    with pytest.raises((OSError, Image.DecompressionBombError)):
        by_imageio(data)
    grey = read_picture(data).grey
    assert grey.shape == (13_500, 13_500) and grey.min() == 255


def test_it_rescales_netpbm():
    data = b"P5 40 24 4095\n" + DEEP.astype(">u2").tobytes()
    assert by_imageio(data).max() > 4095
    assert np.array_equal(read_picture(data).grey, DEEP)


@pytest.mark.parametrize("name", [b"iCCP", b"zTXt"])
def test_it_refuses_a_large_profile_or_text(name):
    data = raw_png(40, 24, GREY, chunks=[(name, b"large\0\0" + zlib.compress(bytes(2 << 20)))])
    with pytest.raises((OSError, ValueError)):
        by_imageio(data)
    assert np.array_equal(read_picture(data).grey, GREY)


def test_it_refuses_twelve_bit_jpeg():
    data = imagecodecs.jpeg8_encode(DEEP, level=100, bitspersample=12)
    with pytest.raises(OSError):
        by_imageio(data)
    picture = read_picture(data)
    assert np.abs(picture.grey.astype(int) - DEEP).max() <= 2
    assert picture.full_range == (0, 4095)
    with pytest.raises(InputError, match="truncated"):
        read_picture(data[:-40])


@pytest.mark.parametrize(
    "data",
    [
        b"P5\n40 24# size\n255\n" + GREY.tobytes(),
        b"PF\n40 24\n1.0\n" + GREY[::-1].repeat(3).astype(">f4").tobytes(),
    ],
    ids=["comment", "colour PFM"],
)
def test_it_refuses_some_netpbm(data):
    with pytest.raises((OSError, ValueError)):
        by_imageio(data)
    assert np.array_equal(read_picture(data).grey, GREY)


def test_it_refuses_planar_jpeg_in_tiff(tmp_path):
    place = {"transform": rasterio.Affine.scale(2), "compress": "jpeg", "jpeg_quality": 100}
    with rasterio.open(
        tmp_path / "a.tif", "w", "GTiff", 40, 24, 3, dtype="uint8", interleave="band", **place
    ) as file:
        file.write(np.stack([NOISE, GREY, NOISE]))
    with pytest.raises(RuntimeError):
        iio.imread(tmp_path / "a.tif", plugin="tifffile")
    assert np.abs(read_picture(tmp_path / "a.tif", channel="green").grey.astype(int) - GREY).max() <= 2
