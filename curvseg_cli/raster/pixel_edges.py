"""Level lines, moved onto the sides of the pixels.

Unlike `borders`, this lets grey values decide whether pixels that meet at a corner are joined.
"""

import numpy as np

from curvseg_cli.geometry.rings import Rings
from curvseg_cli.jit.arrays import Pixels
from curvseg_cli.raster.level_lines import level_lines


def pixel_corners(image: Pixels) -> Rings:
    """The corners of the pixels above one half, in order round each ring. Rings may touch at corners."""
    lines = level_lines(image, 0.0)
    # Each point of a level line lies between two pixels' centres, so it stands for one side of a pixel.
    upright, level = (np.abs(z - np.floor(z) - 0.5) < 1e-6 for z in (lines.y, lines.x))
    x, y = np.where(level, lines.x, np.rint(lines.x)), np.where(upright, lines.y, np.rint(lines.y))
    sides, upright = lines.moved(x, y).keep_vertices(upright | level), upright[upright | level]
    ahead = sides.following
    x, y = np.where(upright, sides.x, sides.x[ahead]), np.where(upright, sides.y[ahead], sides.y)
    return sides.moved(np.rint(x) + 0.0, np.rint(y) + 0.0).keep_vertices(upright != upright[ahead])
