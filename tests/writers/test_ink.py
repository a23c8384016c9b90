"""The fill of objects without labels."""

import re

import numpy as np
import pytest
import shapely

from curvseg_cli.read.images import picture_from_array
from curvseg_cli.writers import render
from curvseg_cli.writers.svg import FILL
from tests.figures import coverage, disc
from tests.writers.subjects import subject_of

SHAPES = [disc(20, 20, 14), disc(55, 20, 10), shapely.box(75.6, 4, 76.4, 36)]  # the last is a hairline
COVERS = [coverage(shape, 90, 40)[..., None] for shape in SHAPES]


def fills(image, shapes=SHAPES):
    picture = picture_from_array(np.rint(image).astype(np.uint8))
    return re.findall(r'fill="(#\w+)"', render("svg", subject_of(shapes, picture=picture)).decode())


def painted(ground, *inks):
    return ground + sum(cover * np.subtract(ink, ground) for cover, ink in zip(COVERS, inks, strict=True))


def test_dark_objects_have_their_colours_and_a_hairline_that_of_its_ink():
    shapes = [*SHAPES[:2], shapely.box(75.4, 4, 76.6, 36)]
    image = painted((250, 245, 230), (200, 16, 32), (0, 0, 64), (0, 0, 64))
    assert fills(image, shapes) == ["#c81020", "#000040", "#000040"]


def test_each_object_is_held_against_its_own_background():
    assert fills(painted(128, 255, 16, 255)) == [FILL, "#101010", FILL]


def test_noise_makes_no_second_ink():
    image = painted((230,) * 3, *[(40,) * 3] * 3) + np.random.default_rng(0).normal(0, 5, (40, 90, 3))
    assert len(set(fills(image, SHAPES[:2])) - {FILL}) == 1


@pytest.mark.parametrize(("ink", "fill"), [((0, 96, 48), "#006030"), ((255, 255, 255), FILL)])
def test_transparency_counts_as_a_white_page(ink, fill):
    assert fills(np.dstack([np.full((40, 90, 3), ink), 255 * sum(COVERS)]), SHAPES[:2]) == [fill] * 2
