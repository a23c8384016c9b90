"""Drawings, masks and clean scans, on which the plain model must always be right."""

import matplotlib
import numpy as np
import pytest
import shapely
from PIL import Image, ImageDraw, ImageFont
from shapely import affinity

from curvseg_cli import segment
from tests.figures import coverage, disc, error, holes, photograph, square, whole
from tests.find import scenes
from tests.find.scenes import dice, eight_bit, field_of

BOLD = f"{matplotlib.get_data_path()}/fonts/ttf/DejaVuSans-Bold.ttf"


def painted(ground, *layers):
    """Each (share, colour) over the last."""
    image = np.array(ground, float)
    for share, colour in layers:
        image = image + share[..., None] * (np.array(colour) - image)
    return eight_bit(image)


@pytest.mark.parametrize("levels", [(235, 35), (20, 220)])
@pytest.mark.parametrize("margin", [3, 500])
def test_a_perforated_plate_is_the_object_and_not_the_paper_round_it(levels, margin):
    plate = shapely.box(4.3, 4.6, 195.2, 135.4)
    plate -= shapely.union_all([disc(x, y, 7) for x in range(20, 190, 20) for y in range(20, 130, 20)])
    image = np.pad(photograph(plate, 200, 140, blur=1), (0, margin))
    result = segment(eight_bit(levels[0] + (levels[1] - levels[0]) * image + scenes.noise(image.shape, 3)))
    assert (holes(whole(result)), result.report["warnings"], result.report["confidence"]) == ([54], [], 1)
    assert error(result, plate) < 0.07


@pytest.mark.parametrize("letter", "BEHMO8")
@pytest.mark.parametrize("paper", [0, 255])
def test_a_bold_letter_that_was_trimmed_to_its_ink_is_the_object(letter, paper):
    page = Image.new("L", (480, 480))
    ImageDraw.Draw(page).text((43, 21), letter, 255, ImageFont.truetype(BOLD, 370))
    small = page.reduce(5)
    ink = np.asarray(small.crop(small.getbbox()))
    result = segment(np.abs(paper - ink.astype(int)).astype(np.uint8))
    assert result.report["area"] == pytest.approx(ink.sum() / 255, rel=0.015)


@pytest.mark.parametrize("saved", [np.asarray, lambda image: scenes.through_jpeg(image, 80)])
@pytest.mark.parametrize("ground", [(255, 255, 255), (20, 30, 60)])
def test_every_colour_of_a_logo_is_ink_even_in_thin_lettering(saved, ground):
    shape, lettering = (120, 330), (0, 0, 0) if ground[0] > 127 else (255, 255, 255)
    mark, spot = scenes.disc(shape, 60, 60, 45), scenes.disc(shape, 60, 60, 15)
    text = scenes.writing(shape, 2) * (scenes.places(shape)[1] > 130)
    image = saved(painted(ground, (mark, (250, 200, 20)), (spot, (40, 120, 230)), (text, lettering)))
    result = segment(image, kind="intensity")
    assert (holes(whole(result)), result.report["warnings"]) == ([0] * 4, [])
    assert result.report["area"] == pytest.approx(mark.sum() + text.sum(), rel=0.03)


def test_a_logo_that_nearly_fills_its_transparent_square_is_the_object():
    shape = square(50, 50, 78).buffer(10)
    colours = painted((200, 20, 20), (coverage(disc(50, 50, 20), 100, 100), (255, 255, 255)))
    result = segment(np.dstack((colours, eight_bit(255 * coverage(shape, 100, 100)))))
    assert (result.report["warnings"], holes(whole(result))) == ([], [0])
    assert error(result, shape) < 0.05


def test_fine_rings_on_a_large_page_are_read_at_full_size():
    y, x = scenes.places((400, 400))
    radius = np.hypot(x - 200, y - 200)
    rings = (3.5 - np.abs(radius % 12 - 6)).clip(0, 1) * (radius < 192)
    image = np.pad(scenes.blurred(rings, 0.8), ((0, 1800), (0, 1700)))
    field = field_of(eight_bit(230 - 200 * image + scenes.noise(image.shape, 2)))
    assert dice(field.filtered > 0.5, image > 0.5) > 0.99


@pytest.mark.parametrize(("width", "blur"), [(2.5, 0.8), (3, 1), (4, 1.3)])
def test_thin_ink_keeps_its_true_weight_through_the_blur(width, blur):
    wave = shapely.LineString([(x, 20 + 10 * np.sin(x / 25)) for x in range(10, 190, 2)]).buffer(width / 2)
    strokes = shapely.union_all([affinity.translate(wave, 0, 33.3 * row) for row in range(4)])
    image = 235 - 180 * photograph(strokes, 200, 140, blur=blur, noise=0.01)
    assert segment(eight_bit(image)).report["area"] == pytest.approx(strokes.area, rel=0.05)


@pytest.mark.parametrize("width", [0.5, 0.8])
def test_a_line_under_a_pixel_wide_stays_closed(width):
    ring = disc(50.2, 49.7, 40).exterior.buffer(width / 2)
    result = segment(eight_bit(255 - 255 * coverage(ring | square(50, 50, 10), 100, 100)))
    assert holes(whole(result)) == [0, 1]


def test_a_dot_in_each_of_some_packed_grains_says_that_those_are_the_objects(tmp_path):
    y, x = scenes.places((160, 160))
    grains = (9.5 - np.hypot(x % 16 - 8, y % 16 - 8)).clip(0, 1)
    np.save(tmp_path / "dots.npy", (np.hypot(x % 16 - 8, y % 16 - 8) < 2) * (1 + x // 16 + 10 * (y // 16)))
    result = segment(eight_bit(30 + 190 * scenes.blurred(grains, 1)), start=tmp_path / "dots.npy")
    assert (result.report["objects"], result.report["parameters"]["object"]) == (100, "bright")
