import numpy as np
import pytest
import shapely
from PIL import Image, ImageDraw, ImageFont

from curvseg_cli.read.images import read_picture
from curvseg_cli.read.picture import Picture
from curvseg_cli.writers import overlay, render
from tests.read.savings import by_tifffile
from tests.writers.subjects import FIGURE, HEIGHT, WIDTH, centres_in, pixels_of, subject_of

INSIDE = centres_in(FIGURE)
FACTOR = 6  # by which the figure is enlarged


def is_line(colours):
    return np.abs(colours.astype(int) - overlay.COLOUR).max(axis=-1) < 70


def assert_outlined(colours, polygons, scale):
    outline = shapely.transform(shapely.MultiPolygon(polygons).boundary, lambda points: points * scale)
    rows, columns = np.nonzero(is_line(colours))
    assert shapely.distance(shapely.points(columns + 0.5, rows + 0.5), outline).max() < 1.2
    x, y = shapely.get_coordinates(shapely.segmentize(outline, 3)).astype(int).T
    assert is_line(colours[y.clip(max=len(colours) - 1), x.clip(max=colours.shape[1] - 1)]).mean() > 0.9


@pytest.mark.parametrize(
    ("background", "inside", "kind"),
    [(0, 255, "u1"), (255, 0, "u1"), (2, 9, "u1"), (30000, 30040, "u2"), (-3e-7, 2e-7, "f4")],
)
def test_line_and_image_are_legible_at_any_levels(background, inside, kind):
    grey = np.where(INSIDE, inside, background).astype(kind)
    colours = pixels_of(render("overlay", subject_of(grey=grey)))
    assert colours.shape == (FACTOR * HEIGHT, FACTOR * WIDTH, 3)
    assert_outlined(colours, FIGURE, FACTOR)
    outside, body, hole, island = colours[np.array([3, 15, 26, 35]) * FACTOR, 40 * FACTOR].astype(int)
    assert (outside == hole).all() and (body == island).all()
    assert np.ptp(outside) == 0 < np.ptp(body)
    assert (body.mean() - outside.mean()) * np.sign(inside - background) > 180


def test_hot_and_missing_pixels_do_not_set_the_contrast():
    grey = np.where(INSIDE, 900, 100).astype(np.float32)
    grey[1, 1], grey[70:, 80:130] = 65535, -9999
    colours = pixels_of(render("overlay", subject_of(picture=Picture(grey, (0, 1), grey < 0))))
    assert colours[3 * FACTOR, 40 * FACTOR].max() == 0
    assert colours[15 * FACTOR, 40 * FACTOR].min() > 200


def test_a_tiny_image_is_enlarged():
    polygons = [shapely.box(1, 0.5, 2.25, 1.5)]
    colours = pixels_of(render("overlay", subject_of(polygons, size=(4, 2))))
    assert colours.shape == (512, 1024, 3)
    assert_outlined(colours, polygons, 256)


def test_a_huge_image_is_reduced():
    polygons = [shapely.box(7001, 21, 7051, 41)]
    colours = pixels_of(render("overlay", subject_of(polygons, grey=np.zeros((64, 8192), np.uint8))))
    assert colours.shape == (32, 4096, 3)
    assert_outlined(colours, polygons, 0.5)


def test_the_widest_line_leaves_the_rest_of_the_image_alone():
    grey = np.full((900, 4096), 200, np.uint8)
    grey[:, :100] = 0
    column = pixels_of(render("overlay", subject_of([shapely.box(200, 100, 4000, 800)], grey=grey)))[
        :150, 2000
    ]
    assert (column[:90] == 200).all()
    assert is_line(column[96:104]).all()


@pytest.mark.parametrize("missing", [None, np.ones((1, 1), bool)])
def test_no_objects_leave_the_image(missing):
    picture = Picture(np.full((1, 1), 77, np.uint8), (0, 255), missing)
    assert (pixels_of(render("overlay", subject_of([], picture=picture))) == 77).all()


def test_objects_with_room_show_the_number_of_their_row():
    polygons = [shapely.box(20 + 40 * place, 20, 50 + 40 * place, 50) for place in range(12)]
    polygons += [shapely.box(20, 70, 500, 76), shapely.box(600, 20, 608, 28)]
    colours = pixels_of(render("overlay", subject_of(polygons, grey=np.zeros((90, 600 + 424), np.uint8))))
    white = colours.min(axis=2) > 150
    for number in (1, 7, 12):
        truth = Image.new("L", (30, 30))
        ImageDraw.Draw(truth).text((15, 15), str(number), 255, ImageFont.load_default(17), "mm")
        ours, theirs = (
            np.argwhere(ink) for ink in (white[20:50, 40 * number - 20 :][:, :30], np.asarray(truth) > 150)
        )
        assert ours.shape == theirs.shape and len(np.unique(ours - theirs, axis=0)) == 1
    assert not white[60:].any() and not white[:, 560:].any()


def test_the_whole_image_is_shown_where_only_a_box_was_read():
    data = by_tifffile(INSIDE * np.uint8(255))
    whole, box = (subject_of(picture=read_picture(data, crop=crop)) for crop in (None, (5, 5, 155, 95)))
    assert box.picture.part and render("overlay", box) == render("overlay", whole)
