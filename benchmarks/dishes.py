"""Dishes of worms among round debris, which no flag tells apart, with the pixels that are worms."""

from pathlib import Path

import cv2
import numpy as np
from PIL import Image

from benchmarks.fields import Grey
from sample_images.drawing.raster import eight_bit

WORM_PIXELS = 25_000  # of the image for each worm, and for each piece of debris


def dish(side: int, seed: int, width: int = 7) -> tuple[Grey, np.ndarray]:
    """`width` is a worm's, in px. Each seed has its own light."""
    random, (worms, debris) = np.random.default_rng(seed), np.zeros((2, side, side), np.uint8)
    y, x = np.indices((side, side)) / side - 0.5
    for _ in range(max(round(side**2 / WORM_PIXELS * (7 / width) ** 2), 3)):
        angles = random.uniform(0, 7) + np.cumsum(random.normal(0, 0.3, 10))
        path = np.cumsum(width * np.column_stack((np.cos(angles), np.sin(angles))), axis=0)
        path += side * random.uniform(0.25, 0.75, 2) - path.mean(axis=0)
        cv2.polylines(worms, [path.astype(np.int32)], False, 1, width - 1)
        cv2.circle(debris, (side * random.uniform(0.2, 0.8, 2)).astype(int), round(1.5 * width), 1, -1)
    light = random.uniform(0.6, 0.9) * (1 - 1.5 * (x**2 + y**2)) * (x**4 + y**4 < 0.44**4)
    grey = cv2.GaussianBlur(0.05 + light * (1 - 0.45 * (worms | debris)), (0, 0), 1.0)
    return eight_bit(grey + random.normal(0, 0.015, grey.shape)), worms > 0


def save_examples(examples: list[tuple[Grey, np.ndarray]], folder: Path) -> None:
    for number, (image, truth) in enumerate(examples):
        Image.fromarray(image).save(folder / f"{number}.png")
        Image.fromarray(truth).save(folder / f"{number}.mask.png")
