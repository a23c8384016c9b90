"""The share of each pixel that some rings enclose: the image that a perfect camera takes of them.

This is the fit's camera model. Which pixels a polygon holds is answered by `scanline` alone.
"""

from curvseg_cli.geometry.rings import Rings
from curvseg_cli.jit.arrays import Pixels
from curvseg_cli.raster.kernels.coverage import render_coverage


def render(rings: Rings, canvas: Pixels) -> None:
    """Fill the canvas with the share of each pixel that the rings enclose."""
    canvas.fill(0)
    render_coverage(rings.x, rings.y, rings.following, canvas)
