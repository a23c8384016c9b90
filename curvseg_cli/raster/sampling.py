"""Reading an image between its pixels."""

import numpy as np

from curvseg_cli.jit.arrays import Floats, Pixels
from curvseg_cli.raster.kernels.sampling import sample_image


def sampled(image: Pixels, x: Floats, y: Floats) -> Floats:
    """The bilinear values at points given in arrays of any one shape. The border pixels continue outwards."""
    values = np.empty(x.shape)
    sample_image(image, x.flatten(), y.flatten(), values.reshape(-1))
    return values
