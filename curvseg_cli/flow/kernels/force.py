"""The force F at points of the curve: the paper's equation (12)."""

import math

from curvseg_cli.jit.arrays import Floats, Pixels
from curvseg_cli.jit.decorators import helper
from curvseg_cli.raster.kernels.sampling import among_centres, bilinear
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
) -> None:
    """F at each point, and a bound on |∇F| there unless `slope` is empty.

    Outside the image F is f_max, except that an object cut by the border continues for `margin` px:
    the curve then rounds its corners outside the image, where they are clipped away.
    """
    height, width = filtered.shape
    for i in range(len(x)):
        is_inner = among_centres(filtered, x[i], y[i])
        value, along_x, along_y = bilinear(filtered, x[i], y[i])
        if not (is_inner or (0.0 <= x[i] <= width and 0.0 <= y[i] <= height)):
            wall = margin + HALF - max(-x[i], x[i] - width, -y[i], y[i] - height)
            value = min(value, HALF + OUTSIDE_STRETCH * (value - HALF), wall)
            along_x = OUTSIDE_STRETCH * (abs(along_x) + abs(along_y)) if wall > -HALF else 0.0
            along_y = 1.0 if -HALF < wall < 1.0 + HALF else 0.0
        value = value if value > 0.0 else 0.0
        force[i] = f_max - (f_max - f_min) * (value if value < 1.0 else 1.0)
        if len(slope):
            slope[i] = (f_max - f_min) * math.sqrt(along_x * along_x + along_y * along_y)
