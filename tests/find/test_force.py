"""The field as a whole: polarity, awkward values, symmetry, and what each option overrides."""

import re

import numpy as np
import pytest
import shapely

from curvseg_cli import segment
from curvseg_cli.field import view
from curvseg_cli.read.picture import Picture
from tests.find import scenes
from tests.find.scenes import (
    dice,
    disc,
    eight_bit,
    field_in,
    field_of,
    line,
    noise,
    particles,
    places,
    texture,
)

SHAPE = (301, 322)
FIGURE = scenes.figure(SHAPE)
NOISY = eight_bit(60 + 120 * FIGURE + noise(SHAPE, 15))
CHOSEN = ("f_min", "f_max", "min_area", "object", "levels")


@pytest.mark.parametrize("angle", np.radians([0, 3, 20, 45, 70, 90]))
@pytest.mark.parametrize("offset", [0, 0.25, 0.5])
def test_a_line_one_pixel_wide_stays_whole(angle, offset):
    image = line((60, 60), angle, offset)
    image[:4, -4:] = 1  # what shows the line to be of full contrast
    assert len(segment(eight_bit(255 * image)).polygons) == 2


@pytest.mark.parametrize("truth", [FIGURE, disc(SHAPE, 161, 150, 145), disc(SHAPE, 0, 0, 150)])
@pytest.mark.parametrize("sigma", [0, 0.2])
def test_polarity(truth, sigma):
    for sign, expected in ((1, "bright"), (-1, "dark")):
        field = field_of(sign * truth + noise(SHAPE, sigma))
        assert (field.object, field.warnings) == (expected, ())


def test_a_close_call_is_warned_of_unless_the_object_is_given():
    halves = eight_bit(255.0 * (places(SHAPE)[1] > 165))
    assert "--object bright" in field_of(halves).warnings[0]
    assert not field_of(halves, object="dark").warnings


def test_an_image_without_two_classes_is_warned_of():
    clouds = texture(SHAPE, 12) * np.exp(texture(SHAPE, 30, seed=1)) + noise(SHAPE, 0.01)
    assert any("hardly separates" in warning for warning in field_of(clouds).warnings)


@pytest.mark.parametrize("image", [texture((90, 90), 2), places((40, 40)).sum(axis=0) % 2])
def test_where_only_texture_is_seen_the_warning_names_levels_that_outline_it(image):
    background, figure = re.search(
        r"noise, texture.* --levels (\S+),(\S+)", field_of(image).warnings[0]
    ).groups()
    field = field_of(image, levels=(float(background), float(figure)))
    assert dice(field.filtered > 0.5, image > (image.min() + image.max()) / 2) > 0.9
    assert not field.warnings


def test_a_flat_image_is_not_called_noise():
    assert not field_of(np.ones(SHAPE)).warnings


@pytest.mark.parametrize("angle", np.radians([3, 20, 45, 60]))
@pytest.mark.parametrize("paper", [0, 255])
def test_a_lone_line_one_pixel_wide_keeps_its_width(angle, paper):
    (polygon,) = segment(eight_bit(np.abs(paper - 255 * line((100, 100), angle, 0.2)))).polygons
    assert polygon.area == pytest.approx(80, rel=0.04)


def test_in_an_alpha_channel_the_opaque_part_is_the_object():
    picture = Picture(eight_bit(255 - 255 * FIGURE), (0, 255), channel="alpha")
    assert field_in(picture).object == "bright"
    assert field_in(picture, object="dark").object == "dark"


@pytest.mark.parametrize("value", [0, 65535])
def test_hot_and_dead_pixels_change_nothing(value):
    image = (30000 + 1000 * FIGURE + noise(SHAPE, 10)).astype(np.uint16)
    image[np.random.default_rng(0).random(SHAPE) < 0.002] = value
    field = field_of(image)
    assert field.levels == pytest.approx((30000, 31000), abs=2)
    assert dice(field.filtered > 0.5, FIGURE > 0.5) > 0.998


def test_a_lone_pixel_of_a_mask_is_an_object():
    mask = np.zeros((50, 60), np.uint8)
    mask[20, 30] = 1
    assert np.argwhere(field_of(mask).filtered > 0.5).tolist() == [[20, 30]]


def test_missing_pixels_are_never_object_and_spoil_no_estimate():
    image = np.pad(5 - FIGURE + noise(SHAPE, 0.1), 150, constant_values=np.nan)
    image[np.random.default_rng(0).random(image.shape) < 0.005] = np.nan
    field = field_of(image)
    assert field.levels == pytest.approx((5, 4), abs=0.01)
    assert field.noise == pytest.approx(0.1, rel=0.15)
    assert field.filtered[np.isnan(image)].max() == field.coverage[np.isnan(image)].max() == 0


@pytest.mark.parametrize(("scale", "offset"), [(1e-30, 0), (1e30, 0), (1, 1e4), (4e38, -2e38)])
def test_any_range_of_floats(scale, offset):
    image = FIGURE + noise(SHAPE, 0.02)
    field = field_of((scale * image + offset).astype(np.float32))
    np.testing.assert_allclose(field.coverage, image, atol=0.005)


