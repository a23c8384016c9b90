"""The least or greatest value in a square around each pixel: erosion and dilation."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = TypeVar("Array", bound=NDArray[Any])


def eroded(image: Array, radius: int) -> Array:
    """The least value in the square around each element, as far as it lies in the image."""
    return ranked(image, radius, np.minimum, True if image.dtype == bool else np.inf)


def ranked(image: Array, radius: int, pick: np.ufunc, margin: float) -> Array:
    """What `pick` takes from the square around each element, with `margin` beyond the image.

    In a number of passes that is log(radius), each along the whole image as one line.
    """
    height, width = image.shape
    tall, wide = min(radius, height), min(radius, width)
    stride = width + wide  # one margin serves the rows on both its sides
    line = np.full((height + 2 * tall + 1) * stride + wide, margin, image.dtype)
    line[tall * stride + wide :][: height * stride].reshape(height, stride)[:, :width] = image
    for window, unit in ((2 * tall + 1, stride), (2 * wide + 1, 1)):
        covered = 1
        while step := min(covered, window - covered):
            line = pick(line[: -step * unit], line[step * unit :])
            covered += step
    return line[: height * stride].reshape(height, stride)[:, :width].copy()  # type: ignore[return-value]
