"""The coverage and the noise, against the scenes that the images were made from."""

import numpy as np
import pytest
from PIL import Image

from curvseg_cli import segment
from tests.find import scenes
from tests.find.scenes import (
    blurred,
    dice,
    disc,
    eight_bit,
    field_of,
    noise,
    particles,
    places,
    texture,
    writing,
)

SHAPE = (301, 322)
FIGURE = scenes.figure(SHAPE)
Y, X = places(SHAPE)


def topology(image, **options):
    return sorted(len(polygon.interiors) for polygon in segment(image, **options).polygons)


def assert_unbiased(field, truth, tolerance=0.005):
    assert field.coverage[truth < 1e-4].mean() == pytest.approx(0, abs=tolerance)
    assert field.coverage[truth > 1 - 1e-4].mean() == pytest.approx(1, abs=tolerance)


@pytest.mark.parametrize("truth", [FIGURE, writing(SHAPE, 1.2), particles(SHAPE, 1.5, 20), FIGURE.round()])
@pytest.mark.parametrize("levels", [(0, 255), (200, 30)])
def test_a_drawing_has_exact_levels(truth, levels):
    field = field_of(eight_bit(levels[0] + (levels[1] - levels[0]) * truth))
    assert field.levels == levels
    assert (field.coverage[truth == 0] == 0).all() and (field.coverage[truth == 1] == 1).all()
    assert (field.noise, field.smoothing, field.min_area, field.f_max) == (0, 0, 0, 1600)
    assert field.two_valued == (len(np.unique(truth)) == 2)


@pytest.mark.parametrize("truth", [FIGURE, writing(SHAPE, 4), particles(SHAPE, 4, 20), blurred(FIGURE, 2.5)])
@pytest.mark.parametrize("sigma", [0.01, 0.1])
def test_levels_and_noise_are_unbiased(truth, sigma):
    field = field_of(40 + 150 * (truth + noise(SHAPE, sigma)))
    assert field.levels == pytest.approx((40, 190), abs=0.005 * 150)
    assert field.noise == pytest.approx(sigma, rel=0.15)
    assert not any("--levels" in warning for warning in field.warnings)


@pytest.mark.parametrize("sigma", [0.05, 0.3, 0.75, 1.5])
def test_noise_is_smoothed_away(sigma):
    image = FIGURE + noise(SHAPE, sigma)
    assert topology(image) == [0, 0, 1]
    assert field_of(image).noise == pytest.approx(sigma, rel=0.08)


ODD_NOISE = {
    "grains": lambda random: FIGURE + 0.2 * texture(SHAPE, 2),
    "jpeg": lambda random: scenes.through_jpeg(80 + 80 * FIGURE + noise(SHAPE, 20), 30),
    "salt and pepper": lambda random: np.where(
        random.random(SHAPE) < 0.05, random.random(SHAPE) < 0.5, FIGURE
    ),
    "photons": lambda random: random.poisson(0.3 + FIGURE).astype(np.uint16),
    "photons on black": lambda random: random.poisson(5 * FIGURE).astype(np.uint16),
    "fine texture": lambda random: FIGURE * (1 + 0.2 * texture(SHAPE, 1)) + noise(SHAPE, 0.02),
    "coarse texture": lambda random: FIGURE * (1 + 0.12 * texture(SHAPE, 4)) + noise(SHAPE, 0.02),
}


@pytest.mark.parametrize("kind", ODD_NOISE)
def test_other_noise_and_texture_make_neither_specks_nor_holes(kind):
    assert topology(ODD_NOISE[kind](np.random.default_rng(0))) == [0, 0, 1]


@pytest.mark.parametrize("truth", [FIGURE, particles(SHAPE, 7, 30)])
@pytest.mark.parametrize("light", ["multiplies", "adds"])
def test_smooth_light_is_taken_out(truth, light):
    image = scenes.vignette(SHAPE) * (200 - 150 * truth) if light == "multiplies" else 40 * truth + X / 2
    field = field_of(eight_bit(image + 10 * (light == "adds") + noise(SHAPE, 2)))
    for part in (X < 130, X > 190):
        assert field.coverage[part & (truth == 0)].mean() == pytest.approx(0, abs=0.005)
        assert field.coverage[part & (truth == 1)].mean() == pytest.approx(1, abs=0.04)


@pytest.mark.parametrize(("truth", "expected"), [(FIGURE, [0, 0, 1]), (particles(SHAPE, 6, 30), [0] * 100)])
def test_a_spot_of_light_stronger_than_the_contrast(truth, expected):
    light = 0.6 + np.exp(-((X - 100) ** 2 + (Y - 200) ** 2) / 1e4)
    image = light * (1 - 0.6 * truth) + noise(SHAPE, 0.01)
    assert topology(image) == expected
    assert dice(field_of(image).filtered > 0.5, truth > 0.5) > 0.98


@pytest.mark.parametrize("sigma", [0, 0.02])
def test_each_object_has_its_own_brightness(sigma):
    image = particles(SHAPE, 8, 30, heights=(1, 0.6, 0.35, 0.8)) + noise(SHAPE, sigma)
    areas = [polygon.area for polygon in segment(image).polygons]
    assert areas == pytest.approx([64 * np.pi] * 100, rel=0.05)
    areas = [polygon.area for polygon in segment(image).polygons]
    assert areas == pytest.approx([np.pi * 64] * 100, rel=0.04)


