import io
import tracemalloc

import numpy as np
import pytest
import rasterio
import tifffile
from PIL import Image

from curvseg_cli.errors import InputError
from curvseg_cli.read.images import read_picture
from tests.read.savings import DEEP, GREY, NOISE, by_pillow, by_tifffile


def geotiff(path, values, mask=None, **options):
    place = {"crs": "EPSG:32633", "transform": rasterio.Affine(10, 0, 5e5, 0, -10, 5e6)}
    with rasterio.open(path, "w", "GTiff", 40, 24, 1, dtype=values.dtype, **place, **options) as file:
        file.write(values, 1)
        if mask is not None:
            file.write_mask(mask)
        file.build_overviews([2])
    return path


@pytest.mark.parametrize("dtype", ["u2", "i2", "u4", "i4", "i8", "f2", "f4", "f8"])
@pytest.mark.parametrize("order", "<>")
def test_every_type_keeps_its_values(dtype, order):
    values = DEEP.astype(int) - (0 if dtype[0] == "u" else 1400)
    picture = read_picture(by_tifffile(values.astype(dtype), byteorder=order))
    assert np.array_equal(picture.grey, values)
    assert picture.grey.dtype.isnative


@pytest.mark.parametrize(
    "options",
    [
        {"compression": "lzw", "predictor": True},
        {"compression": "zlib", "tile": (16, 16)},
        {"compression": "packbits", "rowsperstrip": 5},
        {"compression": "zstd", "bigtiff": True},
    ],
    ids=lambda options: options["compression"],
)
def test_compression_and_layout_change_nothing(options):
    assert np.array_equal(read_picture(by_tifffile(DEEP, **options)).grey, DEEP)


def test_twelve_packed_bits_have_their_own_range():
    pairs = DEEP.reshape(-1, 2).astype(int)
    packed = b"".join((int(first) << 12 | int(second)).to_bytes(3) for first, second in pairs)
    file = io.BytesIO(by_tifffile(np.frombuffer(packed, np.uint8).reshape(24, 60)))
    with tifffile.TiffFile(file) as tiff:
        tiff.pages[0].tags["ImageWidth"].overwrite(40)
        tiff.pages[0].tags["BitsPerSample"].overwrite(12)
    picture = read_picture(file.getvalue())
    assert np.array_equal(picture.grey, DEEP)
    assert picture.full_range == (0, 4095)


def test_a_fax_is_read():
    data = by_pillow(GREY > 125, "TIFF", compression="group4")
    assert np.array_equal(read_picture(data).grey, (GREY > 125) * 255)


