import csv
import io
import math

import numpy as np
import pytest
import shapely

from curvseg_cli.raster import bands
from curvseg_cli.read.picture import Picture
from curvseg_cli.writers import render
from tests.writers.subjects import AWKWARD_NAMES, centres_in, random_polygons, subject_of


def rows_of(subject):
    return list(csv.DictReader(io.StringIO(render("csv", subject).decode(), newline="")))


def test_figures_of_a_frame_worked_out_by_hand():
    frame = shapely.box(2, 1, 12, 7) - shapely.box(3, 2, 5, 5)
    grey = np.tile(np.arange(20, dtype=np.uint16) * 1000, (10, 1))
    (row,) = rows_of(subject_of([frame], grey=grey))
    assert row.pop("image") == "figure.png"
    centre = (60 * 7 - 6 * 4) / 54
    expected = {"object": 1, "area": 54, "perimeter": 42, "centroid_x": centre, "centroid_y": (240 - 21) / 54}
    expected |= {"min_x": 2, "min_y": 1, "max_x": 12, "max_y": 7, "holes": 1, "vertices": 8}
    expected |= {
        "circularity": 4 * math.pi * 54 / 42**2,
        "mean_grey": 1000 * (centre - 0.5),
        "touches_border": 0,
    }
    assert (row.pop("label"), row.pop("unit")) == ("", "px")
    expected |= {"solidity": 0.9, "scaled_area": 54, "scaled_perimeter": 42, "feret_min": 6}
    expected |= {"equivalent_diameter": math.sqrt(4 * 54 / math.pi), "feret_max": math.hypot(10, 6)}
    expected |= {
        "z": 1,
        "t": 1,
        "mean_1": 1000 * (centre - 0.5),
        "sum_1": 369000,
        "min_1": 2000,
        "max_1": 11000,
    }
    assert {key: float(value) for key, value in row.items()} == pytest.approx(expected, abs=1e-3)


def test_the_columns_keep_their_order():
    assert render("csv", subject_of([])).decode() == (
        "image,object,area,perimeter,centroid_x,centroid_y,min_x,min_y,max_x,max_y,holes,vertices,circularity,"
        "mean_grey,touches_border,label,solidity,unit,scaled_area,scaled_perimeter,equivalent_diameter,"
        "feret_max,feret_min,z,t,mean_1,sum_1,min_1,max_1\n"
    )


@pytest.mark.parametrize(("scale", "unit"), [(1, "um"), (1e-7, "m"), (1e4, "nm")])
def test_sizes_on_pixels_that_are_not_square(scale, unit):
    triangle = shapely.Polygon([(0, 0), (6, 0), (0, 2)])  # with sides of 3, 4 and 5
    (row,) = rows_of(subject_of([triangle], pixel_size=[0.5 * scale, 2 * scale, unit]))
    assert (row["unit"], row["area"], row["solidity"]) == (unit, "6.0", "1.0")
    assert float(row["scaled_area"]) / scale**2 == pytest.approx(6)
    lengths = {"scaled_perimeter": 12, "equivalent_diameter": 2.76395, "feret_max": 5, "feret_min": 2.4}
    assert {key: float(row[key]) / scale for key in lengths} == pytest.approx(lengths, abs=1e-4)


def test_each_side_of_the_image_is_border():
    corners = [(0, 4), (4, 0), (18, 4), (4, 8), (0.01, 0.01), (17.99, 7.99)]
    rows = rows_of(subject_of([shapely.box(x, y, x + 2, y + 2) for x, y in corners], size=(20, 10)))
    assert "".join(row["touches_border"] for row in rows) == "111100"


@pytest.mark.parametrize("seed", [3, 9])
def test_mean_grey_is_over_the_pixels_inside_that_have_data(seed, monkeypatch):
    monkeypatch.setattr(bands, "BAND_PIXELS", 50)
    random = np.random.default_rng(seed)
    picture = Picture(random.normal(size=(24, 24)).astype(np.float32), (0, 1), random.random((24, 24)) < 0.2)
    polygons = [polygon for polygon in random_polygons(seed) if polygon.area > 3]
    means = [picture.grey[centres_in([polygon], 24, 24) & ~picture.missing].mean() for polygon in polygons]
    rows = rows_of(subject_of(polygons, picture=picture))
    assert [float(row["mean_grey"]) for row in rows] == pytest.approx(means, abs=1e-5)


def test_an_object_between_pixel_centres_has_the_grey_it_lies_on():
    grey = np.arange(12, dtype=np.uint8).reshape(3, 4)
    assert float(rows_of(subject_of([shapely.box(2.6, 1.6, 2.9, 1.9)], grey=grey))[0]["mean_grey"]) == 6


def test_no_objects_leave_the_header():
    assert render("csv", subject_of([])) == render("csv", subject_of()).splitlines(keepends=True)[0]


@pytest.mark.parametrize("name", AWKWARD_NAMES)
def test_names_stay_text(name):
    expected = "'" * name.startswith("=") + AWKWARD_NAMES[name]
    assert [row["image"] for row in rows_of(subject_of(name=name))] == [expected] * 3


@pytest.mark.parametrize("name", ["+1.png", "-1.png", "@a.png", " =1.png"])
def test_no_name_starts_a_formula(name):
    assert rows_of(subject_of(name=name))[0]["image"] == "'" + name
