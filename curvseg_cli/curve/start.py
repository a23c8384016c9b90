"""The curves that the flow starts from."""

import math
from pathlib import Path

import numpy as np
import shapely

from curvseg_cli.curve.polygons import from_polygons, settled, to_polygons
from curvseg_cli.curve.rings import Rings
from curvseg_cli.curve.topology import untangle
from curvseg_cli.errors import InputError
from curvseg_cli.kernels.arrays import Pixels
from curvseg_cli.kernels.level_lines import trace_level_lines
from curvseg_cli.parameters import MAX_POINTS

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
    return Rings(
        width / 2 + radius * np.cos(angles), height / 2 + radius * np.sin(angles), np.array([0, points])
    )


def frame(width: int, height: int) -> Rings:
    return Rings.from_arrays([np.array([(0, 0), (width, 0), (width, height), (0, height)], np.float64)])


def drawn(path: Path, width: int, height: int, max_pixels: int, warnings: list[str]) -> Rings:
    """The user's outlines or mask, within the image. Outlines that overlap become one."""
    from curvseg_cli.outlines import read_outlines

    try:
        outlines = read_outlines(path, max_pixels=max_pixels)
    except InputError as error:
        raise InputError(f"--start {path}: {error}") from error
    if outlines.size not in (None, (width, height)):
        raise InputError(f"--start {path}: the mask has the size {outlines.size}, the image {width, height}")
    warnings += [f"--start {path}: {warning}" for warning in outlines.warnings]
    polygons = np.array(outlines.polygons, object)
    inside = shapely.intersection(polygons, shapely.box(0, 0, width, height))
    if len(polygons) and not shapely.area(inside).any():
        raise InputError(f"--start {path}: every outline lies outside the image; they must be in pixels")
    return untangle(from_polygons(np.array([shapely.union_all(inside)])))[0]


def lost_outlines(start: Rings, polygons: list[shapely.Polygon]) -> int:
    """How many of the start's objects no polygon touches."""
    outlines = np.array(to_polygons(settled(start)), object)
    return len(outlines) - len(
        np.unique(shapely.STRtree(polygons).query(outlines, predicate="intersects")[0])
    )
