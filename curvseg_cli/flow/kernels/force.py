"""The force F at points of the curve: the paper's equation (12)."""

import math
from typing import Any

import numpy as np

from curvseg_cli.jit.arrays import Floats, Pixels
from curvseg_cli.jit.decorators import helper, inlined
from curvseg_cli.raster.kernels.sampling import among_centres, bilinear, blend
from curvseg_cli.units import HALF

# Outside the image, contrast below the half level is stretched by this factor: a border pixel
# darker than 3/8 gives plain background, and the edge of an object stays where it is.
OUTSIDE_STRETCH = 4.0


@helper
def sample_force(
    filtered: Pixels,
    x: Floats,
    y: Floats,
    f_min: float,
    f_max: float,
    margin: float,
    force: Floats,
    slope: Floats,
    across: Floats,
    down: Floats,
) -> None:
    """F at each point, and a bound on |∇F| there unless `slope` is empty. The last two are scratch.

    Outside the image F is f_max, except that an object cut by the border continues for `margin` px:
    the curve then rounds its corners outside the image, where they are clipped away.
    """
    # The loop that reads pixels cannot vectorise. Keeping all else out of it takes a tenth off a step.
    pixels: Any = filtered.flat
    width = filtered.shape[1]
    for i in range(len(x)):
        column, row = np.floor(x[i] - 0.5), np.floor(y[i] - 0.5)
        across[i], down[i] = x[i] - 0.5 - column, y[i] - 0.5 - row
        force[i] = row * width + column if among_centres(filtered, x[i], y[i]) else -1.0
    for i in range(len(x)):
        top = int(force[i])
        if top >= 0:
            bottom = top + width
            force[i], along_x, along_y = blend(
                pixels[top], pixels[top + 1], pixels[bottom], pixels[bottom + 1], across[i], down[i]
            )
        else:
            force[i], along_x, along_y = _by_the_border(filtered, x[i], y[i], margin)
        if len(slope):
            slope[i] = along_x * along_x + along_y * along_y
    for i in range(len(x)):
        value = force[i] if force[i] > 0.0 else 0.0
        force[i] = f_max - (f_max - f_min) * (value if value < 1.0 else 1.0)
    for i in range(min(len(x), len(slope))):
        slope[i] = (f_max - f_min) * math.sqrt(slope[i])


@inlined
def _by_the_border(filtered: Pixels, x: float, y: float, margin: float) -> tuple[float, float, float]:
    height, width = filtered.shape
    value, along_x, along_y = bilinear(filtered, x, y)
    if not (0.0 <= x <= width and 0.0 <= y <= height):
        wall = margin + HALF - max(-x, x - width, -y, y - height)
        value = min(value, HALF + OUTSIDE_STRETCH * (value - HALF), wall)
        along_x = OUTSIDE_STRETCH * (abs(along_x) + abs(along_y)) if wall > -HALF else 0.0
        along_y = 1.0 if -HALF < wall < 1.0 + HALF else 0.0
    return value, along_x, along_y
