"""What the paper says of its experiments, and what the other two samples are there to show."""

import pytest
import shapely

import curvseg_cli
from sample_images import catalogue

BEHIND_THE_GAP = shapely.Point(290, 380)  # background that the front reaches only under the crossbar


def segmented(name, **options):
    return curvseg_cli.segment(catalogue.image_path(name), **options)


def error(name, result):
    return catalogue.error(result.polygons, catalogue.truth(name))


def counts(result):
    return result.report["objects"], result.report["holes"]


@pytest.mark.parametrize(
    ("name", "points", "epsilon"),
    [("kanji", 250, 0.2), ("kanji", 350, 0.2), ("noisy-s", 80, 0.2), ("silhouette", 150, 0.15)],
)
def test_curvature_adjustment_beats_even_spacing_at_low_n(name, points, epsilon):
    settings = catalogue.settings(name) | {"points": points}
    even, adjusted = (segmented(name, **settings | {"epsilon": value}) for value in (0, epsilon))
    assert even.report["stopped"] == adjusted.report["stopped"] == "t_end"
    assert error(name, adjusted) < 0.85 * error(name, even)


@pytest.mark.parametrize(("f_min", "f_max", "passes"), [(-20, 30, False), (-40, 40, True), (-100, 100, True)])
def test_a_weak_force_stops_at_the_narrow_gap(f_min, f_max, passes):
    result = segmented("kanji", points=350, epsilon=0.2, f_min=f_min, f_max=f_max)
    assert result.report["stopped"] == "converged"
    assert counts(result) == (1, 0)
    assert result.polygons[0].contains(BEHIND_THE_GAP) != passes


def test_a_stronger_force_gives_a_sharper_outline():
    results = [segmented("kanji", points=350, epsilon=0.2, f_min=-size, f_max=size) for size in (40, 100)]
    assert error("kanji", results[1]) < 0.8 * error("kanji", results[0])


def test_the_papers_weak_force_passes_the_noise_where_a_strong_one_is_caught():
    settings = catalogue.settings("noisy-s")
    weak = segmented("noisy-s", **settings | {"f_min": -30, "f_max": 35})
    strong = segmented("noisy-s", **settings | {"f_min": -100, "f_max": 100})
    assert counts(weak) == (1, 0)
    assert error("noisy-s", weak) < 0.16
    assert strong.report["objects"] > 3


def test_the_papers_circle_splits_round_the_two_pieces_but_finds_no_hole():
    result = segmented("true-kanji", preset="paper")
    filled = shapely.MultiPolygon(
        [(piece.exterior.coords, []) for piece in catalogue.truth("true-kanji").geoms]
    )
    assert counts(result) == (2, 0)
    assert catalogue.error(result.polygons, filled) < 0.4


def test_no_flags_find_both_pieces_and_the_hole():
    result = segmented("true-kanji")
    assert counts(result) == (2, 1)
    assert error("true-kanji", result) < 0.06
    assert result.report["warnings"] == []


def test_no_flags_find_each_particle_once():
    result = segmented("particles")
    assert counts(result) == (80, 0)
    for particle in catalogue.truth("particles").geoms:
        (found,) = (one for one in result.polygons if one.intersects(particle))
        assert found.area == pytest.approx(particle.area, rel=0.15)


def test_fixed_levels_and_a_smallest_area_rid_the_letter_of_its_damage():
    result = segmented("noisy-s", levels="full", min_area=100)
    assert counts(result) == (1, 0)
    assert error("noisy-s", result) < 0.25
