import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from curvseg_cli.errors import InputError
from curvseg_cli.read import opening
from curvseg_cli.read.images import list_planes, peek_header, picture_from_array, read_picture
from curvseg_cli.read.signatures import looks_like_image
from tests.read.savings import (
    GREY,
    NOISE,
    ORIENTATION,
    by_pillow,
    by_tifffile,
    exif_of,
    raw_png,
    stack_by_pillow,
)

LOSSLESS = {"PNG": {}, "TIFF": {}, "BMP": {}, "GIF": {}, "WEBP": {"lossless": True}, "PPM": {}}
# How a camera stores the upright picture under each orientation.
STORED = {
    1: GREY,
    2: np.fliplr(GREY),
    3: np.rot90(GREY, 2),
    4: np.flipud(GREY),
    5: GREY.T,
    6: np.rot90(GREY, 1),
    7: np.rot90(GREY, 2).T,
    8: np.rot90(GREY, 3),
}


@pytest.mark.parametrize("kind", LOSSLESS)
@pytest.mark.parametrize("mode", ["L", "RGB"])
def test_a_file_is_known_by_its_content(tmp_path, kind, mode):
    path = tmp_path / "größe 安.JPG"
    path.write_bytes(by_pillow(Image.fromarray(GREY).convert(mode), kind, **LOSSLESS[kind]))
    picture = read_picture(path)
    assert looks_like_image(path)
    assert picture.grey.dtype == np.uint8
    assert np.array_equal(picture.grey, GREY)
    assert (picture.full_range, picture.pages, picture.warnings) == ((0, 255), 1, ())


@pytest.mark.parametrize("text", [b"", b"BMW service dates, 2024", b"P1 is the first probe", b"{}"])
def test_text_does_not_look_like_an_image(tmp_path, text):
    (tmp_path / "a.png").write_bytes(text)
    assert not looks_like_image(tmp_path / "a.png")


@pytest.mark.parametrize("name", ["imageio:page.png", "<video0>", "a.zip/b.png"])
def test_a_name_means_a_file_and_nothing_else(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_bytes(by_pillow(GREY, "BMP"))
    assert np.array_equal(read_picture(Path(name)).grey, GREY)


def test_a_pipe_is_read():
    outlet, inlet = os.pipe()
    os.write(inlet, by_pillow(GREY, "PNG"))
    os.close(inlet)
    assert np.array_equal(read_picture(Path(f"/dev/fd/{outlet}")).grey, GREY)
    os.close(outlet)


@pytest.mark.parametrize("orientation", STORED)
@pytest.mark.parametrize(
    ("kind", "mode"), [("JPEG", "L"), ("JPEG", "CMYK"), ("PNG", "P"), ("WEBP", "RGB"), ("TIFF", "L")]
)
def test_each_orientation_is_applied_once(orientation, kind, mode):
    image = Image.fromarray(STORED[orientation]).convert(mode)
    options = {"JPEG": {"quality": 100}}.get(kind) or LOSSLESS[kind]
    data = by_pillow(image, kind, exif=exif_of({ORIENTATION: orientation}), **options)
    grey = read_picture(data).grey
    assert sorted(peek_header(data)[:2]) == [24, 40]
    assert np.abs(grey.astype(int) - GREY).max() <= (2 if kind == "JPEG" else 0)
    assert grey.flags.c_contiguous and grey.flags.writeable


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP"])
@pytest.mark.parametrize("exif", [b"Exif\0\0nonsense", exif_of({ORIENTATION: 6})[:18]])
def test_damaged_exif_counts_as_none(kind, exif):
    assert np.array_equal(
        read_picture(by_pillow(GREY, kind, exif=exif)).grey, read_picture(by_pillow(GREY, kind)).grey
    )


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "BMP", "TIFF"])
def test_the_resolution_is_the_stated_one(kind):
    assert read_picture(by_pillow(GREY, kind, dpi=(300, 150))).dpi == (300, 150)


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "TIFF", "WEBP"])
def test_no_resolution_is_invented(kind):
    assert read_picture(by_pillow(GREY, kind, exif=exif_of({ORIENTATION: 1}))).dpi is None


def test_the_resolution_is_converted_and_turned_with_the_picture():
    exif = exif_of({ORIENTATION: 6, 282: 100, 283: 50, 296: 3})  # per centimetre
    assert read_picture(by_pillow(GREY, "JPEG", exif=exif)).dpi == (127, 254)


@pytest.mark.parametrize("kind", ["TIFF", "GIF", "PNG", "WEBP"])
def test_every_page_of_a_stack_can_be_read(kind):
    frames = [GREY, np.roll(GREY, 5, axis=1), NOISE]
    data = stack_by_pillow(frames, kind, **LOSSLESS[kind])
    assert len(list_planes(data)) == read_picture(data).pages == 3
    for page, frame in enumerate(frames, 1):
        assert np.array_equal(read_picture(data, page=page).grey, frame)
    with pytest.raises(InputError, match="no page 4: --page can be at most 3"):
        read_picture(data, page=4)


