"""A model's probabilities or logits: the likeliest of several classes, and how sure it is of each object."""

import numpy as np

from curvseg_cli.errors import InputError
from curvseg_cli.find.coverage import Coverage
from curvseg_cli.jit.arrays import Floats, Indices, LabelImage, Pixels
from curvseg_cli.raster.scanline import standing_on
from curvseg_cli.read.labels import Labels
from curvseg_cli.read.picture import Picture
from curvseg_cli.regions.regions import Regions

OVERSHOOT = 1e-3  # of the range, that rounding may carry a probability beyond it


def likeliest(picture: Picture, scores: Pixels, kind: str) -> Labels:
    """Each pixel's band as its class, the first too. Missing pixels have none."""
    low, high, white = scores.min(), scores.max(), float(picture.full_range[1])
    if kind == "probability" and (low < -OVERSHOOT * white or high > (1 + OVERSHOOT) * white):
        raise InputError(
            f"its values run from {low:g} to {high:g}, and a probability from 0 to {white:g}:"
            " give --kind logits"
        )
    image = scores.argmax(axis=0).astype(np.int32) + 1
    if picture.missing is not None:
        image[picture.missing] = 0
    return Labels(image, np.arange(len(scores)), "classes")


def class_coverage(window: Picture, regions: LabelImage, classes: Indices, min_area: float) -> Coverage:
    """A channel for each of the classes, and before them one with the best score of all that is no object."""
    assert window.scores is not None
    low, high = window.scores.min(), window.scores.max()
    others = np.delete(window.scores, classes, axis=0).max(axis=0, initial=low, keepdims=True)
    values = np.concatenate((others, window.scores[classes]))
    if window.missing is not None:
        values[0, window.missing], values[1:, window.missing] = high, low
    two_valued = bool(((values == low) | (values == high)).all())
    return Coverage(
        values=values, levels=np.eye(len(values)), regions=regions, two_valued=two_valued, min_area=min_area
    )


def mean_scores(regions: Regions, window: Picture, kind: str) -> list[float]:
    """Each object's mean probability, over the pixels with data whose centres it holds."""
    pixels, owners = standing_on(regions.polygons, window.width)
    bands = window.grey[None] if window.scores is None else window.scores
    values = bands.reshape(len(bands), -1)[:, pixels].astype(np.float64)
    own = (
        values[0]
        if window.scores is None
        else values[np.array(regions.labels, int)[owners], np.arange(len(pixels))]
    )
    if kind == "logits":  # one band's are against 0
        chances: Floats = np.exp(own - np.logaddexp.reduce(values, initial=0 if len(bands) == 1 else -np.inf))
    else:  # a mask may have 0 and 1 in any type
        chances = own / (1.0 if bands.min() == 0 and bands.max() == 1 else float(window.full_range[1]))
    counted = np.ones(len(pixels)) if window.missing is None else ~window.missing.ravel()[pixels]
    means = np.bincount(owners, chances.clip(0, 1) * counted) / np.bincount(owners, counted).clip(1)
    return list(means.tolist())
