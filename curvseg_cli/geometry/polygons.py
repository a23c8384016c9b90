"""From rings that are valid as curves to polygons that are valid as written."""

import numpy as np
import shapely
from numpy.typing import NDArray

from curvseg_cli.errors import CurvsegError
from curvseg_cli.geometry.chains import starts_of
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.geometry.topology import GRID, exact_grid, snapped, untangle
from curvseg_cli.jit.arrays import Flags, Floats, Geometries, Indices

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
    inside = shapely.intersection(_nested(rings.take(leaving)), shapely.box(0, 0, width, height))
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
    polygons = _nested(rings)
    return list(polygons[np.argsort(-shapely.area(polygons), kind="stable")])


def _nested(rings: Rings) -> NDArray[np.object_]:
    holes, order = rings.sizes.areas < 0, np.arange(len(rings))
    if holes.any():
        order = np.lexsort((holes, np.where(holes, exact_grid(rings).parents, order)))
    lengths = rings.counts[order] + 1
    starts = starts_of(lengths)
    vertices = np.arange(starts[-1]) + (rings.starts[order] - starts[:-1]).repeat(lengths)
    vertices[starts[1:] - 1] = vertices[starts[:-1]]
    return assembled(rings.x[vertices], rings.y[vertices], starts, holes[order])


def assembled(x: Floats, y: Floats, starts: Indices, holes: Flags) -> Geometries:
    """Polygons from rings that repeat their first vertex, with each one's holes after it.

    This takes a third of the time of `shapely.linearrings` and `shapely.polygons`.
    """
    if not len(holes):
        return np.empty(0, object)
    corners, (firsts,) = np.empty((len(x), 2)), np.concatenate((~holes, [True])).nonzero()
    corners[:, 0], corners[:, 1] = x, y
    return np.asarray(shapely.from_ragged_array(shapely.GeometryType.POLYGON, corners, (starts, firsts)))
