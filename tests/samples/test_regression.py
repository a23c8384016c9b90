"""The paper's three samples give their expected polygons, and not by luck."""

import numpy as np
import pytest

import curvseg_cli
from curvseg_cli.compare.distance import boundary_distances
from curvseg_cli.flow import start
from curvseg_cli.read.outlines import read_outlines
from curvseg_cli.units import UNIT
from sample_images import catalogue
from tests.command import curvseg, report

DISTURBANCE = 1e-12 * UNIT  # px
MOST_ERROR = {"kanji": 0.25, "noisy-s": 0.16, "silhouette": 0.11}  # px


@pytest.mark.parametrize("name", catalogue.PAPER_SAMPLES)
def test_expected_polygons_are_close_to_the_truth(name):
    expected = read_outlines(catalogue.expected_path(name)).polygons
    assert [len(one.interiors) for one in expected] == [0]
    assert catalogue.error(expected, catalogue.truth(name)) < MOST_ERROR[name]


def test_the_command_gives_the_expected_polygons(tmp_path):
    for name in catalogue.PAPER_SAMPLES:
        flags = (catalogue.FOLDER / "settings" / f"{name}.txt").read_text().split()
        run = curvseg("segment", catalogue.image_path(name), *flags, "-o", tmp_path)
        assert run.status == 0, run.err
        assert report(tmp_path / name)["warnings"] == []
    run = curvseg("compare", tmp_path, catalogue.FOLDER / "expected", "--json")
    assert run.status == 0, run.out
    assert len(run.reports) == 3


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", catalogue.PAPER_SAMPLES)
def test_a_disturbed_start_stays_within_half_of_what_compare_allows(name, seed, monkeypatch):
    circle, starts = start.circle, []

    def disturbed(*arguments):
        rings = circle(*arguments)
        dx, dy = np.random.default_rng(seed).normal(0, DISTURBANCE, (2, rings.points))
        starts.append(rings.moved(rings.x + dx, rings.y + dy))
        return starts[-1]

    monkeypatch.setattr(start, "circle", disturbed)
    result = curvseg_cli.segment(catalogue.image_path(name), **catalogue.settings(name))
    assert len(starts) == 1
    assert (result.report["objects"], result.report["holes"]) == (1, 0)
    _, farthest = boundary_distances(result.polygons, read_outlines(catalogue.expected_path(name)).polygons)
    assert farthest < 0.5
