"""Reading an image on both sides of an outline."""

import numpy as np

from curvseg_cli.geometry.rings import Rings
from curvseg_cli.jit.arrays import Floats, Pixels
from curvseg_cli.raster.kernels.sampling import sample_across


def across(rings: Rings, image: Pixels, distance: float) -> tuple[Floats, Floats, tuple[Floats, Floats]]:
    """The values `distance` px inside and outside each vertex, and the outward unit normal there."""
    table = np.empty((4, rings.points))
    sample_across(image, rings.x, rings.y, rings.starts, distance, table)
    return table[0], table[1], (table[2], table[3])
