"""Bilinear reading of an image. Pixel (column, row) has its value at (column + ½, row + ½)."""

import math

import numpy as np

from curvseg_cli.jit.arrays import Floats, Indices, Pixels
from curvseg_cli.jit.decorators import inlined, kernel
from curvseg_cli.units import TINY


@inlined
def among_centres(image: Pixels, x: float, y: float) -> bool:
    """Has the point the centres of four pixels around it?"""
    height, width = image.shape
    u, v = x - 0.5, y - 0.5
    return bool((min(u, v) > 0.0) & (u < width - 1.0) & (v < height - 1.0))


@inlined
def bilinear(image: Pixels, x: float, y: float) -> tuple[float, float, float]:
    """The value at (x, y) and its two slopes. The border pixels continue outwards."""
    height, width = image.shape
    u, v = x - 0.5, y - 0.5
    if among_centres(image, x, y):  # nearly all points, which need no clamps
        return _between(image, u, v, True, True)
    u, v = (u if u > 0.0 else 0.0), (v if v > 0.0 else 0.0)
    u, v = (u if u < width - 1.0 else width - 1.0), (v if v < height - 1.0 else height - 1.0)
    return _between(image, u, v, u < width - 1.0, v < height - 1.0)


@inlined
def _between(
    image: Pixels, u: float, v: float, has_right: bool, has_below: bool
) -> tuple[float, float, float]:
    """The same, measured from the first pixel's centre."""
    column, row = int(u), int(v)
    u, v = u - np.floor(u), v - np.floor(v)
    # Unsigned, so that no code is emitted for negative indices.
    left, right = np.uint64(column), np.uint64(column + has_right)
    top, bottom = np.uint64(row), np.uint64(row + has_below)
    return blend(image[top, left], image[top, right], image[bottom, left], image[bottom, right], u, v)


@inlined
def blend(
    top_left: float, top_right: float, bottom_left: float, bottom_right: float, u: float, v: float
) -> tuple[float, float, float]:
    """The value and its two slopes at the shares u and v of the way across and down between four pixels."""
    top_slope, bottom_slope = top_right - top_left, bottom_right - bottom_left
    above, below = top_left + u * top_slope, bottom_left + u * bottom_slope
    return above + v * (below - above), top_slope + v * (bottom_slope - top_slope), below - above


@kernel("void(f4[:, ::1], f8[::1], f8[::1], f8[::1])")
def sample_image(image: Pixels, x: Floats, y: Floats, values: Floats) -> None:
    for i in range(len(x)):
        values[i] = bilinear(image, x[i], y[i])[0]


@kernel("void(f4[:, ::1], f8[::1], f8[::1], i8[::1], i8[::1], f8, f8[:, ::1])")
def sample_across(
    image: Pixels, x: Floats, y: Floats, behind: Indices, ahead: Indices, distance: float, table: Floats
) -> None:
    """The rows of `table` get the values left and right of each vertex, and its normal to the right."""
    for i in range(len(x)):
        dx, dy = x[ahead[i]] - x[behind[i]], y[ahead[i]] - y[behind[i]]
        scale = 1.0 / math.sqrt(dx * dx + dy * dy + TINY)
        normal_x, normal_y = dy * scale, -dx * scale
        table[0, i] = bilinear(image, x[i] - distance * normal_x, y[i] - distance * normal_y)[0]
        table[1, i] = bilinear(image, x[i] + distance * normal_x, y[i] + distance * normal_y)[0]
        table[2, i], table[3, i] = normal_x, normal_y