@pytest.mark.parametrize("compression", ["jpeg", "raw"])
def test_ycbcr_is_converted_once(compression):
    colour = Image.fromarray(np.dstack([GREY, GREY // 2, GREY // 4]))
    data = by_pillow(colour.convert("YCbCr"), "TIFF", compression=compression)
    assert np.abs(read_picture(data, channel="red").grey.astype(int) - GREY).mean() < 5


@pytest.mark.parametrize(
    ("stored", "shown"), [(~GREY, GREY), (~DEEP, DEEP), (GREY < 125, (GREY >= 125) * 255)], ids=[8, 16, 1]
)
def test_min_is_white_is_inverted_at_every_depth(stored, shown):
    assert np.array_equal(read_picture(by_tifffile(stored, photometric="miniswhite")).grey, shown)


@pytest.mark.parametrize("dtype", ["u2", "f4"])
@pytest.mark.parametrize(("layout", "axis"), [("contig", 2), ("separate", 0)])
def test_deep_and_float_colour_keep_their_values(dtype, layout, axis):
    colour = np.stack([DEEP + 7, DEEP, DEEP + 9], axis).astype(dtype)
    data = by_tifffile(colour, photometric="rgb", planarconfig=layout)
    assert np.array_equal(read_picture(data, channel="green").grey, DEEP)


@pytest.mark.parametrize(("meaning", "colour"), [("unassalpha", 255 + 0 * GREY), ("assocalpha", GREY)])
def test_a_shape_in_alpha_is_found(meaning, colour):
    data = by_tifffile(np.dstack([colour] * 3 + [GREY]), photometric="rgb", extrasamples=[meaning])
    picture = read_picture(data)
    assert (picture.channel, picture.warnings) == ("alpha", ())
    assert np.array_equal(picture.grey, GREY)


def test_further_bands_are_not_alpha_and_are_mentioned():
    samples = np.dstack([GREY] * 3 + [NOISE] * 2)
    picture = read_picture(by_tifffile(samples, photometric="minisblack", planarconfig="contig"))
    assert np.array_equal(picture.grey, GREY)
    assert picture.warnings == ("only the first 3 of 5 bands were read: --channel N takes any one",)


def test_a_thumbnail_is_not_a_page():
    file = io.BytesIO()
    with tifffile.TiffWriter(file) as tiff:
        tiff.write(GREY[::4, ::4], subfiletype=1)
        tiff.write(GREY)
    picture = read_picture(file.getvalue())
    assert picture.pages == 1
    assert np.array_equal(picture.grey, GREY)


@pytest.mark.parametrize(("dtype", "mark"), [("u1", 255), ("i2", -9999), ("f4", np.nan), ("f4", -9999.9)])
def test_no_data_is_missing(tmp_path, dtype, mark):
    values, gap = GREY.astype(dtype), NOISE < 30
    values[gap] = mark
    picture = read_picture(geotiff(tmp_path / "a.tif", values, nodata=mark))
    assert picture.pages == 1
    assert np.array_equal(picture.missing, gap)
    assert np.array_equal(picture.grey, np.where(gap, 20, GREY))


def test_a_mask_band_is_missing(tmp_path):
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=True):
        path = geotiff(tmp_path / "a.tif", GREY, mask=NOISE >= 30)
    assert np.array_equal(read_picture(path).missing, NOISE < 30)


def test_a_shape_that_is_only_the_extent_of_the_data_can_be_had(tmp_path):
    path = geotiff(tmp_path / "a.tif", (GREY > 125).astype(np.uint8), nodata=0)
    assert "--channel alpha" in read_picture(path).warnings[0]
    picture = read_picture(path, channel="alpha")
    assert np.array_equal(picture.grey, (GREY > 125) * 255)
    assert picture.warnings == ()


def test_complex_numbers_are_refused():
    with pytest.raises(InputError, match="complex"):
        read_picture(by_tifffile(GREY.astype(np.complex64)))


def test_the_extent_of_the_data_has_nothing_missing(tmp_path):
    path = geotiff(tmp_path / "a.tif", GREY * (GREY > 125), nodata=0)
    assert read_picture(path, channel="alpha").missing is None


@pytest.mark.parametrize("compress", ["lerc", "lerc_deflate", "lerc_zstd"])
@pytest.mark.parametrize("layout", [{}, {"tiled": True, "blockxsize": 16, "blockysize": 16}])
def test_nan_under_lerc_is_missing(tmp_path, compress, layout):
    values = np.where(NOISE < 30, np.nan, GREY).astype("f4")
    picture = read_picture(geotiff(tmp_path / "a.tif", values, compress=compress, **layout))
    assert np.array_equal(picture.missing, NOISE < 30)
    assert np.array_equal(picture.grey[NOISE >= 30], GREY[NOISE >= 30])


@pytest.mark.parametrize("internal", [True, False], ids=["after the overviews", "beside the file"])
def test_a_mask_that_was_added_later_is_missing(tmp_path, internal):
    path = geotiff(tmp_path / "a.tif", GREY)
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=internal), rasterio.open(path, "r+") as file:
        file.write_mask(NOISE >= 30)
    assert (tmp_path / "a.tif.msk").exists() != internal
    assert np.array_equal(read_picture(path).missing, NOISE < 30)


def test_a_damaged_mask_file_is_named(tmp_path):
    (tmp_path / "a.tif.msk").write_bytes(by_tifffile(GREY[1:]))
    with pytest.raises(InputError, match=r"its mask a\.tif\.msk: it is not of the image's size"):
        read_picture(geotiff(tmp_path / "a.tif", GREY))


def test_the_image_below_a_thumbnail_is_read():
    file = io.BytesIO()
    with tifffile.TiffWriter(file) as tiff:
        tiff.write(GREY[::4, ::4], subfiletype=1, subifds=1)
        tiff.write(GREY)
    assert np.array_equal(read_picture(file.getvalue()).grey, GREY)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"byteorder": ">"},
        {"compression": "zlib", "predictor": True, "rowsperstrip": 7},
        {"tile": (16, 16)},
    ],
)
@pytest.mark.parametrize(("layout", "axis"), [("contig", 2), ("separate", 0)])
def test_any_band_can_be_had(layout, axis, options):
    bands = np.stack([DEEP + band for band in range(6)], axis)
    data = by_tifffile(bands, photometric="minisblack", planarconfig=layout, **options)
    for band in (1, 5, 6):
        picture = read_picture(data, channel=band)
        assert np.array_equal(picture.grey, DEEP + band - 1)
        assert (picture.channel, picture.warnings) == (band, ())
    assert np.array_equal(read_picture(data, channel="blue").grey, DEEP + 2)
    with pytest.raises(InputError, match="no band 7: --channel can be at most 6"):
        read_picture(data, channel=7)


@pytest.mark.parametrize("options", [{}, {"compression": "zstd"}])
@pytest.mark.parametrize(("layout", "shape"), [("contig", (400, 400, 200)), ("separate", (200, 400, 400))])
def test_only_the_needed_bands_take_memory(tmp_path, layout, shape, options):
    cube = np.ones(shape, np.uint8)
    tifffile.imwrite(tmp_path / "a.tif", cube, photometric="minisblack", planarconfig=layout, **options)
    tracemalloc.start()
    read_picture(tmp_path / "a.tif")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < cube.nbytes / 5
