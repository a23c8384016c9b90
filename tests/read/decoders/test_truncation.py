import numpy as np
import pytest
from PIL import Image

from curvseg_cli.errors import InputError
from curvseg_cli.read.images import read_picture
from tests.read.savings import NOISE, by_pillow, by_tifffile, interlaced_rows, raw_png, stack_by_pillow

SMALL = NOISE[:9, :11]
FRAMES = [SMALL, SMALL[::-1], 255 - SMALL]
FILES = {
    **{kind: by_pillow(SMALL, kind) for kind in ("PNG", "JPEG", "BMP", "GIF", "WEBP", "PPM", "TIFF")},
    **{f"{kind} stack": stack_by_pillow(FRAMES, kind) for kind in ("PNG", "GIF", "WEBP", "TIFF")},
    "progressive JPEG": by_pillow(SMALL, "JPEG", progressive=True),
    "deep PNG": raw_png(11, 9, np.dstack(FRAMES).astype(">u2"), depth=16, colour_type=2),
    "fax": by_pillow(SMALL > 99, "TIFF", compression="group4"),
    "LZW": by_tifffile(SMALL, compression="lzw", rowsperstrip=2),
    "ImageJ stack": by_tifffile(np.stack(FRAMES * 2), imagej=True),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", FILES)
def test_a_file_cut_anywhere_is_refused_in_one_line_or_has_lost_nothing(name, capfd, caplog):
    data = FILES[name]
    pages = read_picture(data).pages
    last = read_picture(data, page=pages).grey
    for length in range(len(data)):
        try:
            assert read_picture(data[:length]).pages == pages
            assert np.array_equal(read_picture(data[:length], page=pages).grey, last)
        except InputError as error:
            assert str(error).isprintable()
    with pytest.raises(InputError, match="truncated"):
        read_picture(data[: len(data) // 2], page=pages)
    assert not capfd.readouterr().err and not caplog.records


def test_a_png_with_a_wrong_checksum_is_refused():
    data = bytearray(FILES["PNG"])
    data[-13] ^= 1
    with pytest.raises(InputError, match="damaged"):
        read_picture(bytes(data))


@pytest.mark.parametrize("interlaced", [False, True])
@pytest.mark.parametrize("height", [8, 9])
def test_a_png_with_a_row_too_few_is_refused(interlaced, height):
    rows = interlaced_rows(SMALL[:height]) if interlaced else SMALL[:height]
    with pytest.raises(InputError, match="truncated"):
        read_picture(raw_png(11, height, rows[:-1], interlaced=interlaced))


@pytest.mark.parametrize("value", [0, 255])
@pytest.mark.parametrize("mode", ["1", "L", "P", "LA", "RGB", "RGBA", "I;16"])
def test_a_png_of_any_one_colour_is_whole(mode, value):
    assert read_picture(by_pillow(Image.new(mode, (3, 2), value), "PNG")).grey.shape == (2, 3)


@pytest.mark.parametrize("mode", ["L", "RGB", "CMYK"])
@pytest.mark.parametrize("ending", [b"\xff\xd9", bytes(9000)], ids=["closed early", "filled with zeros"])
def test_a_jpeg_that_lacks_data_is_refused(mode, ending):
    data = by_pillow(Image.fromarray(np.tile(NOISE, (4, 2))).convert(mode), "JPEG")
    with pytest.raises(InputError, match="truncated"):
        read_picture(data[: len(data) * 2 // 3] + ending)


@pytest.mark.parametrize("options", [{}, {"progressive": True}, {"restart_marker_rows": 1}])
def test_a_jpeg_that_really_ends_in_mid_grey_is_whole(options):
    grey = np.vstack([NOISE, np.full_like(NOISE, 128)])
    assert read_picture(by_pillow(grey, "JPEG", **options)).grey[-1, -1] == 128


@pytest.mark.parametrize("name", ["PNG", "JPEG", "GIF", "BMP", "TIFF"])
def test_data_after_the_end_does_no_harm(name):
    assert np.array_equal(read_picture(FILES[name] + NOISE.tobytes()).grey, read_picture(FILES[name]).grey)


def test_a_png_with_a_row_too_many_is_whole():
    assert read_picture(raw_png(11, 8, 0 * SMALL)).grey.shape == (8, 11)
