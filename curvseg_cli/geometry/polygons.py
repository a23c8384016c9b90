"""From rings that are valid as curves to polygons that are valid as written."""

import numpy as np
import shapely
from numpy.typing import NDArray

from curvseg_cli.errors import CurvsegError
from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.chains import starts_of
from curvseg_cli.geometry.faces import Faces
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.geometry.topology import GRID, exact_grid, snapped, untangle

MAX_SHAKES = 30  # rounds; each parts most of the edges that touch, so a few are the rule


def settled(rings: Rings) -> Rings:
    """The rings on the grid of results, with no edge touching another.

    Where rounding makes edges touch, their ends are shaken by a step of the grid or two. That
    parts them, or makes them cross properly, which surgery mends.
    """
    for attempt in range(MAX_SHAKES):
        rings = snapped(rings)
        rings = rings.keep_vertices(
            (rings.x != rings.x[rings.following]) | (rings.y != rings.y[rings.following])
        )
        grid = exact_grid(rings)
        edges = np.concatenate(grid.crossings(touching=True))
        if not len(edges):
            return rings.take(grid.bounding)
        ends = np.union1d(edges, rings.following[edges])
        shake = np.random.default_rng(attempt).uniform(-1.0, 1.0, (2, len(ends))) * (1 + attempt / 2) / GRID
        x, y = rings.x.copy(), rings.y.copy()
        for moved, step in zip((x, y), shake, strict=True):
            # Vertices on the image's border, or on any extreme, must not leave it outwards.
            moved[ends] = (moved[ends] + step).clip(moved.min(), moved.max())
        rings = untangle(rings.moved(x, y))[0]
    raise CurvsegError("the outline could not be made a valid polygon; try another -N")


def clipped(rings: Rings, width: int, height: int) -> Rings:
    """Settled rings, closed along the image's border where they left it."""
    leaving = rings.total((rings.x < 0) | (rings.y < 0) | (rings.x > width) | (rings.y > height)) > 0
    if not leaving.any():
        return rings
    inside = shapely.intersection(to_polygons(rings.take(leaving)), shapely.box(0, 0, width, height))
    return settled(rings.take(~leaving).joined(from_polygons(inside)))


def from_polygons(geometries: NDArray[np.object_]) -> Rings:
    """The rings of all the polygons among some geometries."""
    parts = shapely.get_parts(shapely.get_parts(geometries))
    closed = shapely.get_rings(shapely.orient_polygons(parts[shapely.area(parts) > 0]))
    counts = shapely.get_num_coordinates(closed).astype(np.int64)
    x, y = np.delete(shapely.get_coordinates(closed), counts.cumsum() - 1, axis=0).T.copy()
    return Rings(x, y, starts_of(counts - 1))


def to_polygons(rings: Rings) -> list[shapely.Polygon]:
    """One polygon for each object of some settled rings, largest first."""
    return list(Faces(Boundaries.from_rings(rings)).pieces().polygons)
