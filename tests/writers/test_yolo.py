"""YOLO labels, and the bridges by which they and COCO keep holes."""

import cv2
import numpy as np
import pytest
import shapely
from PIL import Image, ImageDraw

from curvseg_cli.writers import render, warnings
from curvseg_cli.writers.bridge import bridged
from tests.writers.subjects import FIGURE, HEIGHT, WIDTH, centres_in, random_polygons, subject_of


def test_rows_are_fractions_that_pillow_fills_as_the_image():
    rows = [line.split(" ") for line in render("yolo", subject_of()).decode().splitlines()]
    assert [row[0] for row in rows] == ["0"] * 3
    zoom = 15
    canvas = Image.new("1", (WIDTH * zoom, HEIGHT * zoom))
    for row in rows:
        fractions = np.array(row[1:], float).reshape(-1, 2)
        assert 0 <= fractions.min() <= fractions.max() <= 1
        ImageDraw.Draw(canvas).polygon((fractions * canvas.size).ravel().tolist(), fill=1)
    filled = np.asarray(canvas)[zoom // 2 :: zoom, zoom // 2 :: zoom]
    assert (filled != centres_in(FIGURE)).sum() < 25  # of some 800 pixels along the outlines


def test_no_objects_give_an_empty_file():
    assert render("yolo", subject_of([])) == b""


def test_fractions_keep_the_hundredths_of_a_wide_image():
    polygon = shapely.Polygon([(90000.01, 0), (99999.99, 0.01), (95000.37, 1)])
    row = render("yolo", subject_of([polygon], grey=np.zeros((1, 100000), np.uint8))).split()
    points = np.array(row[1:], float).reshape(-1, 2) * (100000, 1)
    assert points == pytest.approx(np.array(polygon.exterior.coords[:-1]), abs=1e-3)


def assert_same_shape(ring, polygon):
    walk = shapely.LineString([*ring, ring[0]])
    assert shapely.Polygon(ring).area == pytest.approx(polygon.area, abs=2e-3)
    assert polygon.buffer(1e-3).covers(walk)
    assert set(map(tuple, shapely.get_coordinates(polygon))) <= set(map(tuple, ring))


@pytest.mark.parametrize("seed", range(18))
def test_bridges_keep_the_area_and_stay_inside(seed):
    polygons = random_polygons(seed)
    assert sum(len(polygon.interiors) for polygon in polygons) > 3
    for ring, polygon in zip(bridged(polygons), polygons, strict=True):
        assert_same_shape(ring, polygon)


def test_a_row_of_holes_longer_than_python_recurses():
    holes = [shapely.box(2 * index + 500, 1, 2 * index + 501, 2).exterior for index in range(1500)]
    polygon = shapely.orient_polygons(shapely.Polygon(shapely.box(0, 0, 4000, 3).exterior, holes))
    assert shapely.Polygon(bridged([polygon])[0]).area == 12000 - 1500


@pytest.mark.parametrize("far", [(90, 60, 110, 80), (34, 45, 60, 95)])
def test_opencv_draws_no_more_between_two_pieces_than_a_line_across_their_gap(far):
    """As Ultralytics fills a row, which it then reduces to a quarter."""
    pieces = [shapely.box(10, 10, 30, 30 if far[0] == 90 else 70), shapely.box(*far)]
    subject = subject_of(pieces, labels=[1, 1], kind="instances")
    ring = np.array(render("yolo", subject).split()[1:], float).reshape(-1, 2) * (WIDTH, HEIGHT)
    drawn, apart = np.zeros((2, HEIGHT, WIDTH), np.uint8)
    cv2.fillPoly(drawn, [ring.round().astype(np.int32)], 1)
    cv2.fillPoly(apart, [shapely.get_coordinates(piece).astype(np.int32) for piece in pieces], 1)
    assert (drawn != apart).sum() == far[0] - 30 - 1
    assert len(ring) <= 8 + 4
    assert cv2.connectedComponents(cv2.resize(drawn, None, fx=0.25, fy=0.25))[0] > 2 or far[0] < 90
    assert "-f coco" in warnings(["yolo"], subject, "notices")[-1]
