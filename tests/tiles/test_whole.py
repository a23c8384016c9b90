"""Tiles leave no trace: with tiny ones, the result is that of the whole image."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
import tifffile

import curvseg_cli
from curvseg_cli.find.large import Lookout
from curvseg_cli.parameters import DefaultLimit
from curvseg_cli.raster.blur import blur
from curvseg_cli.tiles import whole
from tests.tiles.scenes import (
    HEIGHT,
    SIDE,
    WIDTH,
    both,
    clumps,
    distances,
    drawn,
    labelled,
    painted,
    shapes,
    shrink,
)

NEAR = 0.05  # px, on average along an outline


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"points": 3000},
        {"curves": True},
        {"fill_holes": True, "max_area": 400},
        {"drop_border": True, "min_area": 200},
        {"crop": (13, 7, 250, 200)},
    ],
    ids=str,
)
def test_each_object_is_as_in_the_whole_image(tmp_path, seed, options):
    first, second = both(drawn(shapes(seed)), tmp_path / "a.tif", **options)
    assert distances(first, second)[0].max() < NEAR and not second.report["warnings"]
    assert second.report["points"] == pytest.approx(first.report["points"], rel=0.03)


@pytest.mark.parametrize(
    ("image", "options"),
    [
        (drawn(shapes(2), noise=4), {"curves": True}),
        (drawn(shapes(3)) < 125, {}),
        (drawn(shapes(3)) < 125, {"pixel_edges": True}),
        (np.dstack([drawn(shapes(4)), *np.full((2, HEIGHT, WIDTH), 200, np.uint8)]), {}),
        (np.where(np.arange(WIDTH) < 100, np.nan, drawn(shapes(5))).astype(np.float32), {}),
    ],
    ids=["noise", "mask", "pixel edges", "colour", "missing data"],
)
def test_other_images(tmp_path, image, options):
    assert distances(*both(image, tmp_path / "a.tif", **options))[0].mean() < NEAR


def test_the_ceiling_is_for_the_whole_image(tmp_path):
    first, second = both(drawn(shapes(0)), tmp_path / "a.tif", points=400)
    assert second.report["points"] == 400 and distances(first, second)[0].mean() < NEAR


@pytest.mark.parametrize("seed", range(2))
def test_clumps_are_parted_alike(tmp_path, seed):
    first, second = both(drawn(clumps(seed)), tmp_path / "a.tif", separate=True)
    assert len(second.polygons) == len(clumps(seed)) and distances(first, second)[0].mean() < NEAR
    assert shapely.coverage_is_valid(second.polygons)


@pytest.mark.parametrize(
    "options", [{}, {"min_area": 300, "curves": True}, {"background": "none", "pixel_edges": True}], ids=str
)
def test_labels_are_the_very_same(tmp_path, options):
    first, second = both(labelled(0), tmp_path / "a.tif", **options)
    assert (first.labels, first.paths) == (second.labels, second.paths)


@pytest.mark.parametrize("options", [{}, {"curves": True}, {"min_area": 200, "background": "none"}], ids=str)
def test_colours(tmp_path, options):
    first, second = both(painted(0), tmp_path / "a.tif", colours="auto", **options)
    assert distances(first, second)[0].mean() < NEAR and first.report["palette"] == second.report["palette"]
    assert shapely.coverage_is_valid(second.polygons)


def test_a_blank_image_has_no_objects(tmp_path):
    second = both(np.zeros((HEIGHT, WIDTH), np.uint8), tmp_path / "a.tif")[1]
    assert second.report["warnings"] == ["no objects found"]


def test_the_network_sees_one_image_in_all_tiles(tmp_path, monkeypatch):
    """Under uneven light, against one tile that holds everything. That holds whatever the network finds."""
    (y, x), discs = np.mgrid[:HEIGHT, :WIDTH], [shape for shape in shapes(0) if shape.area < 300]
    light = blur(drawn(discs, noise=9).astype(np.float32), 1.0) * (
        0.7 + 0.3 * np.sin(x / 50) * np.cos(y / 70)
    )
    np.save(tmp_path / "a.npy", light)
    shrink(monkeypatch)
    found, model_of = [], whole.model_of
    monkeypatch.setattr(
        whole, "model_of", lambda *given: found[0] if found else found.append(model_of(*given)) or found[0]
    )
    monkeypatch.setattr("curvseg_cli.find.large.COARSE", np.inf)
    second = curvseg_cli.segment(tmp_path / "a.npy", points=3000)
    monkeypatch.setattr(whole, "SIDE", 8 * SIDE)
    first = curvseg_cli.segment(tmp_path / "a.npy", points=3000)
    assert isinstance(found[0][0].reader, Lookout) and len(first.polygons) > 10
    assert distances(first, second)[0].mean() < NEAR


@pytest.mark.parametrize(
    ("options", "name"),
    [
        ({"preset": "paper", "t_end": 1e-6}, "the paper's one curve"),
        ({"kind": "probability"}, "--kind probability"),
    ],
)
def test_what_cannot_be_tiled_is_done_whole_or_refused_by_name(tmp_path, monkeypatch, options, name):
    first, second = both(drawn(shapes(0)), tmp_path / "a.tif", **options)
    assert first.paths == second.paths
    shrink(monkeypatch)
    limited = replace(curvseg_cli.api.resolve(**options), max_pixels=DefaultLimit(50_000))
    monkeypatch.setattr("curvseg_cli.api.resolve", lambda: limited)
    with pytest.raises(curvseg_cli.CurvsegError, match=f"over the limit .* {name} cannot be done in tiles"):
        curvseg_cli.segment(tmp_path / "a.tif")


def test_limits_that_are_given_hold_for_the_whole_image(tmp_path, monkeypatch):
    tifffile.imwrite(tmp_path / "a.tif", drawn(shapes(0)))
    shrink(monkeypatch)
    for limit, message in ({"max_pixels": 50_000}, "over the limit"), ({"max_outline": 3000}, "too busy"):
        with pytest.raises(curvseg_cli.CurvsegError, match=message):
            curvseg_cli.segment(tmp_path / "a.tif", **limit)
