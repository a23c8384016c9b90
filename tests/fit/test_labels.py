"""Label images: every border is fitted once, and shared."""

import json

import numpy as np
import pytest
import shapely
from skimage.measure import label as numbered_pieces

from curvseg_cli import CurvsegError, segment
from curvseg_cli.raster.scanline import fill
from tests.figures import disc, eight_bit, keyhole, mask, square


def painted(shapes, width, height):
    """The number, from 1, of the last shape that holds each pixel's centre."""
    y, x = np.mgrid[:height, :width] + 0.5
    image = np.zeros((height, width), np.int32)
    for number, shape in enumerate(shapes, 1):
        image[shapely.contains_xy(shape, x, y)] = number
    return image


def cells(seed, count, width, height):
    spots = shapely.multipoints(np.random.default_rng(seed).uniform(0, (width, height), (count, 2)))
    frame = shapely.box(0, 0, width, height)
    return shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(spots, extend_to=frame)), frame)


def random_labels(seed):
    """Cells, speckle, checkerboards, nests or blocks, with some single pixels on top."""
    random = np.random.default_rng(seed)
    height, width = random.choice([1, 2, 3, *range(8, 40)], 2)
    y, x = np.mgrid[:height, :width]
    side, count = random.integers(1, 5), random.integers(2, 6)
    image = [
        lambda: painted(cells(seed, 4 * count, width, height), width, height) - 1,
        lambda: random.integers(0, count, (height, width))[y // side, x // side],
        lambda: (x // side + y // side) % 2 + seed % 3,
        lambda: (np.hypot(x - width / 2.3, y - height / 1.9) // (0.7 * side)).astype(int) % count,
        lambda: 1 + x // side % 2 + 2 * (y // side % 2),
        lambda: ((x * random.uniform(-1, 1) + y) // (0.6 * side)).astype(int) % count,
    ][seed % 6]()
    specks = random.random(image.shape) < random.choice([0, 0.02, 0.2])
    image = np.where(specks, random.integers(0, 9, image.shape), image)
    image[0, 0] = 7
    return image.astype(np.uint16)


def written(result):
    features = json.loads(json.dumps(result.__geo_interface__, allow_nan=False))["features"]
    polygons = np.array([shapely.geometry.shape(one["geometry"]) for one in features], object)
    return polygons, np.array([one["properties"]["label"] for one in features])


def assert_coverage(result, image, gaps_join_at_corners=True):
    """Valid as written, with each piece of the image, and no gap that it lacks."""
    polygons, labels = written(result)
    corners = shapely.get_coordinates(polygons)
    assert shapely.is_valid(polygons).all()
    assert shapely.coverage_is_valid(polygons)
    assert all(one.exterior.is_ccw and not any(hole.is_ccw for hole in one.interiors) for one in polygons)
    assert ((corners >= 0) & (corners <= image.shape[::-1]) & (corners == corners.round(2))).all()
    pieces, first = np.unique(numbered_pieces(image, connectivity=1), return_index=True)
    assert sorted(labels) == sorted(image.ravel()[first[pieces > 0]])
    height, width = image.shape
    gaps = shapely.box(-1, -1, width + 1, height + 1).difference(shapely.union_all(polygons))
    background = numbered_pieces(np.pad(image, 1) == 0, connectivity=1 + gaps_join_at_corners)
    assert len(shapely.get_parts(gaps)) == background.max()


def repainted(result, image):
    polygons, labels = written(result)
    return fill(polygons, *image.shape[::-1], labels)


@pytest.mark.parametrize("seed", range(60))
def test_any_label_image_gives_a_valid_coverage_with_every_piece(seed):
    image = random_labels(seed)
    for options in ({}, {"fit": False}, {"tolerance": [0.05, 0.5, 2, 50][seed % 4]}):
        assert_coverage(segment(image, kind="instances", **options), image)


@pytest.mark.parametrize("seed", range(60, 96))
def test_any_ceiling_is_kept_or_refused_with_one_that_will_do(seed):
    image = random_labels(seed)
    points = max(int(segment(image, kind="instances").report["points"] * [0.3, 0.7, 0.9][seed // 6 % 3]), 3)
    try:
        result = segment(image, kind="instances", points=points)
    except CurvsegError as error:
        points = int(str(error).partition(" need ")[2].split()[0])
        result = segment(image, kind="instances", points=points)
    assert result.report["points"] <= points
    assert_coverage(result, image)


@pytest.mark.parametrize("seed", range(36))
def test_pixel_edges_give_back_the_image_with_no_needless_vertex(seed):
    image = random_labels(seed)
    result = segment(image, kind="instances", pixel_edges=True)
    assert_coverage(result, image, gaps_join_at_corners=False)
    assert np.array_equal(repainted(result, image), image)
    assert result.report["area"] == np.count_nonzero(image)
    around = np.pad(image, 1)
    x, y = shapely.get_coordinates(result.polygons).astype(int).T
    a, b, c, d = around[y, x], around[y, x + 1], around[y + 1, x], around[y + 1, x + 1]
    assert not (((a == b) & (c == d)) | ((a == c) & (b == d))).any()


@pytest.mark.parametrize("seed", range(24))
def test_min_area_leaves_no_small_piece_and_makes_no_gap_between_large_ones(seed):
    image = random_labels(seed) + 1
    pieces = numbered_pieces(image, connectivity=1)
    large = np.bincount(pieces.ravel())[pieces] >= 5
    result = segment(image, kind="instances", pixel_edges=True, min_area=5)
    assert all(polygon.area >= 5 for polygon in result.polygons)
    assert result.report["area"] == image.size * large.any()
    assert not large.any() or np.array_equal(repainted(result, image)[large], image[large])


def test_min_area_drops_a_speck_and_fills_a_pinhole():
    image = painted([square(15, 15, 20), square(35, 15, 20), square(55, 15, 2)], 60, 30)
    image[10, 10] = 0
    result = segment(image, kind="instances", min_area=5)
    assert [(polygon.area, len(polygon.interiors)) for polygon in result.polygons] == [(400, 0), (400, 0)]


@pytest.mark.parametrize("seed", range(4))
def test_straight_borders_meet_at_their_true_junctions(seed):
    truth = cells(seed, 10, 240, 200)
    polygons, labels = written(segment(painted(truth, 240, 200), kind="instances"))
    wrong = shapely.area(shapely.symmetric_difference(polygons, truth[labels - 1])).sum()
    assert wrong / shapely.length(truth).sum() < 0.03
    junctions = shapely.points(np.unique(shapely.get_coordinates(truth).round(6), axis=0))
    off = shapely.distance(junctions, shapely.multipoints(shapely.get_coordinates(polygons)))
    assert np.median(off) < 0.12  # the nearest corner of a pixel is 0.4 px off
    assert shapely.get_num_coordinates(polygons).sum() < 1.3 * shapely.get_num_coordinates(truth).sum()


def test_rectangles_and_single_pixels_come_back_exactly():
    image = np.zeros((40, 50), np.uint8)
    image[5:20, 5:30], image[20:33, 10:22], image[20:40, 22:45], image[5:20, 30:32] = 1, 2, 3, 4
    image[10, 10], image[19, 15], image[2, 2], image[2, 3] = 5, 6, 7, 8
    image[33, 10:22], image[8:16, 32] = 9, 10
    fitted, exact = (segment(image, kind="instances", pixel_edges=one).polygons for one in (False, True))
    assert shapely.equals(fitted, exact).all()


def overlapping_discs():
    return painted([disc(40.3, 40.6, 30), disc(80.2, 50.1, 26), disc(55.7, 78.4, 21)], 120, 110)


def test_n_counts_a_shared_vertex_in_each_ring_and_more_of_it_is_better():
    image, wrong = overlapping_discs(), []
    for points in (20, 30, 45, 70):
        result = segment(image, points=points)
        assert points - 1 <= result.report["points"] <= points
        wrong.append(np.count_nonzero(repainted(result, image) != image))
    assert wrong == sorted(wrong, reverse=True)


@pytest.mark.parametrize("tolerance", [0.05, 0.3, 1, 3])
def test_a_tolerance_is_kept_with_fewer_vertices_than_the_coverage_simplifier(tolerance):
    dense, result = (
        segment(overlapping_discs(), **one) for one in ({"fit": False}, {"tolerance": tolerance})
    )
    for pair in zip(
        *(polygons[np.argsort(labels)] for polygons, labels in map(written, (dense, result))), strict=True
    ):
        assert (
            shapely.hausdorff_distance(*(shapely.segmentize(one.boundary, 0.2) for one in pair))
            <= tolerance + 0.01
        )
    simplified = shapely.coverage_simplify(dense.polygons, tolerance)
    assert result.report["points"] <= shapely.get_num_coordinates(simplified).sum() - 3


def test_a_crop_keeps_the_labels_and_their_coordinates():
    image = overlapping_discs()
    result = segment(image, crop=(10, 20, 30, 25), pixel_edges=True)
    inside = np.zeros_like(image)
    inside[20:45, 10:40] = image[20:45, 10:40]
    assert np.array_equal(repainted(result, image), inside)


def test_labels_that_are_all_background_have_no_objects():
    assert segment(np.zeros((5, 7), np.uint8), kind="instances", min_area=3).polygons == []


@pytest.mark.parametrize(
    "image",
    [mask(keyhole(), 160, 140), np.indices((12, 12)).sum(axis=0) % 2 == 0, eight_bit(keyhole(), 160, 140)],
    ids=["mask", "checkerboard", "grey"],
)
def test_pixel_edges_of_other_images_hold_the_pixels_that_are_mostly_object(image):
    polygons = segment(image, pixel_edges=True, object="bright").polygons
    held = fill(polygons, *image.shape[::-1], np.ones(len(polygons), bool))
    share = image / image.max()
    assert shapely.area(polygons).sum() == held.sum()
    assert np.array_equal(held[abs(share - 0.5) > 0.2], share[abs(share - 0.5) > 0.2] > 0.5)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"pixel_edges": True, "points": 9}, "--points"),
        ({"pixel_edges": True, "tolerance": 1}, "--tolerance"),
        ({"kind": "instances", "start": "circle"}, "--start"),
        ({"fit": False, "points": 90}, "--no-fit"),
        ({"points": 5}, "--min-area"),
    ],
)
def test_what_cannot_be_done_is_refused_by_name(options, words):
    with pytest.raises(CurvsegError, match=words):
        segment(overlapping_discs(), **options)
