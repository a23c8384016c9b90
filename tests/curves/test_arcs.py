"""Lines, arcs and circles where a known part has them, as ezdxf and fontTools read them from our files."""

import io
import json
import math

import numpy as np
import pytest
import shapely
from ezdxf import path, recover
from fontTools.pens.recordingPen import RecordingPen
from fontTools.svgLib.path import parse_path
from PIL import Image
from shapely import affinity

from curvseg_cli import segment
from curvseg_cli.writers import render
from tests import command
from tests.curves.paths import flattened
from tests.curves.test_validity import OPTIONS, wavy_cells
from tests.figures import disc, distance, error, keyhole, photograph, square, whole
from tests.test_properties import assert_valid_as_written, random_image
from tests.writers.subjects import subject_of

LENSES = {"clean": {}, "blurred": {"blur": 1.2, "noise": 0.01}, "noisy": {"blur": 0.8, "noise": 0.04}}
HOLES = [(45.3, 50.2, 8), (115.1, 55.7, 8), (42.6, 110.4, 8), (112.8, 114.9, 8), (80.2, 80.6, 19.5)]
PLATE = square(80, 82, 100, 4).buffer(15, quad_segs=64) - shapely.union_all([disc(*hole) for hole in HOLES])
TOOTH = shapely.Polygon([(125, 68), (150, 75), (150, 85), (125, 92)])
GEAR = shapely.union_all(
    [disc(80, 80, 52), *(affinity.rotate(TOOTH, 45 * k + 3, (80, 80)) for k in range(8))]
)
PARTS = {  # with their lines, arcs and corners
    "slot": (shapely.LineString([(40, 60), (120, 100)]).buffer(20, quad_segs=64), 2, 2, 0),
    "cam": ((disc(60, 80, 45) | disc(125, 85, 18)).convex_hull, 2, 2, 0),
    "waist": (
        (disc(48, 80, 35) | disc(112, 80, 30)).buffer(20, quad_segs=64).buffer(-20, quad_segs=64),
        0,
        4,
        0,
    ),
    "flat": (disc(80, 80, 60) & shapely.box(0, 0, 125.3, 160), 1, 1, 2),
    "gear": (GEAR, 24, 8, 32),
}


def entities(result, **fields):
    """With y up and the origin at the top left."""
    subject = subject_of(result.polygons, size=(1, 1), curves=result._found.curves, **fields)
    return [
        entity.translate(0, -1, 0)
        for entity in recover.read(io.BytesIO(render("dxf", subject)))[0].modelspace()
    ]


def kinks(line):
    """The degrees by which the tangent jumps at each vertex of a polyline."""
    x, y, bulges = np.transpose(line.get_points("xyb"))
    chords, turns = np.roll(x + 1j * y, -1) - (x + 1j * y), np.exp(2j * np.arctan(bulges))
    return np.abs(np.angle(chords / turns / np.roll(chords * turns, 1), deg=True))


def assert_files_follow_polygons(result):
    pen, drawn = RecordingPen(), []
    parse_path(" ".join(result.paths), pen)
    for verb, points in pen.value:
        if verb == "moveTo":
            drawn.append([])
            here = points[0]
        elif points:
            drawn[-1].append(np.array([here, *points]))
            here = points[-1]
    rings = shapely.get_rings(np.array(result.polygons, object))
    for ring, in_svg, in_dxf in zip(rings, drawn, entities(result), strict=True):
        cut = shapely.LinearRing([(point.x, -point.y) for point in path.make_path(in_dxf).flattening(0.002)])
        assert max(shapely.hausdorff_distance([cut, flattened(in_svg)], ring)) < 0.06


@pytest.mark.parametrize("lens", LENSES.values(), ids=LENSES)
def test_a_plate_is_13_pieces_with_their_radii(lens):
    result = segment(photograph(PLATE, 160, 164, **lens), object="bright", arcs=True)
    outline, *holes = entities(result)
    assert result.report["segments"] == 13 and outline.closed and kinks(outline).max() < 0.1
    found = sorted((hole.dxf.center.x, -hole.dxf.center.y, hole.dxf.radius) for hole in holes)
    assert np.array(found) == pytest.approx(np.array(sorted(HOLES)), abs=0.1)
    radii = [piece.dxf.radius for piece in outline.virtual_entities() if piece.dxftype() == "ARC"]
    assert radii == pytest.approx([15] * 4, abs=0.3 if lens else 0.1)
    assert_files_follow_polygons(result)


