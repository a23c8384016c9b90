"""Reading an image on both sides of an outline."""

import numpy as np

from curvseg_cli.geometry.chains import Chains
from curvseg_cli.jit.arrays import Floats, Pixels
from curvseg_cli.raster.kernels.sampling import sample_across


def across(chains: Chains, image: Pixels, distance: float) -> tuple[Floats, Floats, tuple[Floats, Floats]]:
    """The values `distance` px left and right of each vertex, and the unit normal to the right."""
    table = np.empty((4, chains.points))
    sample_across(image, chains.x, chains.y, chains.preceding, chains.following, distance, table)
    return table[0], table[1], (table[2], table[3])
