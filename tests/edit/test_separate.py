import numpy as np
import pytest
import shapely
from shapely import affinity

from curvseg_cli import segment
from curvseg_cli.edit.distance import depths, grown
from tests.figures import coverage, disc, mask, photograph, random_shape, square

MODES = [{}, {"points": 150}, {"tolerance": 0.5}, {"fit": False}, {"pixel_edges": True}, {"curves": True}]


def worm(*points, radius=6):
    return shapely.LineString(points).buffer(radius)


def assert_sound(polygons):
    points = shapely.get_coordinates(polygons)
    assert np.array_equal(points, points.round(2))
    assert shapely.is_valid(polygons).all()
    assert not polygons or shapely.coverage_is_valid(polygons)


def overlaps(polygons, truths):
    """Each true shape's best intersection over union."""
    return [max((p & truth).area / (p | truth).area for p in polygons) for truth in truths]


def test_depths_and_nearest_objects_are_those_of_a_search_over_all_pixels():
    shape = random_shape(np.random.default_rng(3), 50, 40)
    inside = mask(shape, 50, 40)
    y, x = np.mgrid[:40, :50]
    to_outside = np.hypot(x[..., None] - x[~inside], y[..., None] - y[~inside]).min(axis=2)
    assert to_outside.max() > 5
    assert np.abs(depths(inside.astype(np.int32)) - to_outside).max() < 0.6

    seeds = np.zeros((40, 50), np.int32)
    rows, columns = np.array([(3, 4), (30, 9), (17, 44), (38, 31)]).T
    seeds[rows, columns] = 1, 2, 3, 4
    distances = np.hypot(x[..., None] - columns, y[..., None] - rows)
    chosen = np.take_along_axis(distances, grown(seeds, seeds == 0)[..., None] - 1, axis=2)
    assert (chosen[..., 0] - distances.min(axis=2)).max() < 0.1


@pytest.mark.parametrize("radius", [5, 14, 60])
@pytest.mark.parametrize("degrees", [0, 20, 45])
def test_two_discs_of_any_size_are_parted_along_their_common_chord(radius, degrees):
    size, middle = 5 * radius, (2.5 * radius + 0.2, 2.5 * radius - 0.3)
    discs = [disc(middle[0] + side * 0.8 * radius, middle[1], radius) for side in (-1, 1)]
    half = shapely.box(-size, -size, middle[0], 2 * size)
    clump, half = (affinity.rotate(shape, degrees, middle) for shape in (shapely.union_all(discs), half))
    parts = segment(coverage(clump, size, size), separate=True).polygons
    assert len(parts) == 2
    assert_sound(parts)
    assert (parts[0] & parts[1]).length == pytest.approx(1.2 * radius, abs=1.5, rel=0.03)
    assert min(overlaps(parts, [clump & half, clump - half])) > 1 - 0.6 / radius


@pytest.mark.parametrize("options", MODES)
def test_every_way_of_spending_vertices_keeps_the_parts_and_their_outer_edge(options):
    discs = [disc(30.2, 30.4, 16), disc(58.1, 32.3, 15), disc(43.4, 55.2, 16), disc(100, 40, 12)]
    scene = shapely.union_all(discs)
    result = segment(photograph(scene, 120, 80, blur=0.7, noise=0.02), separate=True, **options)
    assert len(result.polygons) == 4 and min(overlaps(result.polygons, discs)) > 0.88
    assert_sound(result.polygons)
    allowed = 0.3 if options.keys() & {"pixel_edges", "tolerance"} else 0.1
    assert (shapely.union_all(result.polygons) ^ scene).area / scene.length < allowed
    assert result.report["points"] <= options.get("points", np.inf)


@pytest.mark.parametrize(
    "shape",
    [
        worm((12, 40), (108, 44)),
        worm((20, 12), (24, 66), (90, 62)),
        worm(*[(12 + t, 40 + 20 * np.sin(t / 12)) for t in range(96)]),
        worm((20, 15), (100, 15)) | worm((60, 15), (60, 68)),
        worm((20, 40), (100, 40), radius=4) | disc(18, 40, 10) | disc(102, 40, 10),
        disc(60, 40, 32) - disc(63, 40, 21),
        disc(60, 40, 32) - disc(76, 40, 26),
        affinity.scale(disc(60, 40, 18), 3, 1),
        square(60, 40, 50, 10),
    ],
    ids=["rod", "bend", "worm", "tee", "dumbbell", "ring", "crescent", "ellipse", "square"],
)
def test_a_long_or_bent_object_stays_whole(shape):
    for image in (photograph(shape, 120, 80, blur=1, noise=0.05), mask(shape, 120, 80)):
        assert len(segment(image, separate=True).polygons) == 1


