"""The flow through the public function: its laws, its starts and its stops."""

import math

import numpy as np
import pytest
import shapely
from skimage.filters import gaussian

from curvseg_cli import CurvsegError, segment
from curvseg_cli.flow import flow
from curvseg_cli.parameters import resolve
from curvseg_cli.pipeline import trace
from curvseg_cli.read.images import picture_from_array
from curvseg_cli.stopwatch import Stopwatch
from tests.figures import disc, distance, eight_bit, error, holes, keyhole, photograph, square, warned, whole

SQUARE = square(50.2, 49.7, 50, 20)
SQUARE_IMAGE = eight_bit(SQUARE, 100, 100)
FLOW_ALONE = {"preset": "auto", "fit": False}


def start_file(tmp_path, shape):
    path = tmp_path / "start.geojson"
    path.write_text(shapely.to_geojson(shape))
    return path


@pytest.mark.parametrize("preset", ["paper", "auto"])
@pytest.mark.parametrize("start", ["circle", "frame"])
def test_a_curve_from_outside_splits_round_two_objects_with_exactly_n_vertices(preset, start):
    truth = disc(35, 60, 18).union(square(85, 60, 26, 10))
    result = segment(eight_bit(truth, 120, 120), preset=preset, start=start, points=90, fit=False)
    assert (result.report["objects"], result.report["points"], result.report["stopped"]) == (
        2,
        90,
        "converged",
    )
    assert error(result, truth) < 0.25


@pytest.mark.parametrize("preset", ["paper", "auto"])
def test_two_seeds_grow_round_a_ring_merge_and_enclose_its_hole(preset, tmp_path):
    truth = disc(50, 50, 40).difference(disc(50, 50, 22))
    seeds = start_file(tmp_path, disc(19, 50, 5).union(disc(81, 50, 5)))
    result = segment(eight_bit(truth, 100, 100), preset=preset, start=seeds, points=100)
    assert holes(whole(result)) == [1]
    assert error(result, truth) < 0.2


@pytest.mark.parametrize("preset", ["paper", "auto"])
def test_a_curve_with_nothing_to_hold_it_vanishes(preset):
    result = segment(np.zeros((80, 80), np.uint8), preset=preset, start="circle")
    assert (result.polygons, result.report["stopped"]) == ([], "vanished")
    assert warned(result, "no objects")


@pytest.mark.parametrize("preset", ["paper", "auto"])
def test_t_end_stops_a_circle_where_its_law_says(preset):
    options = {"start": "circle", "points": 200, "fit": False, "f_min": -20, "f_max": 20, "levels": "full"}
    result = segment(np.zeros((200, 200), np.uint8), preset=preset, t_end=0.01, **options)
    radius = math.sqrt(result.report["area"] / math.pi) / 200
    assert (result.report["t"], result.report["stopped"]) == (0.01, "t_end")
    assert (0.5 - radius) / 20 - math.log(11 / (1 + 20 * radius)) / 400 == pytest.approx(0.01, rel=0.005)


@pytest.mark.parametrize("force", [16, 25])
def test_the_force_rounds_corners_to_a_radius_of_one_over_f(force):
    result = segment(SQUARE_IMAGE, f_min=-force, f_max=force, **FLOW_ALONE)
    gaps = shapely.distance(whole(result), shapely.points(SQUARE.exterior.coords))
    assert result.report["stopped"] == "converged"
    assert gaps == pytest.approx((math.sqrt(2) - 1) * 200 / force, rel=0.15)


@pytest.mark.parametrize("preset", ["paper", "auto"])
def test_epsilon_draws_vertices_to_the_corners(preset):
    corners = shapely.multipoints(SQUARE.exterior.coords)
    even, drawn = (
        segment(SQUARE_IMAGE, preset=preset, fit=False, points=42, epsilon=epsilon) for epsilon in (0, 0.2)
    )
    near = [
        (shapely.distance(shapely.points(one.polygons[0].exterior.coords), corners) < 4).sum()
        for one in (even, drawn)
    ]
    assert near[1] >= 1.5 * near[0]
    assert error(drawn, SQUARE) < error(even, SQUARE)


def test_a_front_that_creeps_into_a_gap_is_not_at_rest():
    truth = shapely.box(30, 30, 130, 130).difference(shapely.box(77, 0, 83, 115))
    result = segment(eight_bit(truth, 160, 160), preset="paper", points=300, epsilon=0)
    assert result.report["stopped"] == "converged"
    assert not whole(result).contains(shapely.Point(80, 110))


@pytest.mark.parametrize("points", [12, 40, 100])
def test_a_coarse_curve_whose_every_step_is_long_is_not_at_rest_before_it_arrives(points):
    truth = disc(300, 300, 100)
    result = segment(eight_bit(truth, 600, 600), preset="paper", points=points)
    assert result.report["area"] < 1.3 * truth.area


def test_specks_that_shrink_away_do_not_hold_up_time():
    specks = np.random.default_rng(0).random((80, 80)) < 0.05
    report = segment(specks, preset="paper", start="auto", fit=True, t_end=1e-4).report
    assert report["stopped"] == "vanished"
    assert report["steps"] < 20_000


