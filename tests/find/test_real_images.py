"""Photographs and micrographs that scikit-image's wheel ships."""

import numpy as np
import pytest
import shapely
from skimage import data, filters

from curvseg_cli import segment
from tests.find.scenes import dice, field_of


def roundness(polygon):
    return 4 * np.pi * polygon.area / polygon.length**2


def test_the_coins_are_found_under_their_uneven_light():
    result = segment(data.coins())
    coins = [polygon for polygon in result.polygons if polygon.area > 500]
    assert (len(coins), result.report["holes"], result.report["warnings"]) == (24, 0, [])
    assert min(map(roundness, coins)) > 0.85


def test_the_print_on_a_shaded_page_is_that_of_a_local_threshold():
    page = data.page()
    ink = page < filters.threshold_sauvola(page, 25)
    assert dice(page < filters.threshold_otsu(page), ink) < 0.6
    assert dice(field_of(page).filtered > 0.5, ink) > 0.8


def test_a_cell_in_a_phase_image_is_one_round_object():
    (cell,) = segment(data.cell()).polygons
    assert cell.contains(shapely.Point(430, 375))
    assert roundness(cell) > 0.97


@pytest.mark.parametrize("name", ["grass", "gravel", "chelsea"])
def test_a_photograph_without_two_classes_is_warned_of(name):
    assert segment(getattr(data, name)()).report["warnings"]
