"""The lines on which an image has the half level."""

import numpy as np

from curvseg_cli.errors import InputError
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.jit.arrays import Pixels
from curvseg_cli.raster.kernels.level_lines import trace_level_lines
from curvseg_cli.units import MAX_POINTS

FIRST_ROOM = 1 << 15  # vertices; most images need no more
ROOM_GROWTH = 8  # so that the attempts that ran out of room cost a seventh of the work at most
MIN_LEVEL_POINTS = 4  # vertices of the ring round one pixel
MAX_LEVEL_POINTS = 4 * MAX_POINTS  # vertices; the flow's scratch arrays for them take 4 GB


def level_lines(image: Pixels, margin: float) -> Rings:
    """The rings where the image is one half. Those cut by the border close `margin` px outside it."""
    room = FIRST_ROOM
    while True:
        x, y, starts = np.empty(room), np.empty(room), np.empty(room // MIN_LEVEL_POINTS + 1, np.int64)
        count = trace_level_lines(image, margin, np.zeros(image.shape, np.bool_), x, y, starts)
        if count >= 0:
            return Rings(x[: starts[count]], y[: starts[count]], starts[: count + 1].copy())
        if room == MAX_LEVEL_POINTS:
            raise InputError(f"the outlines have over {room:,} vertices: cut the image into tiles")
        room = min(room * ROOM_GROWTH, MAX_LEVEL_POINTS)