def awkward_picture(random):
    """One value, with a few or many others strewn over it, from the whole range of float32."""
    limits = np.finfo(np.float32)
    sizes = [0, 0, 1, limits.max, limits.tiny, limits.smallest_subnormal, *10 ** random.uniform(-38, 38, 6)]
    values = random.choice(sizes, random.integers(2, 12))
    values *= random.choice([-1, 1], len(values))
    shape = random.choice([1, 2, 3, *range(4, 41, 4)], 2)
    is_strewn = random.random(shape) < random.choice([0, 0.01, 0.1, 1])
    return np.where(is_strewn, random.choice(values, shape), values[0]).astype(np.float32)


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize(
    "options", [{}, {"preset": "paper"}, {"levels": "full"}, {"levels": (0, 1e-300)}, {"object": "dark"}]
)
def test_any_picture_gives_a_finite_field(seed, options):
    grey = awkward_picture(np.random.default_rng(seed))
    field = field_in(Picture(grey, (0, 1)), **options)
    for part in (field.coverage, field.filtered):
        assert (part.shape, part.dtype, part.flags.c_contiguous) == (grey.shape, np.float32, True)
        assert np.isfinite(part).all()
    assert np.isfinite([field.noise, field.smoothing, field.min_area, *field.levels]).all()
    assert field.f_min < 0 < field.f_max


def test_an_image_too_large_for_a_view_is_surveyed_at_a_smaller_size(monkeypatch):
    monkeypatch.setattr(view, "VIEW_PIXELS", (3000, 5000, 30_000))
    assert field_of(NOISY).levels == pytest.approx((60, 180), abs=0.6)


SCENES = {
    "noisy": NOISY,
    "shaded": eight_bit(scenes.vignette(SHAPE) * (200 - 150 * FIGURE) + noise(SHAPE, 3)),
    "textured": eight_bit(
        20 + 150 * particles(SHAPE, 12, 40, (1, 0.5)) * (1 + 0.1 * texture(SHAPE, 2)) + noise(SHAPE, 2)
    ),
}
CHANGES = {
    "invert": (lambda image: 255 - image, lambda points: points),
    "scale": (lambda image: 3.7 * image + 11, lambda points: points),
    "flip": (lambda image: image[::-1], lambda points: points * (1, -1) + (0, SHAPE[0])),
    "transpose": (lambda image: image.T, lambda points: points[:, ::-1]),
}


@pytest.mark.parametrize("scene", SCENES)
@pytest.mark.parametrize("change", CHANGES)
def test_the_outline_does_not_depend_on_how_the_image_is_turned_or_toned(scene, change):
    image, (there, back) = SCENES[scene], CHANGES[change]
    first, second = (
        shapely.MultiPolygon(list(segment(i, fit=False).polygons)) for i in (image, there(image))
    )
    assert first.symmetric_difference(shapely.transform(second, back)).area < 0.05 * first.length


@pytest.mark.parametrize("preset", ["auto", "paper"])
@pytest.mark.parametrize("option", [{"f_min": -7}, {"f_max": 9}, {"min_area": 0}, {"min_area": 33}])
def test_an_option_overrides_its_own_value_only(preset, option):
    usual, field = field_of(NOISY, preset=preset), field_of(NOISY, preset=preset, **option)
    assert {name: getattr(field, name) for name in CHOSEN} == {n: getattr(usual, n) for n in CHOSEN} | option
    assert np.array_equal(field.filtered, usual.filtered)


@pytest.mark.parametrize("preset", ["auto", "paper"])
@pytest.mark.parametrize(
    ("options", "levels"),
    [
        ({"levels": "auto"}, (60, 180)),
        ({"levels": "auto", "object": "dark"}, (180, 60)),
        ({"levels": "full"}, (0, 255)),
        ({"levels": "full", "object": "dark"}, (255, 0)),
        ({"levels": "200,50"}, (200, 50)),
    ],
)
def test_levels_and_polarity_under_both_presets(preset, options, levels):
    field = field_of(NOISY, preset=preset, **options)
    assert field.levels == pytest.approx(levels, abs=0.6)
    assert field.object == ("bright" if levels[1] > levels[0] else "dark")
    assert field.noise == pytest.approx(15 / abs(levels[1] - levels[0]), rel=0.08)
    np.testing.assert_allclose(field.coverage, (1.0 * NOISY - levels[0]) / (levels[1] - levels[0]), atol=0.01)
    assert np.shares_memory(field.filtered, field.coverage) == (preset == "paper") == (field.smoothing == 0)


def test_full_levels_take_the_polarity_from_the_image():
    assert field_of(255 - NOISY, levels="full").levels == (255, 0)


def test_full_levels_warn_when_no_pixel_is_object():
    assert "--levels auto" in field_of(FIGURE.round().astype(np.uint8), preset="paper").warnings[0]
    assert not field_of(NOISY, preset="paper").warnings
