"""Images with a known answer, for the tests of finding objects."""

import io
from types import SimpleNamespace

import numpy as np
from PIL import Image

from curvseg_cli.find.estimate import estimate
from curvseg_cli.parameters import resolve
from curvseg_cli.read.images import picture_from_array


def field_in(picture, **options):
    """A picture's model and coverage as one record."""
    model = estimate(picture, resolve(**options))
    coverage = model.apply(picture)
    return SimpleNamespace(
        **vars(coverage) | vars(model), coverage=coverage.values[0], warnings=tuple(map(str, model.remarks))
    )


def field_of(image, **options):
    return field_in(picture_from_array(image, channel="auto", max_pixels=10**9), **options)


def places(shape):
    """y and x of the pixel centres."""
    return np.mgrid[: shape[0], : shape[1]] + 0.5


def disc(shape, x0, y0, radius):
    y, x = places(shape)
    return (radius - np.hypot(x - x0, y - y0) + 0.5).clip(0, 1)


def line(shape, angle, offset, width=1.0):
    """A stroke through the middle, drawn from 8 × 8 samples of each pixel."""
    y, x = places((8 * shape[0], 8 * shape[1])) / 8
    x, y = x - shape[1] / 2, y - shape[0] / 2
    along, across = x * np.cos(angle) + y * np.sin(angle), y * np.cos(angle) - x * np.sin(angle) - offset
    inside = (np.abs(across) < width / 2) & (np.abs(along) < 0.4 * min(shape))
    return inside.reshape(shape[0], 8, shape[1], 8).mean(axis=(1, 3))


def figure(shape=(301, 322)):
    """A ring and two discs: three objects and one hole, with no symmetry."""
    unit = min(shape) / 300
    ring = disc(shape, 110 * unit, 120 * unit, 70 * unit) - disc(shape, 100 * unit, 115 * unit, 35 * unit)
    return (
        ring + disc(shape, 230 * unit, 220 * unit, 40 * unit) + disc(shape, 240 * unit, 70 * unit, 15 * unit)
    )


def particles(shape, radius, pitch, heights=(1.0,)):
    """Discs on a jittered lattice, whose heights go through `heights` in turn."""
    random = np.random.default_rng(0)
    image = np.zeros(shape)
    corners = [
        (y, x) for y in range(0, shape[0] - pitch + 1, pitch) for x in range(0, shape[1] - pitch + 1, pitch)
    ]
    for index, (y, x) in enumerate(corners):
        centre = pitch / 2 + random.uniform(-2, 2, 2)
        image[y : y + pitch, x : x + pitch] = heights[index % len(heights)] * disc(
            (pitch, pitch), *centre, radius
        )
    return image


def writing(shape, width=3.0, pitch=40):
    """Wavy strokes across the page."""
    y, x = places(shape)
    wave = y + 9 * np.sin(x / 7)
    distance = np.abs(wave % pitch - pitch / 2) / np.hypot(1, 9 / 7 * np.cos(x / 7))
    return (width / 2 - distance + 0.5).clip(0, 1) * (np.abs(x - shape[1] / 2) < shape[1] / 2 - 15)


def blurred(image, sigma):
    radius = int(4 * sigma + 1)
    weights = np.exp(-0.5 * (np.arange(-radius, radius + 1) / sigma) ** 2)
    for axis in (0, 1):
        padded = np.pad(np.moveaxis(image, axis, 0), ((radius, radius), (0, 0)), "symmetric")
        total = sum(w * padded[k : k + image.shape[axis]] for k, w in enumerate(weights))
        image = np.moveaxis(total / weights.sum(), 0, axis)
    return image


def noise(shape, sigma=1.0, seed=0):
    return np.random.default_rng(seed).normal(0, sigma, shape)


def texture(shape, grain, seed=0):
    """Smooth noise of unit variance."""
    field = blurred(noise(shape, seed=seed), grain)
    return field / field.std()


def vignette(shape):
    y, x = places(shape)
    return 1 - 0.6 * (x / shape[1] - 0.1) ** 2 - 0.5 * (y / shape[0] - 0.5) ** 2


def eight_bit(image):
    return image.round().clip(0, 255).astype(np.uint8)


def through_jpeg(image, quality):
    file = io.BytesIO()
    Image.fromarray(eight_bit(image)).save(file, "JPEG", quality=quality)
    return np.asarray(Image.open(file))


def enlarged(image, method=Image.Resampling.BICUBIC):
    picture = Image.fromarray(image.astype(np.float32))
    return np.asarray(picture.resize((4 * picture.width, 4 * picture.height), method))


def dice(found, truth):
    return 2 * np.count_nonzero(found & truth) / (np.count_nonzero(found) + np.count_nonzero(truth))
