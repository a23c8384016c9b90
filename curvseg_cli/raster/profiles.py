"""Reading an image on both sides of an outline."""

import numpy as np

from curvseg_cli.geometry.rings import Rings
from curvseg_cli.jit.arrays import Floats, Pixels
from curvseg_cli.raster.kernels.sampling import sample_image
from curvseg_cli.units import TINY


def across(rings: Rings, image: Pixels, distance: float) -> tuple[Floats, Floats, tuple[Floats, Floats]]:
    """The values `distance` px inside and outside each vertex, and the outward unit normal there."""
    along_x, along_y = (z[rings.following] - z[rings.preceding] for z in (rings.x, rings.y))
    lengths = np.sqrt(along_x * along_x + along_y * along_y + TINY)
    normal_x, normal_y = along_y / lengths, -along_x / lengths
    inner, outer = np.empty((2, rings.points))
    sample_image(image, rings.x - distance * normal_x, rings.y - distance * normal_y, inner)
    sample_image(image, rings.x + distance * normal_x, rings.y + distance * normal_y, outer)
    return inner, outer, (normal_x, normal_y)
