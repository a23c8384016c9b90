"""Images with more than two greys in them: which of their parts are the objects."""

import numpy as np
import pytest

from curvseg_cli import segment
from tests.find import scenes
from tests.find.scenes import blurred, dice, disc, eight_bit, field_of, noise, particles, texture

SHAPE = (301, 322)
Y, X = scenes.places(SHAPE)


@pytest.mark.parametrize("grey", [0.2, 0.4, 0.7])
@pytest.mark.parametrize("radius", [10, 60])
@pytest.mark.parametrize("paper", [0, 255])
def test_every_fill_of_a_drawing_is_an_object(grey, radius, paper):
    image = disc(SHAPE, 70, 70, 40) + grey * disc(SHAPE, 210, 200, radius)
    result = segment(eight_bit(np.abs(paper - 255 * image)))
    areas = sorted(polygon.area for polygon in result.polygons)
    assert areas == pytest.approx(np.pi * np.sort([40, radius]) ** 2, rel=0.005)
    assert not result.report["warnings"]


def test_fills_that_touch_are_one_object():
    image = 0.2 * disc(SHAPE, 150, 150, 90) + 0.8 * disc(SHAPE, 150, 150, 30)
    (polygon,) = segment(eight_bit(255 * image)).polygons
    assert polygon.area == pytest.approx(np.pi * 90**2, rel=0.002)
    assert not polygon.interiors


def test_a_grey_box_on_a_flat_ground_is_an_object_with_the_writing_on_it():
    box = (np.abs(X - 161) < 155) & (np.abs(Y - 140) < 136)
    ink = scenes.writing(SHAPE) * (Y < 275)
    assert dice(field_of(eight_bit(255 - 60 * box - 195 * ink)).filtered > 0.5, box) > 0.99


def test_dark_cores_in_pale_cells_are_the_objects_and_that_is_said():
    shape = (480, 480)
    cores, cells = particles(shape, 9, 120), particles(shape, 45, 120)
    grain = 1 + 0.1 * texture(shape, 2)
    field = field_of(220 - blurred(grain * (45 * cells + 100 * cores), 1.5) + noise(shape, 2))
    assert dice(field.filtered > 0.5, cores > 0.5) > 0.85
    assert "inside larger" in field.warnings[0]


@pytest.mark.parametrize("grain", [1, 2])
def test_strong_texture_is_not_taken_for_cores(grain):
    truth = scenes.figure(SHAPE)
    field = field_of(truth * (1 + 0.25 * texture(SHAPE, grain)) + noise(SHAPE, 0.02))
    assert dice(field.filtered > 0.5, truth > 0.5) > 0.95


def test_a_few_glaring_objects_do_not_hide_the_many_dim_ones():
    heights = (6.0,) + (1.0,) * 6
    image = blurred(particles(SHAPE, 9, 30, heights) * (1 + 0.1 * texture(SHAPE, 2)), 2) + noise(SHAPE, 0.04)
    assert len(segment(image).polygons) == 100


@pytest.mark.parametrize("width", [70, 130])
def test_a_large_object_on_the_border_is_not_taken_for_light(width):
    y, x = scenes.places(shape := (480, 480))
    truth = np.maximum((x < width) * (y > 200), disc(shape, 300, 150, 50))
    image = truth * (1 + 0.1 * texture(shape, 6)) + 0.25 * blurred(1.0 * (y > 250), 3) + noise(shape, 0.02)
    assert dice(field_of(image).filtered > 0.5, truth > 0.5) > 0.97


def test_small_print_keeps_its_strokes_apart():
    ink = blurred(1.0 * (np.abs(Y % 40 - 20) < 8) * (X % 4 < 1.6) * (X % 40 < 30), 0.4)
    ink = np.maximum(ink, blurred(1.0 * (np.abs(Y % 40 - 13) < 1) * (X % 40 < 30), 0.4))
    image = (1 + 0.04 * texture(SHAPE, 8)) * (1 - 0.7 * ink) + noise(SHAPE, 0.01)
    assert dice(field_of(image).filtered > 0.5, ink > 0.5) > 0.9
