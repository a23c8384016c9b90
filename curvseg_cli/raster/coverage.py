"""The image that a perfect camera takes of some regions.

This is the fit's camera model. Which pixels a polygon holds is answered by `scanline` alone.
"""

import numpy as np

from curvseg_cli.geometry.chains import Chains
from curvseg_cli.jit.arrays import Floats, Indices, Pixels
from curvseg_cli.raster.kernels.coverage import render_coverage


def render(chains: Chains, canvas: Pixels, steps: Floats | Indices | None = None) -> None:
    """Fill the canvas, where the outside is 0 and the left of each chain brighter by its step, or by 1."""
    canvas.fill(0)
    of_edges = np.ones(chains.points) if steps is None else steps.astype(np.float64).repeat(chains.counts)
    render_coverage(chains.x, chains.y, chains.following, of_edges, canvas)