@pytest.mark.parametrize("kind", [*LOSSLESS, "JPEG"])
def test_the_pixel_limit_is_inclusive(kind):
    data = by_pillow(GREY, kind)
    assert read_picture(data, max_pixels=GREY.size).width == 40
    with pytest.raises(InputError, match=r"40 × 24 px is over the limit of 959 pixels: --max-pixels"):
        read_picture(data, max_pixels=GREY.size - 1)


@pytest.mark.parametrize("header", [raw_png(90000, 80000, [])[:41], b"P5 90000 80000 255\n"])
def test_a_huge_image_is_refused_from_its_header_alone(header):
    with pytest.raises(InputError, match=r"90000 × 80000 px .* --max-pixels"):
        read_picture(header)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "the file is empty"),
        (b"<html>Not found</html>", "not a PNG, TIFF, JPEG, BMP, GIF, WebP, PNM or NumPy image"),
        (b"%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: 0 0 9 9\n", "not a PNG"),
    ],
)
def test_what_is_no_image_is_refused(tmp_path, content, cause):
    (tmp_path / "a.png").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_picture(tmp_path / "a.png")


def test_the_systems_refusal_is_the_cause(tmp_path):
    (tmp_path / "loop.png").symlink_to("loop.png")
    for name, cause in {"": "is a directory", "gone.png": "no such file", "loop.png": "symbolic"}.items():
        with pytest.raises(InputError, match=cause):
            read_picture(tmp_path / name)


@pytest.mark.parametrize(
    ("data", "libraries"),
    [
        (by_pillow(GREY, "PNG"), []),
        (by_pillow(GREY, "BMP"), ["imageio"]),
        (by_tifffile(GREY), ["tifffile"]),
    ],
    ids=["PNG", "BMP", "TIFF"],
)
def test_a_library_is_imported_only_for_files_that_need_it(data, libraries):
    script = (
        "import sys; from curvseg_cli.read.images import read_picture; read_picture(sys.stdin.buffer.read());"
        "print(*sorted({'imageio', 'tifffile', 'numba', 'shapely'} & set(sys.modules)));"
    )
    run = subprocess.run([sys.executable, "-c", script], input=data, capture_output=True, check=True)
    assert run.stdout.decode().split() == libraries


def test_an_array_is_left_as_it_was_and_its_mask_is_missing():
    array = np.ma.masked_array(GREY.astype(">u2"), GREY == 230)
    picture = picture_from_array(array)
    assert np.array_equal(array.data, GREY)
    assert np.array_equal(picture.missing, GREY == 230)
    assert picture.grey.dtype == np.dtype(np.uint16)


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        (np.zeros(5), "shape"),
        (np.zeros((3, 9, 9)), "shape"),
        (np.zeros((0, 9)), "empty"),
        (np.zeros((9, 9), complex), "real numbers"),
        ([[1, 2], [3]], "not an array"),
    ],
)
def test_an_array_that_is_no_image_is_refused(array, cause):
    with pytest.raises(InputError, match=cause):
        picture_from_array(array)


@pytest.mark.parametrize("kind", ["TIFF", "GIF", "PNG", "WEBP"])
def test_a_stack_that_is_kept_open_is_opened_once_until_it_changes(tmp_path, monkeypatch, kind):
    frames = [np.roll(GREY, shift, axis=1) for shift in range(5)]
    path, openings, decoder = tmp_path / "stack", [], opening._decoder
    monkeypatch.setattr(opening, "_decoder", lambda *given: openings.append(1) or decoder(*given))
    for count, stack in enumerate((frames, frames[:0:-1]), 1):
        path.write_bytes(stack_by_pillow(stack, kind, **LOSSLESS[kind]))
        for page in (1, 2, 4, 3, 1):
            assert peek_header(path, 4, keep_open=True)[:2] == (40, 24)
            assert np.array_equal(read_picture(path, page=page, keep_open=True).grey, stack[page - 1])
        assert len(openings) == count


def test_colours_are_kept_only_where_there_is_a_choice():
    colour = np.dstack([GREY, NOISE, GREY])
    data = by_pillow(np.rot90(colour), "PNG", exif=exif_of({ORIENTATION: 6}))
    assert np.array_equal(read_picture(data).colour, colour)
    assert np.array_equal(read_picture(data, channel=2).grey, NOISE)
    assert read_picture(data, channel="red").colour is None
    assert picture_from_array(np.dstack([GREY] * 3)).colour is None
