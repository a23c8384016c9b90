"""From a PNG file to polygons in a running process, beside the peers' usual recipes."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import cv2
import numpy as np
from imageio.v3 import imread
from skimage.filters import gaussian
from skimage.segmentation import active_contour, morphological_chan_vese

import curvseg_cli
from benchmarks import peers
from benchmarks.scripts import scikit_recipe
from benchmarks.tables import at_least, at_most, table
from benchmarks.timing import fastest
from sample_images import catalogue

SAMPLES = ("kanji", "silhouette", "noisy-s", "particles")
ROUNDS = 15
SNAKE_POINTS = 250  # as in the paper's preset
CHAN_VESE_STEPS = 35  # as in scikit-image's example
LEAD_OVER_SCIKIT = 3
LAG_BEHIND_OPENCV = 2


def _opencv_mask(path: Path) -> np.ndarray:
    smooth = cv2.GaussianBlur(cv2.imread(str(path), cv2.IMREAD_GRAYSCALE), (0, 0), scikit_recipe.BLUR)
    return cv2.threshold(smooth, 0, 1, cv2.THRESH_OTSU)[1]


def opencv(path: Path) -> object:
    contours, _ = cv2.findContours(_opencv_mask(path), cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    return [cv2.approxPolyDP(contour, scikit_recipe.TOLERANCE, True) for contour in contours]


def snake(path: Path) -> object:
    smooth, angles = gaussian(imread(path), 3), np.linspace(0, 2 * np.pi, SNAKE_POINTS, endpoint=False)
    return active_contour(smooth, len(smooth) / 2 * (1 + np.column_stack((np.sin(angles), np.cos(angles)))))


def chan_vese(path: Path) -> object:
    return morphological_chan_vese(imread(path), CHAN_VESE_STEPS)


QUICK: dict[str, Callable[[Path], object]] = {
    "curvseg": curvseg_cli.segment,
    "decoding alone": imread,
    "OpenCV": opencv,
    "potrace": lambda path: peers.potrace(_opencv_mask(path), curves=True),
    "scikit-image": scikit_recipe.outlines,
}
SLOW: dict[str, Callable[[Path], object]] = {
    "curvseg `--preset paper`": partial(curvseg_cli.segment, preset="paper"),
    "scikit-image `active_contour`": snake,
    "scikit-image `morphological_chan_vese`": chan_vese,
}


def _times(routes: dict[str, Callable[[Path], object]], sample: str, rounds: int) -> dict[str, float]:
    path = catalogue.image_path(sample)
    return fastest({name: partial(route, path) for name, route in routes.items()}, rounds)


def measure(short: bool) -> list[str]:
    samples = SAMPLES[::2] if short else SAMPLES
    times = {sample: _times(QUICK, sample, 3 if short else ROUNDS) for sample in samples}
    times[samples[0]] |= _times(SLOW, samples[0], 1 if short else 2)
    milliseconds = [
        [name, *(f"{1e3 * taken[name]:.1f}" if name in taken else "" for taken in times.values())]
        for name in QUICK | SLOW
    ]
    ratios = [
        [
            sample,
            *at_least(taken["scikit-image"] / taken["curvseg"], LEAD_OVER_SCIKIT),
            *at_most(taken["curvseg"] / taken["OpenCV"], LAG_BEHIND_OPENCV),
        ]
        for sample, taken in times.items()
    ]
    head = ["Sample", "scikit-image ÷ curvseg", "Target", "curvseg ÷ OpenCV", "Aim"]
    return [table(["CPU time in ms", *samples], milliseconds), table(head, ratios)]