def test_a_dim_seam_parts_grains_that_the_outline_does_not():
    block, seam = shapely.box(10, 10, 70, 42), shapely.box(39, 10, 42, 42)
    image = coverage(block, 80, 52) - 0.4 * coverage(seam, 80, 52)
    image += np.random.default_rng(0).normal(0, 0.01, image.shape)
    assert len(segment(image, levels=(0, 1)).polygons) == 1
    parts = segment(image, levels=(0, 1), separate=True).polygons
    assert min(overlaps(parts, [shapely.box(10, 10, 40.5, 42), shapely.box(40.5, 10, 70, 42)])) > 0.93


@pytest.mark.parametrize(("kind", "labels"), [("classes", [3, 3, 7]), ("instances", [3, 7, 8])])
def test_parts_of_a_class_keep_it_and_parts_of_an_instance_get_a_new_label(kind, labels):
    image = 3 * mask(disc(20, 20, 13) | disc(41, 22, 12), 80, 44).astype(np.uint8)
    image[mask(disc(60, 22, 9), 80, 44)] = 7
    result = segment(image, kind=kind, separate=True)
    assert (
        sorted(feature["properties"]["label"] for feature in result.__geo_interface__["features"]) == labels
    )
    assert_sound(result.polygons)


def test_a_pixel_without_data_is_cut_out_of_its_part():
    image = coverage(disc(20, 22, 14) | disc(44, 22, 14), 64, 44)
    image[22, 14] = np.nan
    parts = segment(image, separate=True).polygons
    assert len(parts) == 2 and not shapely.contains_xy(parts, 14.5, 22.5).any()
    assert_sound(parts)


def test_no_part_is_under_the_least_area():
    image = coverage(disc(20, 22, 15) | disc(41, 22, 8), 64, 44)
    assert [len(segment(image, separate=True, min_area=area).polygons) for area in (100, 300)] == [2, 1]


@pytest.mark.parametrize("seed", range(30))
def test_random_clumps_are_parted_without_overlap_and_without_loss(seed):
    random = np.random.default_rng(seed)
    discs = [disc(*random.uniform(0, 70, 2), random.uniform(2, 9)) for _ in range(random.integers(5, 45))]
    image = photograph(shapely.union_all(discs), 70, 70, noise=random.choice([0, 0.1]), seed=seed)
    image = image > 0.5 if seed % 5 == 0 else image
    whole = shapely.union_all(segment(image, object="bright", fit=False).polygons)
    options = MODES[seed % len(MODES)] | ({"points": 600} if seed % len(MODES) == 1 else {})
    parts = segment(image, object="bright", separate=True, **options).polygons
    assert_sound(parts)
    assert (shapely.union_all(parts) ^ whole).area / whole.length < (0.002 if "fit" in options else 0.35)


@pytest.mark.parametrize("kind", ["classes", "instances"])
@pytest.mark.parametrize(
    ("shape", "parts"),
    [
        (disc(60, 40, 25) - disc(60, 40, 8), 1),
        (disc(60.5, 40.5, 25) - disc(60.5, 40.5, 8), 1),
        (disc(60, 40, 32) - disc(63, 40, 21), 1),
        (worm(*[(12 + t, 40 + 20 * np.sin(t / 12)) for t in range(96)]), 1),
        (disc(46, 40, 17) | disc(73, 41, 16), 2),
    ],
    ids=["cytoplasm", "centred", "ring", "worm", "clump"],
)
def test_another_label_counts_as_background(kind, shape, parts):
    inside = mask(shape, 120, 80)
    for image in (inside.astype(np.uint8), np.where(inside, 1, 2).astype(np.uint8)):
        polygons = segment(image, kind=kind, separate=True).polygons
        assert sum((polygon & shape).area > polygon.area / 2 for polygon in polygons) == parts
