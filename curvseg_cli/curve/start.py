"""The curves that the flow starts from."""

import math

import numpy as np

from curvseg_cli.curve.rings import Rings
from curvseg_cli.errors import InputError
from curvseg_cli.jit.arrays import Pixels
from curvseg_cli.kernels.level_lines import trace_level_lines
from curvseg_cli.units import MAX_POINTS

FIRST_ROOM = 1 << 15  # vertices; most images need no more
ROOM_GROWTH = 8  # so that the attempts that ran out of room cost a seventh of the work at most
MIN_LEVEL_POINTS = 4  # vertices of the ring round one pixel
MAX_LEVEL_POINTS = 4 * MAX_POINTS  # vertices; the flow's scratch arrays for them take 4 GB


def level_lines(drive: Pixels, margin: float) -> Rings:
    """The rings where the drive is one half. Those cut by the border close `margin` px outside it."""
    room = FIRST_ROOM
    while True:
        x, y, starts = np.empty(room), np.empty(room), np.empty(room // MIN_LEVEL_POINTS + 1, np.int64)
        count = trace_level_lines(drive, margin, np.zeros(drive.shape, np.bool_), x, y, starts)
        if count >= 0:
            return Rings(x[: starts[count]], y[: starts[count]], starts[: count + 1].copy())
        if room == MAX_LEVEL_POINTS:
            raise InputError(f"the outlines have over {room:,} vertices: cut the image into tiles")
        room = min(room * ROOM_GROWTH, MAX_LEVEL_POINTS)


def circle(width: int, height: int, points: int) -> Rings:
    """A regular polygon on the centred circle that is as wide as the longer side."""
    angles, radius = np.arange(points) * (2 * math.pi / points), max(width, height) / 2
    x, y = width / 2 + radius * np.cos(angles), height / 2 + radius * np.sin(angles)
    return Rings(x, y, np.array([0, points]))


def frame(width: int, height: int) -> Rings:
    return Rings.from_arrays([np.array([(0, 0), (width, 0), (width, height), (0, height)], np.float64)])
