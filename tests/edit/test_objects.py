import numpy as np
import pytest
import shapely

from curvseg_cli import segment
from tests.figures import coverage, disc, mask

WASHER, ISLAND, CUT = disc(40.2, 40.3, 26) - disc(40, 40, 14), disc(40, 40, 6), disc(96, 30, 14)
SCENE = coverage(shapely.union_all([WASHER, ISLAND, CUT]), 100, 80)


def error(polygons, truth):
    return (shapely.union_all(polygons) ^ truth).area / truth.length


def areas_by_label(result):
    features = result.__geo_interface__["features"]
    return sorted((f["properties"]["label"], f["properties"]["measurements"]["area"]) for f in features)


@pytest.mark.parametrize("fit", [True, False])
def test_objects_on_the_border_are_dropped_and_holes_filled(fit):
    dropped = segment(SCENE, drop_border=True, fit=fit).polygons
    assert len(dropped) == 2 and error(dropped, WASHER | ISLAND) < 0.06
    filled = segment(SCENE, fill_holes=True, fit=fit).polygons
    assert len(filled) == 2 and error(filled[:1], disc(40.2, 40.3, 26)) < 0.06


def test_the_box_of_a_crop_is_the_border():
    (island,) = segment(SCENE, crop=(20, 5, 60, 70), drop_border=True).polygons
    assert error([island], ISLAND) < 0.15


def test_what_lies_in_a_dropped_frame_stays():
    frame = shapely.box(0, 0, 80, 80) - shapely.box(4, 4, 76, 76)
    image = coverage(frame | WASHER, 80, 80)
    (found,) = segment(image, object="bright", drop_border=True, fill_holes=True).polygons
    assert error([found], disc(40.2, 40.3, 26)) < 0.06


@pytest.mark.parametrize("fit", [True, False])
def test_all_vertices_go_to_what_is_kept(fit):
    image = SCENE.copy()
    image[0, ::4] = image[-1, ::4] = 1
    result = segment(image, points=24, fit=fit, drop_border=True, fill_holes=True)
    assert (result.report["objects"], result.report["points"], result.report["warnings"]) == (1, 24, [])


def test_only_the_part_that_touches_the_border_is_dropped():
    inner = disc(30, 25, 14)
    (part,) = segment(coverage(inner | disc(6, 25, 14), 60, 50), separate=True, drop_border=True).polygons
    assert (part & inner).area / (part | inner).area > 0.93


def test_hollow_grains_are_filled_before_they_are_parted():
    shells = (disc(22, 25, 16) | disc(50, 25, 16)) - disc(22, 25, 11) - disc(50, 25, 11)
    parts = segment(coverage(shells, 72, 50), object="bright", separate=True, fill_holes=True).polygons
    assert np.allclose(shapely.area(parts), [784, 784], atol=15)


def test_pixels_without_data_are_filled_like_any_hole():
    image = coverage(disc(20, 20, 14), 40, 40)
    image[20, 20] = np.nan
    assert [segment(image, fill_holes=fill).report["holes"] for fill in (False, True)] == [1, 0]


def test_a_label_takes_the_labels_in_its_holes():
    image = np.zeros((30, 40), np.uint8)
    image[5:25, 5:25], image[10:20, 10:20], image[12:14, 12:14], image[5:25, 25:35] = 1, 2, 0, 3
    result = segment(image, kind="classes", fill_holes=True, pixel_edges=True)
    assert areas_by_label(result) == [(1, 400), (3, 200)]


@pytest.mark.parametrize(("kind", "kept"), [("classes", [(1, 25), (2, 100)]), ("instances", [(2, 100)])])
def test_an_instance_is_dropped_with_all_its_pieces(kind, kept):
    image = np.zeros((20, 40), np.uint8)
    image[5:15, :10], image[5:15, 10:20], image[5:10, 30:35] = 1, 2, 1
    assert areas_by_label(segment(image, kind=kind, drop_border=True)) == kept


def test_dropping_everything_leaves_a_warning():
    result = segment(mask(CUT, 100, 80), drop_border=True, fill_holes=True, separate=True)
    assert not result.polygons and "--drop-border" in " ".join(result.report["warnings"])


@pytest.mark.parametrize("seed", range(20))
def test_random_labels_stay_a_coverage_without_holes_or_border(seed):
    random = np.random.default_rng(seed)
    image = random.choice(4, (14, 16), p=(0.3, 0.5, 0.1, 0.1)).astype(np.uint8).repeat(1 + seed % 3, axis=0)
    options = {"kind": "classes", "drop_border": seed % 2 == 0, "fill_holes": True}
    exact, smooth = (segment(image, pixel_edges=edges, **options).polygons for edges in (True, False))
    pieces = segment(image, kind="classes", pixel_edges=True).polygons
    frame = shapely.box(0, 0, *image.shape[::-1]).boundary
    shells = [shapely.Polygon(p.exterior) for p in pieces if seed % 2 or not p.intersects(frame)]
    assert shapely.union_all(exact).equals(shapely.union_all(shells))
    assert len(smooth) >= len(exact) and not shapely.get_num_interior_rings(smooth).any()
    assert shapely.is_valid(smooth).all() and shapely.coverage_is_valid(smooth)


@pytest.mark.parametrize("separate", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_pixel_edges_bring_back_no_hole_speck_or_object_on_the_border(seed, separate):
    random = np.random.default_rng(seed)
    discs = [disc(*random.uniform(0, 120, 2), random.uniform(1, 5)) for _ in range(220)]
    image = coverage(shapely.union_all(discs), 120, 120)

    def found(**options):
        return segment(image, levels=(0, 1), pixel_edges=True, separate=separate, **options).polygons

    assert not any(polygon.interiors for polygon in found(fill_holes=True))
    large = found(min_area=30)
    assert min(shapely.area([*large, *shapely.polygons(shapely.get_rings(large))])) >= 30
    bounds = shapely.total_bounds(found(drop_border=True))
    assert bounds.min() > 0 and bounds.max() < 120
