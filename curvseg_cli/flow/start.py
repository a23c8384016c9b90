"""The curves that the flow starts from."""

import math

import numpy as np

from curvseg_cli.geometry.rings import Rings


def circle(width: int, height: int, points: int) -> Rings:
    """A regular polygon on the centred circle that is as wide as the longer side."""
    angles, radius = np.arange(points) * (2 * math.pi / points), max(width, height) / 2
    x, y = width / 2 + radius * np.cos(angles), height / 2 + radius * np.sin(angles)
    return Rings(x, y, np.array([0, points]))


def frame(width: int, height: int) -> Rings:
    return Rings.from_arrays([np.array([(0, 0), (width, 0), (width, height), (0, height)], np.float64)])
