"""Erosion of a set of pixels."""

import numpy as np

from curvseg_cli.jit.arrays import Flags


def eroded(chosen: Flags, radius: int) -> Flags:
    """Those whose whole square is chosen, as far as it lies in the image.

    In a number of passes that is log(radius), each along the whole image as one line.
    """
    height, width = chosen.shape
    tall, wide = min(radius, height), min(radius, width)
    stride = width + wide  # one margin serves the rows on both its sides
    line = np.ones((height + 2 * tall + 1) * stride + wide, np.bool_)
    line[tall * stride + wide :][: height * stride].reshape(height, stride)[:, :width] = chosen
    for window, unit in ((2 * tall + 1, stride), (2 * wide + 1, 1)):
        covered = 1
        while step := min(covered, window - covered):
            line = line[: -step * unit] & line[step * unit :]
            covered += step
    return line[: height * stride].reshape(height, stride)[:, :width].copy()
