"""Parts of an image, read on their own."""

import io

import numpy as np
import pytest
import rasterio
import tifffile

from curvseg_cli.errors import InputError
from curvseg_cli.raster import bands
from curvseg_cli.read.images import read_picture
from curvseg_cli.read.picture import Window
from tests.read.savings import by_pillow, by_tifffile

COLOUR = np.random.default_rng(0).integers(0, 256, (50, 70, 3), np.uint8)


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


FILES = {
    "plain": by_tifffile(COLOUR),
    "planes": by_tifffile(np.moveaxis(COLOUR, 2, 0), photometric="rgb", planarconfig="separate"),
    "strips": by_tifffile(COLOUR, compression="lzw", rowsperstrip=7),
    "tiles": by_tifffile(COLOUR, compression="zlib", tile=(16, 32)),
    "tiled planes": by_tifffile(
        np.moveaxis(COLOUR, 2, 0), photometric="rgb", planarconfig="separate", tile=(32, 16)
    ),
    "turned": by_tifffile(np.rot90(COLOUR), extratags=[(274, "H", 1, 6, True)]),
    "npy": npy(np.asfortranarray(COLOUR)),
    "PNG": by_pillow(COLOUR, "PNG"),
}


@pytest.mark.parametrize("name", FILES)
def test_any_window_is_that_part_of_the_whole(name, monkeypatch):
    monkeypatch.setattr(bands, "BAND_PIXELS", 1000)
    random = np.random.default_rng(1)
    picture = read_picture(FILES[name], crop=(9, 5, 50, 40), channel="green")
    assert (picture.width, picture.height) == (70, 50)
    assert picture.held[:4] == ((0, 0, 70, 50) if name in ("turned", "PNG") else (9, 5, 50, 40))
    for step in (1, 1, 2, 3, 19) * 8:
        (left, right), (top, bottom) = (np.sort(random.choice(size + 1, 2, False)) for size in (70, 50))
        part = picture.window(Window(left, top, right - left, bottom - top, step))
        assert np.array_equal(part.grey, COLOUR[top:bottom:step, left:right:step, 1])
        assert (part.height, part.width) == part.grey.shape and part.grey.flags.c_contiguous


def test_tiles_outside_the_box_are_not_read():
    data = FILES["tiles"][:-1]
    assert np.array_equal(read_picture(data, crop=(0, 0, 64, 50)).colour, COLOUR[:, :64])
    with pytest.raises(InputError, match="truncated"):
        read_picture(data, crop=(0, 0, 65, 50))


@pytest.mark.parametrize("internal", [True, False])
def test_the_default_limit_is_for_the_box_and_a_given_one_for_the_image(tmp_path, internal):
    path, side, grey = tmp_path / "a.tif", 30_000, COLOUR[..., 0]
    layout = {"tiled": True, "sparse_ok": True, "blockxsize": 1024, "blockysize": 1024, "compress": "deflate"}
    box = (20_000, 21_000, 70, 50)
    place = {"transform": rasterio.Affine.scale(2), "dtype": "uint8"}
    with (
        rasterio.Env(GDAL_TIFF_INTERNAL_MASK=internal),
        rasterio.open(path, "w", "GTiff", side, side, 1, **place, **layout) as file,
    ):
        file.write(grey, 1, window=rasterio.windows.Window(*box))
        file.write_mask(grey > 9, window=rasterio.windows.Window(*box))
    picture = read_picture(path, crop=box)
    assert np.array_equal(picture.missing, grey <= 9) and np.array_equal(
        picture.grey[grey > 9], grey[grey > 9]
    )
    for options in ({}, {"crop": box, "max_pixels": 500_000_000}):
        with pytest.raises(InputError, match="30000 × 30000 px is over the limit"):
            read_picture(path, **options)
    with pytest.raises(InputError, match="reaches outside the image of 30000 x 30000"):
        read_picture(path, crop=(side - 1, 0, 2, 2))


def test_a_file_that_has_changed_gives_no_further_window_or_band(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", COLOUR)
    picture = read_picture(tmp_path / "a.tif", crop=(0, 0, 9, 9), channel=2)
    tifffile.imwrite(tmp_path / "a.tif", COLOUR[1:])
    for read in (lambda: picture.window(Window(9, 9, 9, 9)), lambda: list(picture.bands)):
        with pytest.raises(InputError, match="has changed"):
            read()
