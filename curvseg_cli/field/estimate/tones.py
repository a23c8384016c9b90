"""Drawings whose objects are filled with several exact greys."""

import numpy as np

from curvseg_cli.field.estimate.grid import eroded
from curvseg_cli.jit.arrays import Pixels
from curvseg_cli.raster.bands import bands

FAINTEST = 0.15  # of the contrast; a patch of grey this far from the background is an object
REACH = 3  # px from a fill to the last pixel that its edge cuts, at all but the sharpest corners


def even_out(coverage: Pixels) -> None:
    """Lift each fill to 1, and the pixels that its edge cuts with it. Where two meet, the fainter counts."""
    source = coverage.copy()
    for band in bands(*source.shape):
        first = max(band.start - REACH - 1, 0)
        part = source[first : band.stop + REACH + 1]
        filled = (eroded(part, 1) == -eroded(-part, 1)) & (part > FAINTEST)
        tone = np.maximum(eroded(np.where(filled, part, np.float32(1)), REACH), part)
        coverage[band] = (part / tone)[band.start - first : band.stop - first]
