"""The exact borders between the pixels of different labels."""

import numpy as np

from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.faces import Faces
from curvseg_cli.jit.arrays import LabelImage
from curvseg_cli.notices import listener
from curvseg_cli.raster.bands import bands
from curvseg_cli.raster.budget import too_busy
from curvseg_cli.raster.kernels.borders import CLOSED, LEFT, RIGHT, START, count_sides, follow_borders
from curvseg_cli.raster.scanline import fill
from curvseg_cli.units import MAX_POINTS

BYTES_PER_SIDE = 100  # of a pixel, while the borders are followed


def trace_borders(image: LabelImage, *, limit: int = MAX_POINTS) -> Boundaries:
    """Valid boundaries along the pixels' sides, whose regions are the image's values.

    Their vertices are the corners and the junctions. Pixels that meet only at a corner meet at a junction.
    """
    image = np.ascontiguousarray(image)
    height, width = image.shape
    sides = sum(count_sides(image, band.start, band.stop) for band in bands(height, width))
    if sides > limit:
        raise too_busy(limit, f"{sides:,}")
    listener.get().reserve(BYTES_PER_SIDE * sides)
    walked = np.zeros((height + 1, width + 1), np.uint8)
    corners, chains = np.empty((2, 2 * sides), np.int64), np.empty((4, sides + 1), np.int64)
    count = follow_borders(image, walked, np.empty(sides, np.int64), corners, chains)
    starts = chains[START, : count + 1].copy()
    x, y = corners[:, : starts[-1]].astype(np.float64)
    left, right = chains[[LEFT, RIGHT], :count]
    return Boundaries(x, y, starts, chains[CLOSED, :count] > 0, left, right)


def painted(boundaries: Boundaries, width: int, height: int) -> LabelImage:
    """The region of some valid boundaries that holds each pixel's centre."""
    pieces = Faces(boundaries).pieces()
    return fill(pieces.polygons, width, height, pieces.regions.astype(np.int32))
