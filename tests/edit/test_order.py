"""Edits change the map before the fit, which still knows what the image shows."""

import numpy as np
import pytest
import shapely

from curvseg_cli import segment
from curvseg_cli.raster import blur
from tests.figures import coverage, disc, mask, photograph, square


@pytest.mark.parametrize("options", [{"tolerance": 3}, {"points": 8}, {"curves": True, "tolerance": 3}])
@pytest.mark.parametrize("kind", ["instances", "intensity"])
def test_an_object_that_is_kept_does_not_touch_the_border(kind, options):
    image = mask(disc(20, 7.6, 6.5) | disc(50, 11.7, 11), 70, 30).astype(np.uint8)
    assert not image[0].any()
    polygons = segment(image, kind=kind, separate=True, drop_border=True, **options).polygons
    assert len(polygons) == 2 and shapely.total_bounds(polygons).min() > 0


@pytest.mark.parametrize("options", [{}, {"curves": True}, {"tolerance": 2}])
@pytest.mark.parametrize("seed", range(3))
def test_no_part_holds_a_missing_pixel_along_a_ragged_edge(seed, options):
    random = np.random.default_rng(seed)
    discs = shapely.union_all([disc(*random.uniform(5, 55, 2), random.uniform(5, 10)) for _ in range(9)])
    image = photograph(discs, 60, 60, blur=1, noise=0.15, seed=seed)
    missing = mask(square(50, 50, 50, 25), 60, 60) ^ (random.random(image.shape) < 0.01)
    parts = segment(np.where(missing, np.nan, image), levels=(0, 1), separate=True, **options).polygons
    rows, columns = np.nonzero(missing)
    assert len(parts) > 1 and shapely.coverage_is_valid(parts)
    assert not shapely.intersects_xy(shapely.union_all(parts), columns + 0.5, rows + 0.5).any()


def test_a_ceiling_is_spent_on_missing_pixels_too():
    image = photograph(disc(50, 50, 40), 100, 100, noise=0.1)
    image[50, 50] = np.nan
    report = segment(image, points=24).report
    assert (report["points"], report["holes"], report["warnings"]) == (24, 1, [])


def test_a_part_of_the_highest_label_gets_a_free_one():
    highest = np.iinfo(np.int64).max
    image = highest * mask(disc(20, 20, 13) | disc(41, 22, 12), 60, 44)
    features = segment(image, kind="instances", separate=True).__geo_interface__["features"]
    assert [feature["properties"]["label"] for feature in features] == [highest, 1]


def test_the_work_of_parting_a_long_strip_grows_with_its_length(monkeypatch):
    work, convolve = [], blur.convolve

    def counted(image, weights):
        work[-1] += image.size * len(weights)
        return convolve(image, weights)

    monkeypatch.setattr(blur, "convolve", counted)
    for length in (2000, 20_000):
        work.append(0)
        strip = np.pad(np.ones((length - 4, 8)), ((2, 2), (0, 0)))
        assert len(segment(strip, levels=(0, 1), separate=True).polygons) == 1
    assert 0 < work[1] <= 11 * work[0]


def test_a_filled_ring_keeps_its_true_outer_edge():
    ring = disc(30.2, 30.3, 20) - disc(30.2, 30.3, 17)
    image = photograph(ring, 60, 60, blur=1)
    (hollow,), (solid,) = (segment(image, levels=(0, 1), fill_holes=fill).polygons for fill in (False, True))
    assert hollow.interiors and solid.equals(shapely.Polygon(hollow.exterior))


def test_a_part_does_not_grow_into_its_dropped_neighbour():
    image = coverage(disc(30, 25, 14) | disc(6, 25, 14), 60, 50)
    both, one = (segment(image, separate=True, drop_border=drop).polygons for drop in (False, True))
    assert shapely.hausdorff_distance(both[0], one[0]) < 0.3


@pytest.mark.parametrize("seed", range(8))
def test_the_stairs_of_a_mask_bring_back_no_hole(seed):
    image = np.random.default_rng(seed).random((30, 30)) < 0.55
    assert segment(image, levels=(0, 1), fill_holes=True).report["holes"] == 0
