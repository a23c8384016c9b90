"""The lines on which an image has the half level."""

import numpy as np

from curvseg_cli.geometry.rings import Rings
from curvseg_cli.jit.arrays import Pixels
from curvseg_cli.notices import listener
from curvseg_cli.raster.budget import too_busy
from curvseg_cli.raster.kernels.level_lines import trace_level_lines
from curvseg_cli.units import MAX_POINTS

FIRST_ROOM = 1 << 15  # vertices; most images need no more
ROOM_GROWTH = 8  # so that the attempts that ran out of room cost a seventh of the work at most
MIN_LEVEL_POINTS = 4  # vertices of the ring round one pixel
BYTES_PER_POINT = 48  # while the lines are traced, measured and rid of specks
TRACED_LIMITS = 3  # times the limit on an outline may be traced, since specks are dropped only afterwards


def level_lines(image: Pixels, margin: float, limit: int = MAX_POINTS) -> Rings:
    """The rings where the image is one half. Those cut by the border close `margin` px outside it.

    They are refused at once if they are far over the `limit` on an outline.
    """
    room, most = FIRST_ROOM, TRACED_LIMITS * limit
    while True:
        listener.get().reserve(BYTES_PER_POINT * room)
        x, y, starts = np.empty(room), np.empty(room), np.empty(room // MIN_LEVEL_POINTS + 1, np.int64)
        count = trace_level_lines(image, margin, np.zeros(image.shape, np.bool_), x, y, starts)
        if count >= 0:
            return Rings(x[: starts[count]], y[: starts[count]], starts[: count + 1].copy())
        if room >= most:
            raise too_busy(limit, f"over {room:,}")
        room = min(room * ROOM_GROWTH, most)
