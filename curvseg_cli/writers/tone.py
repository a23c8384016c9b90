"""Samples of any type, as the 8 bits that a screen shows."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from PIL import Image

from curvseg_cli.measure.intensities import values_inside
from curvseg_cli.parameters import LABEL_KINDS
from curvseg_cli.raster.bands import bands
from curvseg_cli.writers.palette import colours_of
from curvseg_cli.writers.subject import Subject

SAMPLE_PIXELS = 1 << 16  # about this many choose black and white
SAMPLE_OBJECTS = 64  # and so many of the largest objects, which may be too small for the sample to meet
OUTLIERS = 0.002  # the share of the sample at each end that may be hot or dead pixels
GOOD_CONTRAST = 128  # grey levels; an 8-bit image that spans as many is shown as it is
PAINT = 0.7  # the share of its colour that a label's pixels get, so that its line shows on them
UNOUTLINED = 80  # the grey of a label that has no outline


def displayed(subject: Subject) -> Image.Image:
    """The picture in 8 bits, with its contrast stretched where it would be hard to see."""
    picture = subject.picture
    samples = picture.grey if picture.colour is None or picture.channel == "alpha" else picture.colour
    is_mask = subject.report.parameters.get("kind") in LABEL_KINDS and not subject.report.image
    if is_mask and samples.ndim == 2 and subject.regions.labels and not subject.regions.colours:
        return _painted(samples, subject)
    black, white = _window(samples, subject)
    if samples.dtype == np.uint8 and (white - black >= GOOD_CONTRAST or subject.regions.colours):
        return Image.fromarray(samples)
    shown = np.empty(samples.shape, np.uint8)
    for rows in bands(picture.height, picture.width):
        shares = (samples[rows] - np.float64(black)) / (white - black)
        shown[rows] = np.clip(np.nan_to_num(shares) * 255 + 0.5, 0, 255)
    return Image.fromarray(shown)


def reduced(subject: Subject, side: int) -> Subject:
    """Itself, or if its picture is tiled an overview of at most so many px, with polygons to match."""
    if (picture := subject.picture.overview(side)) is subject.picture:
        return subject
    scale = np.divide(picture.whole[2:4], subject.picture.whole[2:4])
    polygons = shapely.transform(np.array(subject.regions.polygons, object), lambda points: points * scale)
    return replace(
        subject, picture=picture, regions=replace(subject.regions, polygons=list(polygons), curves=None)
    )


def shrunk(image: Image.Image, longest: int) -> Image.Image:
    """The image, reduced if need be until no side is over `longest` px."""
    image = image.copy()
    image.thumbnail((longest, longest), Image.Resampling.HAMMING, reducing_gap=3)
    return image


def _painted(numbers: NDArray[Any], subject: Subject) -> Image.Image:
    """A label image in its labels' colours. In greys, a label's fill would depend on the others."""
    colours = dict(zip(subject.regions.labels or (), colours_of(subject.regions) or (), strict=True))
    labels = np.array(sorted(colours))
    paints = (np.array([colours[label] for label in labels]) * PAINT).astype(np.uint8)
    shown = np.empty((*numbers.shape, 3), np.uint8)
    for rows in bands(*numbers.shape):
        places = np.searchsorted(labels[:-1], numbers[rows])
        others = np.uint8(UNOUTLINED) * (numbers[rows] != 0)[..., None]
        shown[rows] = np.where((labels[places] == numbers[rows])[..., None], paints[places], others)
    return Image.fromarray(shown)


def _window(samples: NDArray[Any], subject: Subject) -> tuple[float, float]:
    """The two different values to show as black and as white."""
    picture = subject.picture
    step = math.ceil(math.sqrt(picture.grey.size / SAMPLE_PIXELS))
    sample = samples[::step, ::step].astype(np.float64)
    if picture.missing is not None:
        sample = sample[~picture.missing[::step, ::step]]
    sample = sample[np.isfinite(sample)]
    if sample.size == 0:
        return picture.full_range
    ends = np.quantile(sample, [OUTLIERS, 1 - OUTLIERS], method="nearest")
    values = np.append(ends, values_inside(subject.regions.polygons[:SAMPLE_OBJECTS], samples))
    black, white = float(values.min()), float(values.max())
    return (black, white) if black < white else picture.full_range
