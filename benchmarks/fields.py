"""Large generated images."""

import math

import cv2
import numpy as np
from numpy.typing import NDArray

from sample_images.drawing.raster import coverage, eight_bit
from sample_images.drawing.scenes import blob

Grey = NDArray[np.uint8]

KINDS = 16  # different blobs in one field
BLOB_SHARE = 0.3  # of its cell's side, for a blob's radius
BACKGROUND, CONTRAST, NOISE = 0.2, 0.6, 0.02  # of the full grey range
OCTAVES = 9  # of a texture: from a quarter of the image down to its pixels


def blobs(side: int, objects: int, radius: float | None = None) -> Grey:
    """A square image with so many blobs on a grid, under a little noise."""
    random, across = np.random.RandomState(0), math.ceil(math.sqrt(objects))
    cell = side // across
    shapes = [blob(random, cell / 2, cell / 2, radius or BLOB_SHARE * cell, 0.25) for _ in range(KINDS)]
    tiles = [coverage(shape, cell, cell) for shape in shapes]
    image = np.empty((side, side), np.uint8)
    for row, top in enumerate(range(0, side, cell)):
        band = np.zeros((min(cell, side - top), side))
        for column in range(min(across, objects - row * across)):
            band[:, column * cell : (column + 1) * cell] = tiles[random.randint(KINDS)]
        grey = BACKGROUND + CONTRAST * band + random.normal(0, NOISE, band.shape)
        image[top : top + cell] = eight_bit(grey)
    return image


def texture(side: int) -> Grey:
    """Detail at every scale and no two classes, as in a photograph."""
    random, plane = np.random.RandomState(0), np.zeros((side, side))
    for octave in range(OCTAVES):
        coarse = random.normal(size=(4 << octave, 4 << octave))
        plane += 0.75**octave * cv2.resize(coarse, plane.shape, interpolation=cv2.INTER_CUBIC)
    return eight_bit(0.5 + 0.17 * plane / plane.std())


def noise(side: int) -> Grey:
    return np.random.RandomState(0).randint(0, 256, (side, side), np.uint8)