def test_too_few_vertices_for_the_flow_to_keep_an_object_say_so():
    result = segment(eight_bit(disc(40, 40, 30).difference(disc(40, 40, 28)), 80, 80), points=10, fit=False)
    assert holes(whole(result)) != [1]
    assert warned(result, "-N 10 is too small")


def test_rest_is_where_a_much_longer_run_ends():
    resting = segment(SQUARE_IMAGE, preset="paper", points=60)
    later = segment(SQUARE_IMAGE, preset="paper", points=60, t_end=4 * resting.report["t"])
    assert resting.report["stopped"] == "converged"
    assert error(resting, whole(later)) < 0.05


def test_the_step_limit_ends_a_run_with_a_warning(monkeypatch):
    monkeypatch.setattr(flow, "MAX_STEPS", 100)
    result = segment(SQUARE_IMAGE, preset="paper")
    assert result.report["stopped"] == "step_limit"
    assert warned(result, "step limit")


@pytest.mark.parametrize("noise", [0, 0.2])
@pytest.mark.parametrize("offset", [-5, 5])
def test_rough_outlines_are_pulled_onto_the_edge(offset, noise, tmp_path):
    image = photograph(keyhole(), 160, 140, noise=noise)
    refined = segment(image, start=start_file(tmp_path, keyhole().buffer(offset).simplify(1)))
    assert holes(whole(refined)) == [0, 1]
    assert error(refined, keyhole()) <= 1.2 * error(segment(image), keyhole())


def test_a_start_refines_its_own_objects_and_finds_no_others(tmp_path):
    image = eight_bit(disc(30, 30, 15).union(disc(70, 70, 15)), 100, 100)
    assert error(segment(image, start=start_file(tmp_path, square(32, 28, 25))), disc(30, 30, 15)) < 0.1


def test_a_start_that_grazes_a_neighbour_does_not_take_it_in(tmp_path):
    image = eight_bit(disc(30, 40, 20).union(disc(74, 40, 20)), 110, 80)
    assert error(segment(image, start=start_file(tmp_path, disc(30, 40, 26))), disc(30, 40, 20)) < 0.1
    assert segment(image, start=start_file(tmp_path, shapely.box(20, 35, 70, 45))).report["objects"] == 2


def test_a_start_tells_which_class_is_the_object(tmp_path):
    truth = shapely.box(0, 25.5, 100, 100)
    result = segment(eight_bit(truth, 100, 100), start=start_file(tmp_path, truth.buffer(5)))
    assert error(result, truth) < 0.01


def test_a_start_that_misses_the_image_is_refused(tmp_path):
    with pytest.raises(CurvsegError, match="outside the image"):
        segment(SQUARE_IMAGE, start=start_file(tmp_path, square(500, 500, 25)))


@pytest.mark.parametrize("corner", [disc(9, 9, 6), shapely.box(0, 0, 32, 32)])
def test_the_circle_warns_of_an_object_outside_it_unless_it_reaches_it(corner):
    result = segment(eight_bit(disc(60, 60, 20).union(corner), 120, 120), preset="paper", points=100)
    assert warned(result, "outside the start") == (result.report["objects"] == 1)


@pytest.mark.parametrize("options", [{}, FLOW_ALONE, {"preset": "paper", "start": "auto", "points": 150}])
def test_an_object_cut_by_the_border_closes_along_it_with_sharp_corners(options):
    truth = shapely.Polygon([(0, 0), (60, 0), (0, 45)])
    found = whole(segment(eight_bit(truth, 80, 60), **options))
    assert found.bounds[:2] == (0, 0)
    assert found.intersects(shapely.Point(0, 0))
    assert distance(found, truth) < (0.3 if not options else 1.5)


def test_snapshots_fall_on_their_times_and_change_no_result():
    options = {"preset": "paper", "points": 60, "t_end": 0.001}
    regions, _, snapshots = trace(
        picture_from_array(SQUARE_IMAGE), resolve(snapshots=0.0003, **options), Stopwatch()
    )
    assert [snapshot.t for snapshot in snapshots] == pytest.approx([0, 0.0003, 0.0006, 0.0009, 0.001])
    assert regions.polygons == segment(SQUARE_IMAGE, **options).polygons
    earlier = segment(SQUARE_IMAGE, **options | {"t_end": 0.0006})
    assert error(earlier, shapely.Polygon(snapshots[2].rings[0])) < 0.01


def test_a_start_next_to_rest_ends_sooner_and_in_the_same_place():
    texture = gaussian(np.random.default_rng(0).normal(0, 0.7, (140, 160)), 1.5)
    image = photograph(keyhole(), 160, 140, blur=2) + texture
    quick = segment(image, fit=False)
    force = {name: quick.report["parameters"][name] for name in ("f_min", "f_max")}
    patient = segment(image, fit=False, **force)
    assert quick.report["steps"] < patient.report["steps"]
    assert whole(quick).symmetric_difference(whole(patient)).area < 0.05 * whole(patient).length


def test_level_lines_that_never_lie_still_end_all_the_same(monkeypatch):
    monkeypatch.setattr("curvseg_cli.flow.rest.stop_resting", lambda *_: None)
    result = segment(SQUARE_IMAGE)
    assert result.report["stopped"] == "converged" and 30 <= result.report["steps"] < 60
    assert error(result, SQUARE) < 0.05
