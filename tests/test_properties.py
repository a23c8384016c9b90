"""What must hold for any image and any options."""

import json

import numpy as np
import pytest
import shapely

from curvseg_cli import segment
from curvseg_cli.flow import flow
from tests.figures import error, holes, keyhole, mask, photograph, random_shape, whole

CHOICES = {
    "preset": ["auto", "paper"],
    "start": ["auto", "circle", "frame"],
    "points": [3, 4, 5, 7, 10, 30, 100, 300],
    "fit": [True, False],
    "epsilon": [0, 1e-9, 0.2, 0.95],
    "f_min": [-5, -100, -3000],
    "f_max": [5, 100, 3000],
    "min_area": [0, 1, 50],
    "levels": ["auto", "full"],
}
EXTREMES = [
    {"epsilon": 1 - 1e-12},
    {"omega": 0},
    {"omega": 1e12},
    {"f_min": -1e12, "f_max": 1e12},
    {"f_min": -1e-300, "f_max": 1e-300},
    {"f_min": -1e12, "f_max": 1e-12},
    {"f_min": -1e-12, "f_max": 1e12},
    {"lambda_": 1e-300},
    {"lambda_": 1e12},
    {"t_end": 0},
    {"t_end": 1e-300},
    {"t_end": 1e12},
    {"points": 3},
    {"points": 200_000},
    {"tolerance": 1e12},
    {"min_area": 1e12},
]


@pytest.fixture(autouse=True)
def short_step_limit(monkeypatch):
    monkeypatch.setattr(flow, "MAX_STEPS", 5000)
    monkeypatch.setattr(flow, "MAX_WORK", 2_000_000)


def assert_valid_as_written(result, image, options):
    json.dumps(result.report, allow_nan=False)
    features = json.loads(json.dumps(result.__geo_interface__, allow_nan=False))["features"]
    polygons = [shapely.geometry.shape(feature["geometry"]) for feature in features]
    corners = shapely.get_coordinates(polygons or None)
    assert shapely.MultiPolygon(polygons).is_valid
    assert all(one.exterior.is_ccw and not any(hole.is_ccw for hole in one.interiors) for one in polygons)
    assert ((corners >= 0) & (corners <= image.shape[::-1]) & (corners == corners.round(2))).all()
    if result.report["parameters"]["fit"] and "points" in options:
        assert result.report["points"] <= options["points"]


def random_image(random):
    """An image with objects and background, drawn again until it has enough of both."""
    width, height = (int(side) for side in random.choice([1, 2, 5, *range(20, 90, 3)], 2))
    width = width if width * height > 20 else 20
    shape = random_shape(random, width, height)
    while not 0.1 < shape.area / (width * height) < 0.7:
        shape = random_shape(random, width, height)
    blur, noise = random.choice([0, 0, 0.8, 2]), random.choice([0, 0, 0.02, 0.1, 0.2])
    image = photograph(shape, width, height, blur=blur, noise=noise)
    return image > 0.5 if random.random() < 0.25 else image


def results_with_objects(seed, draw_options):
    """Random images, options and their results, up to the first with an outline to check."""
    random = np.random.default_rng(seed)
    for _ in range(10):
        image, options = random_image(random), draw_options(random)
        result = segment(image, **options)
        yield image, options, result
        if result.polygons:
            return
    pytest.fail("ten images in a row gave no outline")


def any_options(random):
    chosen = [name for name in CHOICES if random.random() < 0.5]
    return {name: CHOICES[name][random.integers(len(CHOICES[name]))] for name in chosen}


def any_tolerance(random):
    return {"tolerance": 10 ** random.uniform(-2, 1.3), "min_area": 0}


@pytest.mark.parametrize("seed", range(120))
def test_any_result_is_valid_as_written(seed):
    for image, options, result in results_with_objects(seed, any_options):
        assert_valid_as_written(result, image, options)


@pytest.mark.parametrize("seed", range(60))
def test_any_tolerance_gives_valid_polygons_of_the_flows_topology(seed):
    for image, _, result in results_with_objects(seed, any_tolerance):
        assert_valid_as_written(result, image, {})
        assert holes(whole(result)) == holes(whole(segment(image, fit=False, min_area=0)))


@pytest.mark.parametrize("seed", range(20))
def test_the_outlines_of_pure_noise_are_valid(seed):
    random = np.random.default_rng(seed)
    image = random.random(random.integers(8, 40, 2))
    options = {"levels": (0, 1), "min_area": 0, "points": [None, 30, 300][seed % 3], "fit": seed % 2 == 0}
    options = {name: value for name, value in options.items() if value is not None}
    result = segment(image > 0.5, **options)
    assert result.polygons
    assert_valid_as_written(result, image, options)


@pytest.mark.parametrize("preset", ["auto", "paper"])
@pytest.mark.parametrize("options", EXTREMES, ids=str)
def test_no_parameter_hangs_or_gives_nan(options, preset):
    image = photograph(keyhole(), 160, 140, noise=0.05)
    assert_valid_as_written(segment(image, preset=preset, **options), image, options)


@pytest.mark.parametrize("noise", [0, 0.05, 0.3, "mask"])
@pytest.mark.parametrize(
    ("change", "back"),
    [
        (lambda image: 1 - image, (1, 0, 0, 1, 0, 0)),
        (lambda image: 1e4 * image - 300, (1, 0, 0, 1, 0, 0)),
        (np.fliplr, (-1, 0, 0, 1, 161, 0)),
        (np.flipud, (1, 0, 0, -1, 0, 143)),
        (np.transpose, (0, 1, 1, 0, 0, 0)),
    ],
    ids=["inverted", "scaled", "mirrored", "flipped", "transposed"],
)
def test_the_outline_follows_the_image(change, back, noise):
    image = (
        0.1 + 0.8 * mask(keyhole(), 161, 143)
        if noise == "mask"
        else photograph(keyhole(), 161, 143, noise=noise)
    )
    changed = shapely.affinity.affine_transform(whole(segment(change(image), fit=False)), back)
    assert error(segment(image, fit=False), changed) < 0.03
