"""Our own SVG, read back."""

import json

import numpy as np
import pytest
import shapely

from curvseg_cli.errors import InputError
from curvseg_cli.read.outlines import read_outlines
from curvseg_cli.read.partners import pair_folders
from curvseg_cli.writers import render
from tests import command
from tests.writers.subjects import FIGURE, drawn, subject_of


def read(tmp_path, content):
    (tmp_path / "a.svg").write_bytes(content)
    return read_outlines(tmp_path / "a.svg")


def svg(body):
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 100 100">{body}</svg>'.encode()


def test_polygons_holes_and_labels_come_back_exactly(tmp_path):
    shapes = [*FIGURE, shapely.box(140, 0, 150, 9), shapely.box(150, 0, 160, 9)]  # the last two have a seam
    subject = subject_of(shapes, labels=[3, 1, 3, 2, 1], kind="classes", dpi=(300, 300))
    found = read(tmp_path, render("svg", subject))
    assert (found.labels, found.warnings) == ([3, 1, 3, 2, 1], ())
    assert shapely.equals(found.polygons, shapes).all()
    assert read(tmp_path, render("svg", subject_of([]))).polygons == []


@pytest.mark.parametrize("flags", ["0 0", "0 1", "1 0", "1 1"])
def test_curves_and_arcs_cover_what_resvg_draws(tmp_path, flags):
    data = f"M30 50A25 25 0 {flags} 70 50ZM2 2C20 -1 30 9 20 20L2 20ZM5 5L9 5 9 9Z"
    content = svg(f'<g><path fill-rule="evenodd" d="{data}"/></g>')
    shape = shapely.union_all(read(tmp_path, content).polygons)
    x, y = np.meshgrid(*[(np.arange(400) + 0.5) / 4] * 2)
    painted = drawn(content, width=400)[..., 3] > 127
    wrong = shapely.contains_xy(shape, x, y) != painted
    assert painted.any() and shapely.dwithin(shape.boundary, shapely.points(x[wrong], y[wrong]), 0.1).all()


def test_a_circle_is_one_to_a_fifth_of_the_grid(tmp_path):
    body = (
        '<rect id="background"/><g data-label="4"><path d="M10 50A40 40 0 0 1 90 50A40 40 0 0 1 10 50Z"/></g>'
    )
    found = read(tmp_path, svg(body))
    ring, centre = found.polygons[0].exterior, shapely.Point(50, 50)
    assert found.labels == [4] and 39.998 < ring.distance(centre) < ring.hausdorff_distance(centre) < 40.00001


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ('<path d="M0 0l5 0 0 5z"/>', "a path with l"),
        ('<g transform="scale(2)"><path d="M0 0L5 0 0 5Z"/></g>', "a transform"),
        ('<circle r="5"/>', "a circle"),
        ('<path d="M0 0A5 9 0 0 0 5 5Z"/>', "an ellipse"),
        ('<path d="M0 0C5 0 0 5Z"/>', "lacks a number"),
        ('<path d="M0 0L1e99 0 0 5Z"/>', "too large"),
        ("<path", "not valid SVG"),
    ],
)
def test_what_would_be_misread_is_refused(tmp_path, body, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, svg(body))


def test_a_folder_pairs_our_drawings_and_no_others(tmp_path):
    for name, content in {
        "out/a.svg": render("svg", subject_of()),
        "out/a.geojson": render("geojson", subject_of()),
        "kept/a.svg": render("svg", subject_of()),
        "kept/figure.svg": svg('<circle r="5"/>'),
    }.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content)
    assert pair_folders(tmp_path / "out", tmp_path / "kept") == [
        (tmp_path / "out/a.geojson", tmp_path / "kept/a.svg")
    ]
    assert (
        json.loads(command.curvseg("compare", tmp_path / "out", tmp_path / "kept", "--json").out)["iou"] == 1
    )
