"""The SVG and the evolution drawing, through resvg and an XML parser."""

from xml.etree import ElementTree

import numpy as np
import pytest

from curvseg_cli.flow.snapshot import Snapshot
from curvseg_cli.writers import render
from tests.writers.subjects import AWKWARD_NAMES, FIGURE, HEIGHT, WIDTH, centres_in, drawn, subject_of


def test_lands_where_the_image_has_it():
    cover = drawn(render("svg", subject_of()))[..., 3] / 255
    assert cover.shape == (HEIGHT, WIDTH)
    assert np.abs(cover - centres_in(FIGURE)).max() < 0.7
    assert cover.sum() == pytest.approx(sum(polygon.area for polygon in FIGURE), rel=0.002)


def test_has_one_even_odd_path_an_object():
    paths = ElementTree.fromstring(render("svg", subject_of())).findall("{*}path")
    assert [(path.get("fill-rule"), path.get("d").count("Z")) for path in paths] == [
        ("evenodd", n) for n in (2, 1, 1)
    ]


@pytest.mark.parametrize("page", ["#ffffff", "#1e1e1e"])
def test_shows_on_white_and_dark_pages(page):
    shown = drawn(render("svg", subject_of()), background=page)[[15, 2], 20, :3] / 255
    luminance = ((shown + 0.055) / 1.055) ** 2.4 @ (0.2126, 0.7152, 0.0722) + 0.05
    assert luminance.max() / luminance.min() > 3  # WCAG's contrast for graphics


def test_has_its_true_size_even_where_pixels_are_not_square():
    content = render("svg", subject_of(dpi=(200, 100)))
    root = ElementTree.fromstring(content)
    assert (root.get("width"), root.get("height"), root.get("viewBox")) == (
        "20.32mm",
        "25.4mm",
        "0 0 160 100",
    )
    cover = drawn(content, dpi=200)[..., 3] / 255
    assert np.abs(cover.reshape(HEIGHT, 2, WIDTH).mean(axis=1) - centres_in(FIGURE)).max() < 0.7


def test_no_objects_draw_nothing():
    assert not drawn(render("svg", subject_of([]))).any()


@pytest.mark.parametrize("name", AWKWARD_NAMES)
def test_names_stay_text(name):
    for content in (render("svg", subject_of(name=name)), render("evolution", subject_of(name=name))):
        title = ElementTree.fromstring(content).find("{*}title")
        assert (title.text, len(title)) == (AWKWARD_NAMES[name], 0)


def test_evolution_draws_each_curve_in_its_place_even_outside_the_image():
    square = np.array([(0.0, 0), (1, 0), (1, 1), (0, 1)])
    snapshots = [Snapshot(0, [square * 200 - 20]), Snapshot(0.5, [square * 30 + (100, 20)]), Snapshot(1, [])]
    content = render("evolution", subject_of(snapshots=snapshots))
    root = ElementTree.fromstring(content)
    assert [title.text for title in root.findall("{*}g/{*}title")] == ["t = 0", "t = 0.5", "t = 1"]
    left, top, width, _ = map(float, root.get("viewBox").split())
    shown = drawn(content)[..., :3].astype(int)

    def colour(x, y):
        column, row = np.array([x - left, y - top]) * shown.shape[1] / width
        return shown[int(row), int(column)]

    first, second = colour(-20, 180), colour(130, 20)
    assert min(np.ptp(first), np.ptp(second), np.abs(first - second).max()) > 60
    assert colour(20, 15).min() > colour(3, 3).max() + 30  # the image shows through
