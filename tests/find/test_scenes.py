"""Scenes with more in them than objects: annotations, colours, texture, and a model's output."""

import numpy as np
import pytest

from curvseg_cli import CurvsegError, segment
from sample_images import catalogue
from tests import figures
from tests.find.scenes import blurred, dice, disc, eight_bit, field_of, noise, particles, places, texture

SHAPE = (300, 330)
Y, X = places(SHAPE)
CELLS = np.pad(particles((180, 210), 9, 60), ((50, 70), (60, 60)))
ANNOTATIONS = {
    "scale bar": (Y > 270) & (Y < 280) & (X > 220) & (X < 310),
    "banner": (Y > 255) & ((Y < 270) | (Y > 285) | (X % 8 < 4)),
    "scanner edge": (X < 20 + Y / 60) | (Y < 9),
    "vignette": np.hypot(X - 165, Y - 150) > 185,
}
INKS = {20: ((60, 60), (200, 40, 50)), 30: ((240, 80), (40, 50, 140)), 40: ((150, 210), (235, 200, 60))}


def in_colour(share, figure, ground):
    return share[..., None] * np.array(figure) + (1 - share[..., None]) * np.array(ground)


def areas(result):
    return [polygon.area for polygon in result.polygons]


@pytest.mark.parametrize("annotation", ANNOTATIONS)
@pytest.mark.parametrize("ink", [0, 255])
@pytest.mark.parametrize("rise", [25, -25])
def test_an_annotation_decides_neither_polarity_nor_levels(annotation, ink, rise):
    image = np.where(ANNOTATIONS[annotation], ink, 120 + rise * blurred(CELLS, 1) + noise(SHAPE, 2))
    field, middle = field_of(eight_bit(image)), np.s_[40:240, 50:280]
    assert field.object == ("bright" if rise > 0 else "dark")
    assert dice(field.filtered[middle] > 0.5, CELLS[middle] > 0.5) > 0.95


@pytest.mark.parametrize("sign", [1, -1])
def test_packed_objects_that_fill_most_of_the_frame_are_the_objects(sign):
    across, down = (X + 15 * (Y // 26 % 2)) % 30 - 15, Y % 26 - 13
    packed = (13 - np.hypot(across, down)).clip(0, 1)
    assert packed.mean() > 0.6
    assert dice(field_of(sign * blurred(packed, 1) + noise(SHAPE, 0.05)).filtered > 0.5, packed > 0.5) > 0.97


def test_a_large_object_that_is_dim_in_its_middle_has_no_hole():
    image = disc(SHAPE, 160, 150, 110) * (0.45 + 0.55 * (np.hypot(X - 160, Y - 150) / 110) ** 3)
    (polygon,) = segment(blurred(image, 1) + noise(SHAPE, 0.02)).polygons
    assert (polygon.area, len(polygon.interiors)) == (pytest.approx(np.pi * 110**2, rel=0.02), 0)


def textured(truth, seed=0):
    shape = (240, 240)
    sharp = figures.coverage(truth, *shape) * (1 + 0.25 * texture(shape, 1.5, seed))
    return blurred(sharp, 1) + noise(shape, 0.02, seed + 1)


@pytest.mark.parametrize("seed", range(3))
def test_on_a_textured_image_the_flow_improves_on_its_start(seed):
    truth = figures.disc(120, 120, 80)
    start, rest = (segment(textured(truth, seed), preset="auto", fit=False, t_end=t) for t in (0, None))
    assert start.report["steps"] == 0 < rest.report["steps"]
    assert figures.error(rest, truth) < figures.error(start, truth)
    assert abs(rest.report["perimeter"] - truth.length) < 0.8 * abs(start.report["perimeter"] - truth.length)


def test_a_textured_object_gets_a_smooth_outline_of_few_vertices():
    truth = figures.disc(120, 120, 80)
    report = segment(textured(truth)).report
    assert (report["objects"], report["holes"], report["warnings"]) == (1, 0, [])
    assert report["perimeter"] == pytest.approx(truth.length, rel=0.015)
    assert report["points"] < 60
    assert report["level_model"] == "even background, own contrasts"


def test_small_textured_objects_keep_their_area():
    image = blurred(particles(SHAPE, 4, 30) * (1 + 0.25 * texture(SHAPE, 1)), 0.7) + noise(SHAPE, 0.02)
    assert np.mean(areas(segment(image))) == pytest.approx(np.pi * 16, rel=0.08)


def test_colours_of_one_brightness_are_told_apart_by_a_mix():
    shade = 1 + 0.25 * texture(SHAPE, 2)[..., None]
    image = in_colour(CELLS, (70, 130, 60), (135, 100, 70)) * shade + noise((*SHAPE, 3), 1)
    result = segment(eight_bit(image))
    assert areas(result) == pytest.approx([np.pi * 81] * 9, rel=0.15)
    red, green, _ = result.report["channel_weights"]
    assert red * green < 0


def test_luminance_is_kept_where_it_does_well():
    image = in_colour(CELLS, (20, 30, 90), (230, 220, 200)) + noise((*SHAPE, 3), 3)
    assert segment(eight_bit(image)).report["channel_weights"] is None


@pytest.mark.parametrize(
    ("colour", "radius"), [("red", 20), ("#FF2020", 20), ("Navy", 30), ("yellow", 40), ("#fd0", 40)]
)
@pytest.mark.parametrize("sigma", [0, 4])
def test_a_rough_colour_picks_its_objects(colour, radius, sigma):
    marks = (in_colour(disc(SHAPE, *at, size), np.subtract(ink, 245), 0) for size, (at, ink) in INKS.items())
    result = segment(eight_bit(245 + sum(marks) + noise((*SHAPE, 3), sigma)), object=colour)
    assert areas(result) == pytest.approx([np.pi * radius**2], rel=0.015)
    assert result.report["parameters"]["object"].startswith("#")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"object": "greenish"}, "CSS colour name"),
        ({"object": "#12345"}, "CSS colour name"),
        ({"object": (0, 255, 0)}, "CSS colour name"),
        ({"object": "red", "levels": "full"}, "--levels"),
        ({"object": "red", "channel": "green"}, "--channel"),
        ({"object": "red", "kind": "probability"}, "--kind"),
    ],
)
def test_a_colour_that_will_not_do_is_refused(options, message):
    with pytest.raises(CurvsegError, match=message):
        segment(CELLS, **options)


