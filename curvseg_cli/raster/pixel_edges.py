"""The exact outline of a mask's pixels, read off its level lines."""

import numpy as np
import shapely
from numpy.typing import NDArray

from curvseg_cli.geometry.edges import expand
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.jit.arrays import Flags, Pixels
from curvseg_cli.raster.level_lines import level_lines


def pixel_corners(image: Pixels) -> Rings:
    """The corners of the pixels above one half, in order round each ring. Rings may touch at corners."""
    lines = level_lines(image, 0.0)
    # Each point of a level line lies between two pixels' centres, so it stands for one side of a pixel.
    upright, level = (np.abs(z - np.floor(z) - 0.5) < 1e-6 for z in (lines.y, lines.x))
    x, y = np.where(level, lines.x, np.rint(lines.x)), np.where(upright, lines.y, np.rint(lines.y))
    sides, upright = lines.moved(x, y).keep_vertices(upright | level), upright[upright | level]
    ahead = sides.following
    x, y = np.where(upright, sides.x, sides.x[ahead]), np.where(upright, sides.y[ahead], sides.y)
    return sides.moved(np.rint(x) + 0.0, np.rint(y) + 0.0).keep_vertices(upright != upright[ahead])


def pixel_polygons(corners: Rings, inside: Flags) -> list[shapely.Polygon]:
    """The polygons that cover exactly the pixels `inside`, from their corners."""
    if not len(corners):
        return []
    faces = shapely.get_parts(shapely.polygonize(_lines(corners, inside.shape[1])))
    columns, rows = shapely.get_coordinates(shapely.point_on_surface(faces)).astype(np.intp).T
    return list(faces[inside[rows, columns]])


def _lines(corners: Rings, width: int) -> NDArray[np.object_]:
    """Each ring from its top left corner, cut where rings touch, as lines may meet only at their ends."""
    places = corners.y * (width + 1) + corners.x
    firsts = corners.least(places)
    by_place = np.argsort(places[firsts])
    ring, rank = expand(corners.counts[by_place] + 1)
    ring = by_place[ring]
    way = np.sign(corners.sizes.areas).astype(np.int64)[ring]
    steps = firsts[ring] - corners.starts[ring] + way * rank
    order = (corners.starts[ring] + steps % corners.counts[ring]).astype(np.int64)
    _, spots, visits = np.unique(places, return_inverse=True, return_counts=True)
    cut = (visits[spots[order]] > 1) & (rank > 0) & (rank < corners.counts[ring])
    begins = np.zeros(len(order) + cut.sum(), np.bool_)
    begins[(np.cumsum(1 + cut) - 1)[cut | (rank == 0)]] = True
    vertices = np.column_stack((corners.x, corners.y))[order.repeat(1 + cut)]
    return np.asarray(shapely.linestrings(vertices, indices=np.cumsum(begins) - 1))
