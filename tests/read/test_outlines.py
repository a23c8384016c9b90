import numpy as np
import pytest
import shapely

from curvseg_cli.errors import InputError
from curvseg_cli.read import outlines
from curvseg_cli.read.outlines import read_outlines
from tests.read.savings import by_pillow, stack_by_pillow

BOX = shapely.box(3, 2, 9, 5)
MASK = np.pad(np.full((3, 6), 255, np.uint8), ((2, 5), (3, 11)))


def read(tmp_path, content, **options):
    (tmp_path / "outlines").write_bytes(content)
    return read_outlines(tmp_path / "outlines", **options)


def test_the_kind_is_known_by_the_content(tmp_path):
    mask, drawing = read(tmp_path, by_pillow(MASK, "PNG")), read(tmp_path, shapely.to_geojson(BOX).encode())
    assert (mask.size, drawing.size) == ((20, 10), None)
    assert mask.polygons[0].equals(BOX) and drawing.polygons == [BOX]


def test_labels_of_every_colour_are_objects(tmp_path):
    colour = np.dstack([MASK, 0 * MASK, 0 * MASK])
    colour[7:9, 15:17, 2] = 128
    assert sorted(shapely.area(read(tmp_path, by_pillow(colour, "PNG")).polygons)) == [4, 18]


def test_a_mask_drawn_in_black_on_a_clear_layer(tmp_path):
    assert read(tmp_path, by_pillow(np.dstack([0 * MASK, MASK]), "PNG")).polygons[0].equals(BOX)


def test_a_mask_with_more_pages_says_so(tmp_path):
    assert "2 pages" in read(tmp_path, stack_by_pillow([MASK, MASK], "TIFF")).warnings[0]


def test_the_limits_hold(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="--max-pixels"):
        read(tmp_path, by_pillow(MASK, "PNG"), max_pixels=199)
    monkeypatch.setattr(outlines, "MAX_GEOJSON_BYTES", 1000)
    assert read(tmp_path, b"[]".ljust(1000)).polygons == []
    with pytest.raises(InputError, match="over the limit of 1,000 bytes"):
        read(tmp_path, b"[]".ljust(1001))