LOGITS = (40 - np.hypot(X - 150.3, Y - 140.6)) / 3
PROBABILITY = 1 / (1 + np.exp(-LOGITS))


@pytest.mark.parametrize(
    ("image", "kind"),
    [
        (LOGITS, "logits"),
        (LOGITS / 100, "logits"),
        (PROBABILITY, "probability"),
        (0.45 + 0.1 * PROBABILITY, "probability"),
        (np.rint(65535 * PROBABILITY).astype(np.uint16), "probability"),
    ],
)
def test_a_models_outline_is_its_decision_line(image, kind):
    result = segment(image, kind=kind)
    assert figures.error(result, figures.disc(150.3, 140.6, 40)) < 0.06
    assert (result.report["level_model"], result.report["warnings"]) == (kind, [])


def test_a_map_with_nothing_above_one_half_has_no_objects():
    assert not segment(0.49 * PROBABILITY, kind="probability").polygons


def test_a_probability_outside_its_range_is_refused():
    with pytest.raises(CurvsegError, match="--kind logits"):
        segment(LOGITS, kind="probability")


@pytest.mark.parametrize("dtype", [bool, np.uint8, np.float32])
def test_in_a_mask_of_0_and_1_the_ones_are_the_object_however_many(dtype):
    result = segment((CELLS < 0.5).astype(dtype))
    assert (result.report["objects"], result.report["holes"]) == (1, 9)


@pytest.mark.parametrize("sigma", [1, 8])
@pytest.mark.parametrize("size", [300, 400, 500])
def test_pinholes_and_thin_lines_beside_a_large_object_are_not_taken_for_texture(size, sigma):
    shape = (size, size)
    holes = sum(disc(shape, x * size, y * size, 5) for x, y in ((0.4, 0.4), (0.6, 0.45), (0.5, 0.62)))
    plate, (y, x) = disc(shape, size / 2, size / 2, 0.3 * size) - holes, places(shape)
    wire = (1.75 - abs(y - 0.06 * size - 0.05 * x)).clip(0, 1)
    grain = np.random.default_rng(0).normal(0, sigma, shape)
    found = segment((60 + 130 * blurred(plate + wire, 0.6) + grain).round().astype(np.uint8))
    assert [len(polygon.interiors) for polygon in found.polygons] == [3, 0]
    assert areas(found) == pytest.approx([plate.sum(), wire.sum()], rel=0.05)


@pytest.mark.parametrize(("sigma", "fall"), [(45, (0.18, 0.27)), (52, (0, 0.45))])
def test_narrow_dark_rings_in_heavy_noise_and_a_wide_margin_are_found(sigma, fall):
    shape = (500, 500)
    rings = sum(disc(shape, 400, 100, radius) - disc(shape, 400, 100, radius - 8) for radius in (30, 55, 80))
    light = 1 - np.tensordot(fall, places(shape), 1) / 500
    image = (190 - 130 * rings) * light + np.random.default_rng(0).normal(0, sigma, shape)
    assert dice(field_of(image.round().clip(0, 255).astype(np.uint8)).filtered > 0.5, rings > 0.5) > 0.9


@pytest.mark.parametrize("wanted", ["red", "green", "yellow"])
@pytest.mark.parametrize("ink", [(50, 60, 200), (60, 60, 60)])
def test_a_colour_that_the_image_lacks_gives_no_objects_and_says_so(ink, wanted):
    image = in_colour(CELLS, ink, (220, 220, 220)) + noise((*SHAPE, 3), 4)
    result = segment(image.round().astype(np.uint8), object=wanted)
    assert result.polygons == []
    assert "no part of the image has about that colour" in result.report["warnings"][0]


def test_two_phases_that_leave_no_quiet_place_are_cut_with_a_warning():
    phases = blurred(noise(SHAPE, seed=1), 5)
    field = field_of(phases / phases.std() + noise(SHAPE, 0.3), object="bright")
    assert dice(field.filtered > 0.5, phases > 0) > 0.75
    assert "hardly separates" in field.warnings[0]


def test_a_plain_letter_among_blotches_is_one_object_and_keeps_its_corners():
    polygons = segment(catalogue.image_path("noisy-s")).polygons
    assert len(polygons) == 1
    assert catalogue.error(polygons, catalogue.truth("noisy-s")) < 0.15
