"""What the network is shown of a view: planes that are the same whatever its brightness, contrast and hue."""

from typing import NamedTuple

import numpy as np

from curvseg_cli.jit.arrays import Pixels
from curvseg_cli.raster.blur import blur

PLANES = 4  # two axes of colour, the detail along the first, and the side of it on which the objects lie
DETAIL_BLUR = 4.0  # px of the view; taking so wide a blur off leaves small objects, and no uneven light
FLAT = 1e-12  # added to a variance, so that a view of one colour divides by something


class Scaling(NamedTuple):
    """From colours to the network's units."""

    mean: Pixels  # (channels,)
    axes: Pixels  # (2, channels): the principal axes over the first one's deviation, each to its longer tail
    detail: float  # the mean size of the detail along the first axis

    @classmethod
    def of(cls, view: Pixels) -> "Scaling":
        """`view` is (channels, height, width)."""
        colours = view.reshape(len(view), -1)
        mean = colours.mean(axis=1, dtype=np.float64).astype(np.float32)
        colours = colours - mean[:, None]
        variances, vectors = np.linalg.eigh(np.einsum("ip,jp->ij", colours, colours) / colours.shape[1])
        axes = np.zeros((2, len(view)), np.float32)
        axes[: len(view)] = vectors.T[:-3:-1] / np.sqrt(variances[-1] + FLAT)
        along = np.einsum("ac,cp->ap", axes, colours)
        axes[(along * along * along).sum(axis=1) < 0] *= -1
        first = along[0].reshape(view.shape[1:])
        return cls(mean, axes, float(np.abs(first - blur(first, DETAIL_BLUR)).mean()) + FLAT)

    def planes(self, view: Pixels, side: int = 0) -> Pixels:
        """(PLANES, height, width). `side` is 1 or -1 for objects known to lie up or down the first axis."""
        planes = np.empty((PLANES, *view.shape[1:]), np.float32)
        np.einsum("ac,cyx->ayx", self.axes, view - self.mean[:, None, None], out=planes[:2])
        planes[2] = (planes[0] - blur(planes[0], DETAIL_BLUR)) / self.detail
        planes[:3] /= np.sqrt(1 + np.abs(planes[:3]))  # so that the brightest few do not drown the rest
        planes[3] = side
        return planes
