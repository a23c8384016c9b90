"""Keeping pixels without data out of the objects. The force does most of that, but passes over lone ones."""

from dataclasses import replace

import numpy as np
import shapely

from curvseg_cli.edit.objects import without
from curvseg_cli.edit.overlay import inner_points, overlaid
from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.faces import Faces
from curvseg_cli.geometry.partition import Partition
from curvseg_cli.geometry.topology import GRID
from curvseg_cli.jit.arrays import Flags
from curvseg_cli.raster.coverage import render
from curvseg_cli.units import HALF

LEAST_SHARE = 1e-3  # of a pixel is covered when even the tip of a spike holds its centre
SQUARE = 4  # vertices that a ceiling must allow for each side of a chain


def held_missing(outlines: Boundaries, missing: Flags) -> Flags:
    """The missing pixels whose centres the objects hold, or would once an edge was rounded."""
    covered, held = np.empty(missing.shape, np.float32), np.zeros_like(missing)
    render(outlines, covered, np.sign(outlines.left) - np.sign(outlines.right))
    rows, columns = np.nonzero(missing & (covered >= LEAST_SHARE))
    if len(rows):
        centres = shapely.STRtree(np.asarray(shapely.points(columns + HALF, rows + HALF)))
        inside = centres.query(Faces(outlines).pieces().polygons, predicate="dwithin", distance=1 / GRID)[1]
        held[rows[inside], columns[inside]] = True
    return held


def cut_out(partition: Partition, pixels: Flags, min_area: float = 0.0) -> Partition:
    """The pixels' squares become background, and their sides are known corners.

    Of objects along the pixels' sides, pieces under `min_area` px² that this leaves are dropped.
    """
    if not pixels.any():
        return partition
    rows, columns = np.nonzero(pixels)
    split = overlaid(partition, shapely.boundary(shapely.box(columns, rows, columns + 1, rows + 1)))
    points, regions = inner_points(split.borders)
    x, y = shapely.get_coordinates(points).astype(np.int64).T
    split.objects[regions[pixels[y, x]]], split.levels[regions[pixels[y, x]]] = 0, split.levels[0]
    if split.stairs:
        split = split.in_pieces()
        return without(split, split.areas() < min_area).merged()
    cut, padded = split.merged(), np.pad(pixels, 1)
    before, after = np.ceil(cut.borders.xy).astype(np.int64), np.floor(cut.borders.xy).astype(np.int64) + 1
    touched = [padded[down[:, 1], across[:, 0]] for down in (before, after) for across in (before, after)]
    return replace(cut, corners=np.any(touched, axis=0))


def has_room(cut: Partition, points: int | None) -> bool:
    """Whether a ceiling allows for the corners that were cut, and a square for each chain besides."""
    known = 0 if cut.corners is None else np.count_nonzero(cut.corners)
    return points is None or bool(known + SQUARE * cut.borders.uses.sum() <= points)