@pytest.mark.parametrize("height", [0.35, 5])
def test_one_odd_object_among_many(height):
    image = particles(SHAPE, 8, 30) * np.where((X < 30) & (Y < 30), height, 1) + noise(SHAPE, 0.02)
    assert topology(image) == [0] * 100


def test_grey_blotches_on_both_classes_make_neither_objects_nor_holes():
    blotches = 0.3 * blurred(disc(SHAPE, 70, 250, 25) - disc(SHAPE, 230, 220, 15), 2)
    image = FIGURE + blotches + noise(SHAPE, 0.08)
    assert topology(image) == [0, 0, 1]


def test_ink_keeps_its_strokes_where_shade_halves_its_contrast():
    ink, light = writing((280, 322), 3), 0.35 + 0.65 * np.sin(places((280, 322))[1] / 200) ** 2
    paper = 1 + 0.03 * texture(ink.shape, 3) - 0.2 * blurred(np.roll(ink, 20, axis=0), 1.5)
    found = field_of(light * paper * (1 - 0.8 * ink) + noise(ink.shape, 0.01)).filtered > 0.5
    assert dice(found[:, :100], ink[:, :100] > 0.5) > 0.85


def test_a_large_object_among_many_small_ones_stays_whole():
    shape = (600, 600)
    near = disc(shape, 300, 300, 85).reshape(30, 20, 30, 20).any(axis=(1, 3))
    large, apart = disc(shape, 300, 300, 80), np.kron(~near, np.ones((20, 20)))
    image = 0.6 * large + particles(shape, 5, 20) * apart + noise(shape, 0.02)
    assert topology(image) == [0] * (1 + np.count_nonzero(~near))
    assert (field_of(image).filtered[large == 1] > 0.5).all()


def test_ink_is_found_in_a_stain_and_what_shows_through_is_not():
    ink, back = writing(SHAPE), blurred(np.roll(writing(SHAPE), 20, axis=0), 1.5)
    paper = 1 - 0.45 * blurred(disc(SHAPE, 150, 150, 70), 8)
    field = field_of(paper * (1 - 0.75 * ink) * (1 - 0.25 * back) + noise(SHAPE, 0.02))
    assert field.object == "dark"
    assert dice(field.filtered > 0.5, ink > 0.5) > 0.9


@pytest.mark.parametrize("sigma", [0, 0.02, 0.1, 0.3, 0.75])
@pytest.mark.parametrize("method", [Image.Resampling.NEAREST, Image.Resampling.BICUBIC])
def test_four_times_the_size_gives_the_same_objects(sigma, method):
    image = FIGURE + noise(SHAPE, sigma)
    small, large = segment(image).polygons, segment(scenes.enlarged(image, method)).polygons
    assert [len(polygon.interiors) for polygon in large] == [1, 0, 0]
    assert [polygon.area / 16 for polygon in large] == pytest.approx([p.area for p in small], rel=0.05)


PURE_NOISE = {
    "gaussian": lambda random, shape: random.normal(size=shape),
    "uniform": lambda random, shape: random.random(shape),
    "exponential": lambda random, shape: random.exponential(size=shape),
    "cauchy": lambda random, shape: random.standard_cauchy(shape),
    "coin": lambda random, shape: 1.0 * (random.random(shape) < 0.5),
    "sparse": lambda random, shape: 1.0 * (random.random(shape) < 0.02),
    "rounded": lambda random, shape: random.normal(0, 0.3, shape).round(),
    "smooth": lambda random, shape: texture(shape, 2),
    "none": lambda random, shape: np.ones(shape),
}


@pytest.mark.parametrize("kind", PURE_NOISE)
@pytest.mark.parametrize("shape", [(48, 62), (120, 200), (400, 400)])
@pytest.mark.parametrize("ramp", [0, 3])
def test_noise_and_light_alone_have_no_objects_or_a_warning(kind, shape, ramp):
    image = PURE_NOISE[kind](np.random.default_rng(1), shape) + ramp * places(shape)[1] / shape[1]
    field = field_of(image)
    assert field.filtered.max() < 0.5 or (
        (ramp or kind == "cauchy") and any("hardly separates" in text for text in field.warnings)
    )


def test_the_bands_of_a_rounded_ramp_are_not_objects():
    assert field_of(eight_bit(100 + X / 20)).filtered.max() < 0.5


@pytest.mark.parametrize(
    ("truth", "count"), [(disc((600, 600), 200, 411, 2), 1), (writing((280, 322), 2), 7)]
)
def test_small_and_thin_things_outlast_moderate_noise(truth, count):
    assert len(topology(truth + noise(truth.shape, 0.1))) == count


def test_a_stroke_one_pixel_wide_outlasts_slight_noise():
    assert topology(writing((280, 322), 1) + noise((280, 322), 0.02)) == [0] * 7


def test_a_noisy_pattern_that_fills_the_image_is_not_noise():
    stripes = np.sin(X / 1.5) > 0
    assert dice(field_of(stripes + noise(SHAPE, 0.1), object="bright").filtered > 0.5, stripes) > 0.99


@pytest.mark.parametrize(("radius", "pitch"), [(5, 14), (8, 20)])
def test_a_crowd_of_particles_is_not_noise(radius, pitch):
    truth = particles(SHAPE, radius, pitch)
    field = field_of(scenes.vignette(SHAPE) * (1 - 0.6 * blurred(truth, 1)) + noise(SHAPE, 0.02))
    assert dice(field.filtered > 0.5, truth > 0.5) > 0.94