@pytest.mark.parametrize("lens", LENSES.values(), ids=LENSES)
@pytest.mark.parametrize("name", PARTS)
def test_a_side_is_one_line_and_a_rounding_one_arc(name, lens):
    truth, lines, arcs, corners = PARTS[name]
    result = segment(photograph(truth, 160, 160, **lens), object="bright", arcs=True)
    (outline,) = entities(result)
    bulges = np.ravel(outline.get_points("b"))
    assert ((bulges == 0).sum(), (bulges != 0).sum(), (kinks(outline) > 0.1).sum()) == (lines, arcs, corners)
    assert error(result, truth) < 0.04
    assert_files_follow_polygons(result)


@pytest.mark.parametrize("seed", range(40))
def test_any_arcs_are_valid(seed):
    image, options = random_image(np.random.default_rng(seed)), OPTIONS[seed % len(OPTIONS)]
    result = segment(image, arcs=True, **options)
    assert_valid_as_written(result, image, {})
    assert_files_follow_polygons(result)
    assert result.report["segments"] <= options.get("points", math.inf)


def test_labels_share_their_arcs():
    result = segment(wavy_cells(np.random.default_rng(1), (90, 90), 6), kind="instances", arcs=True)
    assert shapely.coverage_is_valid(result.polygons) and "A" in "".join(result.paths)
    assert shapely.area(result.polygons).sum() == pytest.approx(90 * 90)
    assert_files_follow_polygons(result)


@pytest.mark.parametrize("tolerance", [0.3, 1, 4])
def test_a_tolerance_holds_and_a_crop_moves_the_arcs(tolerance):
    image, box = photograph(keyhole(), 160, 140, noise=0.02), (5, 7, 150, 130)
    result = segment(image, arcs=True, tolerance=tolerance, crop=box)
    assert distance(whole(result), whole(segment(image, fit=False, crop=box))) <= tolerance
    assert_files_follow_polygons(result)


def test_pixels_that_are_not_square_make_an_ellipse_of_a_circle():
    (spline,) = entities(segment(photograph(disc(30, 30, 20), 60, 60), arcs=True), dpi=(25.4, 12.7))
    ring = shapely.Polygon([(point.x, point.y) for point in path.make_path(spline).flattening(0.002)])
    assert ring.area == pytest.approx(math.pi * 20 * 40, rel=0.003)


def test_the_flag_gives_circles_in_mm(tmp_path):
    Image.fromarray(np.uint8(255 * photograph(disc(30, 30, 20), 60, 60))).save(tmp_path / "disc.png")
    command.segment(tmp_path / "disc.png", "--arcs", "--pixel-size", "50um", "-f", "dxf", "-o", tmp_path)
    (circle,) = recover.readfile(tmp_path / "disc.dxf")[0].modelspace()
    assert (*circle.dxf.center, circle.dxf.radius) == pytest.approx((1.5, 1.5, 0, 1), abs=0.002)
    assert json.loads((tmp_path / "disc.report.json").read_text())["segments"] == 1


@pytest.mark.parametrize("flag", ["--curves", "--no-fit", "--pixel-edges"])
def test_a_flag_that_contradicts_it_is_named(flag, tmp_path):
    run = command.segment("plate.png", "--arcs", flag, "-o", tmp_path)
    assert run.status == 2 and flag in run.err and "--arcs" in run.err


def test_a_ceiling_counts_a_circle_once():
    image = photograph(PLATE, 160, 164)
    full, tight = (segment(image, object="bright", arcs=True, points=points) for points in (13, 9))
    assert full.report["segments"] == 13 and error(full, PLATE) < 0.02
    assert (tight.report["segments"], tight.report["holes"]) == (9, 5)
