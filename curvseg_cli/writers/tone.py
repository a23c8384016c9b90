"""Samples of any type, as the 8 bits that a screen shows."""

import math
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from PIL import Image

from curvseg_cli.geometry.edges import Polygons
from curvseg_cli.raster.bands import bands
from curvseg_cli.writers.subject import Subject

SAMPLE_PIXELS = 1 << 16  # about this many choose black and white
SAMPLE_OBJECTS = 64  # and so many of the largest objects, which may be too small for the sample to meet
OUTLIERS = 0.002  # the share of the sample at each end that may be hot or dead pixels
GOOD_CONTRAST = 128  # grey levels; an 8-bit image that spans as many is shown as it is


def displayed(subject: Subject) -> Image.Image:
    """The picture in 8 bits, with its contrast stretched where it would be hard to see."""
    picture = subject.picture
    samples = picture.grey if picture.colour is None or picture.channel == "alpha" else picture.colour
    black, white = _window(samples, subject)
    if samples.dtype == np.uint8 and (white - black >= GOOD_CONTRAST or subject.regions.colours):
        return Image.fromarray(samples)
    shown = np.empty(samples.shape, np.uint8)
    for rows in bands(picture.height, picture.width):
        shares = (samples[rows] - np.float64(black)) / (white - black)
        shown[rows] = np.clip(np.nan_to_num(shares) * 255 + 0.5, 0, 255)
    return Image.fromarray(shown)


def shrunk(image: Image.Image, longest: int) -> Image.Image:
    """The image, reduced if need be until no side is over `longest` px."""
    image = image.copy()
    image.thumbnail((longest, longest), Image.Resampling.HAMMING, reducing_gap=3)
    return image


def values_inside(polygons: Polygons, samples: NDArray[Any]) -> NDArray[np.float64]:
    """The value of one pixel well inside each polygon."""
    height, width = samples.shape[:2]
    points = shapely.get_coordinates(shapely.point_on_surface(np.array(polygons, dtype=object)))
    columns, rows = np.minimum(points.astype(np.intp), (width - 1, height - 1)).T
    return np.asarray(samples[rows, columns], np.float64)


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
