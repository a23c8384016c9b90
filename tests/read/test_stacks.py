"""Files with axes: their pages, planes and channels."""

import io
import itertools

import numpy as np
import pytest
import tifffile

from curvseg_cli.errors import InputError
from curvseg_cli.read.images import list_planes, read_picture
from tests.read.savings import DEEP, GREY, NOISE, by_tifffile

T, Z, C = np.ogrid[1:3, 1:5, 1:4]
HYPER = (100 * T + 10 * Z + C).astype(np.uint16)[..., None, None] + DEEP  # the digits tell the plane
NAMES = ["DAPI", "green", "488"]
FILES = {
    "ImageJ": (HYPER, {"imagej": True, "metadata": {"axes": "TZCYX", "Labels": NAMES * 8}}),
    "ImageJ in one directory": (HYPER, {"imagej": True, "truncate": True, "metadata": {"axes": "TZCYX"}}),
    "OME": (HYPER, {"ome": True, "metadata": {"axes": "TZCYX", "Channel": {"Name": NAMES}}}),
    "OME by channel": (
        HYPER.transpose(2, 1, 0, 3, 4),
        {"ome": True, "compression": "zlib", "metadata": {"axes": "CZTYX"}},
    ),
    "tifffile": (HYPER.swapaxes(1, 2), {"metadata": {"axes": "TCZYX"}}),
}
FILES = {
    name: by_tifffile(array, photometric="minisblack", **flags) for name, (array, flags) in FILES.items()
}


@pytest.mark.parametrize("name", FILES)
def test_a_channel_has_its_planes_under_their_flat_pages(name):
    data, flat = FILES[name], tifffile.imread(io.BytesIO(FILES[name])).reshape(-1, *DEEP.shape)
    assert [plane.page for plane in list_planes(data)] == list(range(1, 25))
    planes = list_planes(data, channel=2)
    assert {(plane.t, plane.z) for plane in planes} == set(itertools.product((1, 2), (1, 2, 3, 4)))
    for plane in planes:
        picture = read_picture(data, page=plane.channels[0], channel=2)
        assert (picture.plane, picture.channel, picture.pages, picture.planes) == (plane, 2, 24, 8)
        assert np.array_equal(picture.grey, flat[plane.page - 1])
        assert np.array_equal(picture.grey, HYPER[plane.t - 1, plane.z - 1, 1])
        assert np.array_equal(list(picture.bands), HYPER[plane.t - 1, plane.z - 1])


@pytest.mark.parametrize("name", ["ImageJ", "OME"])
def test_a_channel_is_found_by_its_name(name):
    assert [read_picture(FILES[name], channel=word).channel for word in ("dapi", "green", 488)] == [1, 2, 3]
    for wrong in ("GFP", "red", 4):
        with pytest.raises(InputError, match="--channel can be a number up to 3 or 'DAPI' or 'green'"):
            read_picture(FILES[name], channel=wrong)
    with pytest.raises(InputError, match="no one channel 'DAPI': --channel can be auto, grey"):
        read_picture(by_tifffile(GREY), channel="DAPI")


@pytest.mark.parametrize("options", [{}, {"truncate": True}, {"imagej": True}, {"metadata": None}])
def test_a_stack_without_axes_lies_along_z(options):
    stack = GREY + np.arange(70, dtype=np.uint8)[:, None, None] // 3
    picture = read_picture(by_tifffile(stack, **options), page=70)
    assert (picture.pages, picture.plane.z, picture.plane.t, picture.warnings) == (70, 70, 1, ())
    assert np.array_equal(list(picture.bands), stack[-1:])


@pytest.mark.parametrize("options", [{}, {"imagej": True}])
def test_a_stack_in_one_directory_that_is_cut_short_is_not_taken_for_whole(options):
    data = by_tifffile(np.stack([GREY] * 5), truncate=True, **options)[: -GREY.size]
    with pytest.raises(InputError, match=r"truncated|no page 5"):
        read_picture(data, page=5)
    assert read_picture(data).pages == 5 or "5 images" in read_picture(data).warnings[0]


@pytest.mark.parametrize("options", [{}, {"compression": "zlib"}])
@pytest.mark.parametrize("shape", [(24, 40, 2), (24, 40, 5), (3, 24, 40, 2)])
def test_bands_that_tifffile_stores_as_narrow_pages_are_bands(shape, options):
    array = np.random.default_rng(0).random(shape, np.float32)
    pages = array.reshape(-1, *shape[-3:])
    picture = read_picture(by_tifffile(array, **options), page=len(pages), channel=2, crop=(3, 4, 20, 9))
    assert (picture.pages, picture.width, picture.height) == (len(pages), 40, 24)
    assert np.array_equal(picture.grey, pages[-1, 4:13, 3:23, 1])
    assert np.array_equal(np.dstack(list(picture.bands)), pages[-1, 4:13, 3:23])


def test_each_series_has_its_own_pixel_size_and_planes():
    file = io.BytesIO()
    with tifffile.TiffWriter(file, ome=True) as tiff:
        tiff.write(GREY, metadata={"PhysicalSizeX": 0.65})
        tiff.write(np.stack([NOISE, GREY]), metadata={"axes": "TYX", "PhysicalSizeX": 0.1625})
    pictures = [read_picture(file.getvalue(), page=page) for page in (1, 2, 3)]
    assert [picture.pixel_size.x for picture in pictures] == [0.65, 0.1625, 0.1625]
    assert [(picture.plane.series, picture.plane.t) for picture in pictures] == [(0, 1), (1, 1), (1, 2)]


def test_a_slide_is_one_page_with_a_pixel_size():
    slide, file = np.dstack([np.tile(GREY, (4, 4))] * 3), io.BytesIO()
    options = {"description": "Aperio Image Library v12\r\n160x96|AppMag = 20|MPP = 0.4990", "metadata": None}
    with tifffile.TiffWriter(file) as tiff:
        tiff.write(slide, tile=(32, 32), **options)
        tiff.write(slide[::4, ::4], **options)
        tiff.write(slide[::2, ::2], tile=(32, 32), **options)
        tiff.write(slide[:9, :9], subfiletype=1, **options)
    picture = read_picture(file.getvalue())
    assert (picture.pages, picture.width, picture.pixel_size) == (1, 160, (0.499, 0.499, "um"))


def test_imagejs_signed_values_lose_their_offset():
    values = DEEP.astype(np.int32) - 1400
    data = by_tifffile(
        (values + 32768).astype("u2"), imagej=True, metadata={"cf": 0, "c0": -32768.0, "c1": 1.0}
    )
    picture = read_picture(data)
    assert np.array_equal(picture.grey, values) and np.array_equal(list(picture.bands), [values])


def test_the_other_files_of_an_ome_set_are_not_opened(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    planes = "".join(
        f'<TiffData FirstZ="{z}" PlaneCount="1"><UUID FileName="{z}.tif">urn:uuid:{z}</UUID></TiffData>'
        for z in (0, 1)
    )
    sizes = 'DimensionOrder="XYZCT" SizeX="40" SizeY="24" SizeZ="2" SizeC="1" SizeT="1" PhysicalSizeX="2"'
    for z, pixels in enumerate((GREY, NOISE)):
        xml = f'<OME UUID="urn:uuid:{z}"><Image><Pixels {sizes}>{planes}</Pixels></Image></OME>'
        tifffile.imwrite(f"{z}.tif", pixels, description=xml, metadata=None)
    picture = read_picture(tmp_path / "1.tif")
    assert (picture.pages, picture.pixel_size.x) == (1, 2) and np.array_equal(picture.grey, NOISE)
