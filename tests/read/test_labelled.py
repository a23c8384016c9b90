import io

import numpy as np
import pytest
import rasterio
from PIL import Image, ImageDraw, ImageFilter

from curvseg_cli.read.images import picture_from_array, read_picture
from curvseg_cli.read.labelled import Patches, is_labelled
from curvseg_cli.read.labels import guess_labels
from tests.read.savings import by_pillow, by_tifffile

RANDOM = np.random.default_rng(0)
INKS = np.array([(0, 0, 0), (220, 20, 60), (0, 0, 142), (107, 142, 35)], np.uint8)


def discs(values, scale=1):
    """In a row, each overlapping the last."""
    image = Image.new("I", (200 * scale, 90 * scale))
    for place, value in enumerate(values):
        x, y = 10 + 170 * place / len(values), 10 + 17 * (place % 3)
        ImageDraw.Draw(image).ellipse([scale * end for end in (x, y, x + 40, y + 40)], value)
    return np.asarray(image)


def cells(count):
    seeds = RANDOM.uniform(0, 120, (count, 2))
    seeds = seeds[np.argsort(seeds[:, 0])]
    rows, columns = np.mgrid[:120, :120]
    return 1 + np.hypot(rows[..., None] - seeds[:, 0], columns[..., None] - seeds[:, 1]).argmin(axis=2)


def photograph():
    """Detail at every scale."""
    sizes = (4, 8, 16, 32, 64, 128)
    layers = (Image.fromarray(RANDOM.normal(0, 120 / size, (size, size)).astype("f4")) for size in sizes)
    return (128 + sum(np.asarray(layer.resize((192, 192))) for layer in layers)).clip(0, 255).astype("u1")


def enlarged(array, factor):
    return array.repeat(factor, axis=0).repeat(factor, axis=1)


CLASSES, PHOTOGRAPH = discs([1, 2, 3, 1, 2]), photograph()
RADIUS = np.hypot(*np.mgrid[-40:40, -40:40])
LABELS = {
    "classes": CLASSES.astype("u1"),
    "floats": CLASSES.astype("f4"),
    "spread": (85 * CLASSES).astype("u1"),
    "colours": INKS[CLASSES],
    "clear": np.dstack([INKS[CLASSES] + 9, np.uint8(128) * (CLASSES > 0)]),
    "large": discs([10**9, 5, 77777]),
    "cells in reading order": cells(80),
    "enlarged cells": enlarged(cells(80), 3),
    "numbered squares": enlarged(np.arange(900).reshape(30, 30), 6),
    "random squares": enlarged(RANDOM.integers(0, 4, (30, 30)), 4),
    "nested": np.select([RADIUS < 12, RADIUS < 30], [255, 128]).astype("u1"),
}
OTHERS = {
    "two values": CLASSES > 0,
    "a hot pixel": np.where(RADIUS == 0, 255, 100 * (RADIUS < 30)).astype("u1"),
    "fractions": CLASSES / 4,
    "retouched white": np.array([0, 248, 250, 255], "u1")[CLASSES],
    **{
        f"antialiased {scale}": np.asarray(Image.fromarray(INKS[discs([1, 2, 3], scale)]).reduce(scale))
        for scale in (2, 8)
    },
    "enlarged soft edges": enlarged(np.asarray(Image.fromarray(INKS[CLASSES]).filter(ImageFilter.SMOOTH)), 4),
    "soft alpha": np.dstack(
        [INKS[CLASSES], (255 * (30 - np.hypot(*np.ogrid[-45:45, -99:101])).clip(0, 1)).astype("u1")]
    ),
    **{
        f"JPEG {quality}": np.asarray(
            Image.open(io.BytesIO(by_pillow(INKS[CLASSES], "JPEG", quality=quality)))
        )
        for quality in (10, 95)
    },
    "photograph": PHOTOGRAPH,
    "enlarged": enlarged(PHOTOGRAPH[::4, ::4], 5),
    "enlarged deep": enlarged(RANDOM.integers(0, 60000, (40, 40)), 5),
    **{f"posterised {step}": PHOTOGRAPH // step * step for step in (8, 16, 32)},
    "slope": (RADIUS * 4).astype("u1") // 16 * 16,
    "photons": RANDOM.poisson(0.3 + (RADIUS < 20)),
}


@pytest.mark.parametrize("name", LABELS | OTHERS)
def test_labels_are_told_from_other_images(name):
    assert is_labelled(picture_from_array((LABELS | OTHERS)[name])) == (name in LABELS)


def test_patches_are_counted_less_their_holes():
    numbers = np.array([[1, 1, 1, 0, 2], [1, 3, 1, 2, 0], [1, 1, 1, 2, 2]])
    counts = [Patches.of(numbers).count(numbers == value) for value in (1, 2, 3)]
    assert counts == [0, 2, 1]


@pytest.mark.parametrize("side", [48, 200, 1500])
@pytest.mark.parametrize(
    "codes", [(1, 2, 3), (1, 2, 3, 5, 6, 7, 9), (11, 21, 22, 41, 42, 71, 81, 82, 90, 95)]
)
@pytest.mark.parametrize("speckle", [0.03, 0.3])
def test_speckled_classes_are_classes_at_any_size(side, codes, speckle):
    random = np.random.default_rng(side)
    fields = enlarged(random.choice(codes, (side // 5 + 1,) * 2), 5)[:side, :side]
    image = np.where(random.random(fields.shape) < speckle, random.choice(codes, fields.shape), fields)
    labels = guess_labels(picture_from_array(image.astype(np.uint8)), [])
    assert (labels.kind, tuple(labels.values)) == ("classes", codes)


@pytest.mark.parametrize("mean", [0.1, 0.5, 1, 3])
def test_counts_of_photons_are_no_speckled_classes(mean):
    assert not is_labelled(picture_from_array(np.random.default_rng(0).poisson(0.01 + mean * (CLASSES > 0))))


@pytest.mark.parametrize("bits", [2, 4])
def test_a_label_of_few_bits_is_the_stored_number(tmp_path, bits):
    place = {"dtype": "uint8", "nbits": bits, "transform": rasterio.Affine.scale(2)}
    for driver in ("GTiff", "PNG"):
        with rasterio.open(tmp_path / "a", "w", driver, 200, 90, 1, **place) as file:
            file.write(CLASSES.astype("u1"), 1)
        assert guess_labels(read_picture(tmp_path / "a"), []).values.tolist() == [1, 2, 3]
        assert guess_labels(read_picture(tmp_path / "a", ignore=[2]), []).values.tolist() == [1, 3]


@pytest.mark.parametrize("dtype", ["u1", "u2"])
def test_a_label_under_an_inverting_table_is_the_stored_number(dtype):
    warnings = []
    labels = guess_labels(
        read_picture(by_tifffile(CLASSES.astype(dtype), photometric="miniswhite")), warnings
    )
    assert np.array_equal(labels.image, CLASSES) and labels.values.tolist() == [1, 2, 3] and not warnings


@pytest.mark.parametrize("turns", range(2))
def test_a_disc_under_a_ramp_without_noise_is_no_class_raster(turns):
    y, x = np.mgrid[:200, :200]
    image = (40 + 160 * (30.5 - np.hypot(x - 50, y - 60)).clip(0, 1)) * np.linspace(1, 0.5, 200)
    assert guess_labels(picture_from_array(np.rot90(image.round().astype(np.uint8), turns)), []) is None
