"""Applying the levels that the threshold search found."""

from typing import NamedTuple

import numpy as np

from curvseg_cli.field.drawing import even_out
from curvseg_cli.field.levels import Plateaus
from curvseg_cli.jit.arrays import Pixels
from curvseg_cli.raster.bands import bands
from curvseg_cli.raster.resample import widened


class Threshold(NamedTuple):
    """Levels on grids that span an image of this `shape`."""

    levels: Plateaus
    shape: tuple[int, ...]
    mix: Pixels

    def shares(self, image: Pixels, top: int = 0, left: int = 0) -> Pixels:
        """For a part of the image that begins at this pixel. It is used up."""
        grey = mixed(image, self.mix)
        for band in bands(*grey.shape):
            place = slice(top + band.start, top + band.stop), slice(left, left + grey.shape[1])
            grey[band] -= widened(self.levels.background, self.shape, *place)
            grey[band] /= widened(self.levels.contrast, self.shape, *place)
        if self.levels.model == "fills":
            even_out(grey)
        return grey


def mixed(image: Pixels, mix: Pixels) -> Pixels:
    """One channel as it is, or the weighted sum of several."""
    return np.asarray(image[0] if len(image) == 1 else np.einsum("c,cyx->yx", mix, image))
