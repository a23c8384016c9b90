"""Polygons in longitude and latitude, as RFC 7946 wants them.

There an edge is straight in degrees, exteriors run anticlockwise, and nothing crosses the antimeridian.
So edges get vertices where the projection bends them, and an object on the antimeridian is cut in parts.
By hand: neither `rasterio.warp.transform_geom` nor the package `antimeridian` adds vertices, both fail round
a pole, and the former also past 180°.
"""

import math
from collections.abc import Callable

import numpy as np
import shapely

from curvseg_cli.geometry.edges import Polygons, edges_of, expand
from curvseg_cli.jit.arrays import Flags, Floats, Geometries, Indices

Points = Floats  # (n, 2)
Locator = Callable[[Points], Points]  # from px to degrees of longitude and latitude

TOLERANCES = (1e-2, 1e-3, 1e-4)  # px that an edge may stray; the next is tried if that closed a gap
ROUNDING = 0.1  # the step of the last decimal, as a share of the tolerance
MAX_DECIMALS = 12  # of a degree: 0.1 µm, and all that a float64 holds with room for arithmetic
MAX_SWEEP = 45  # degrees of longitude in a third of an edge, so that it is plain which way round it goes
THIRDS = np.array([[1 / 3], [2 / 3]])  # of an edge; its middle alone would miss a bend like an S
WORLD = shapely.box(-180, -90, 180, 90)


def on_globe(polygons: Polygons, locator: Locator) -> Geometries:
    """A valid Polygon for each polygon, or a MultiPolygon where it is cut. No two overlap."""
    if not len(polygons):
        return np.empty(0, object)
    rings, owners = shapely.get_rings(np.array(polygons, dtype=object), return_index=True)
    for tolerance in TOLERANCES:
        degrees, ring, decimals = _densified(rings, locator, tolerance)
        degrees = np.round(degrees, decimals) + 0.0  # no negative zero
        closed = np.asarray(shapely.linearrings(degrees, indices=ring))
        shapes = np.asarray(shapely.polygons(closed, indices=owners))
        jumps = np.abs(np.diff(degrees[:, 0], append=0)) > 180
        within_ring = np.diff(ring, append=-1) == 0
        off_the_map = (np.abs(degrees) > (180, 90)).any(axis=1)
        for index in np.unique(owners[ring[(jumps & within_ring) | off_the_map]]):
            shapes[index] = _cut_at_antimeridian(shapes[index], decimals)
        if shapely.is_valid(shapes).all() and not _overlaps(shapes):
            break
    else:
        _repair(shapes, decimals)
    return np.asarray(shapely.orient_polygons(shapes))


def _densified(rings: Geometries, locator: Locator, tolerance: float) -> tuple[Points, Indices, int]:
    """Vertices in degrees that keep to the rings, the ring of each, and the decimals that they need."""
    points, ring = shapely.get_coordinates(rings, return_index=True)
    degrees = locator(points)
    edges = np.flatnonzero(ring[:-1] == ring[1:])
    lengths = np.hypot(*(points[edges + 1] - points[edges]).T)
    pixel = np.median(_arc(_step(degrees[edges], degrees[edges + 1]), degrees[edges]) / lengths)
    decimals = math.ceil(-math.log10(max(pixel * tolerance * ROUNDING, 10.0**-MAX_DECIMALS)))
    while True:
        once, twin = _distinct(points[edges], points[edges + 1])
        edges = edges[_is_bent(points, degrees, edges[once], locator, tolerance)[twin]]
        if not len(edges):
            return degrees, ring, decimals
        inner, places = _thirds(points, edges), np.repeat(edges + 1, 2)
        points = np.insert(points, places, inner, axis=0)
        degrees = np.insert(degrees, places, locator(inner), axis=0)
        ring = np.insert(ring, places, ring[places])
        split, third = expand(np.full(len(edges), 3))
        edges = edges[split] + 2 * split + third


def _distinct(starts: Points, ends: Points) -> tuple[Indices, Indices]:
    """Each edge once, though neighbours share it, and the place of every edge among those."""
    return np.unique((starts + ends) @ (1, 1j), return_index=True, return_inverse=True)[1:]


def _thirds(points: Points, edges: Indices) -> Points:
    """Two points on each edge, the same whichever way it runs."""
    return np.reshape(points[edges, None] * THIRDS[::-1] + points[edges + 1, None] * THIRDS, (-1, 2))


def _is_bent(points: Points, degrees: Points, edges: Indices, locator: Locator, tolerance: float) -> Flags:
    """Whether the two inner points of each edge stray from its chord."""
    starts, ends = degrees[edges], degrees[edges + 1]
    inner = locator(_thirds(points, edges)).reshape(-1, 2, 2)
    lengths = np.hypot(*(points[edges + 1] - points[edges]).T) / tolerance
    chords, steps = _step(starts, ends), _step(starts[:, None], inner)
    stray = _arc(steps - THIRDS * chords[:, None], inner).max(axis=1)
    sweeping = np.abs(steps[:, 0, 0]) > MAX_SWEEP
    sweeping |= np.abs(_step(ends, inner[:, 1])[:, 0]) > MAX_SWEEP
    chord_lengths = _arc(chords[:, None], inner).mean(axis=1)
    return np.asarray((lengths > 1) & (sweeping | (stray * lengths > chord_lengths)))


def _step(start: Points, end: Points) -> Points:
    """From start to end, the short way round."""
    step = end - start
    step[..., 0] -= 360 * np.round(step[..., 0] / 360)
    return step


def _arc(step: Points, place: Points) -> Floats:
    """The length of a small step at a place, in degrees of latitude."""
    return np.asarray(np.hypot(step[..., 0] * np.cos(np.radians(place[..., 1])), step[..., 1]))


def _cut_at_antimeridian(polygon: shapely.Polygon, decimals: int) -> shapely.Geometry:
    """What a polygon covers of the world, whichever way its longitudes jump."""
    exterior, *holes = (_enclosed(shapely.get_coordinates(ring)) for ring in shapely.get_rings(polygon))
    return _snapped(shapely.difference(exterior, shapely.union_all(holes)), decimals)


def _enclosed(degrees: Points) -> shapely.Geometry:
    """The inside of a closed ring. One that goes once round the Earth holds the nearer pole."""
    turns = np.cumsum(np.round(np.diff(degrees[:, 0], prepend=degrees[0, 0]) / 360))
    unwound = degrees - np.outer(turns, (360, 0))
    if turns[-1]:
        pole = math.copysign(90, degrees[:, 1].max() + degrees[:, 1].min())
        first = int(np.argmax(degrees[:, 1] * pole))  # from there the way to the pole is free
        unwound = np.concatenate([unwound[first:-1], unwound[: first + 1] - (360 * turns[-1], 0)])
        unwound = np.concatenate([unwound, [(unwound[-1, 0], pole), (unwound[0, 0], pole)]])
    laps = range(round(unwound[:, 0].min() / 360), round(unwound[:, 0].max() / 360) + 1)
    copies = [_valid(shapely.Polygon(np.round(unwound - (360 * lap, 0), MAX_DECIMALS))) for lap in laps]
    return _areas(shapely.intersection(shapely.union_all(copies), WORLD))


def _overlaps(shapes: Geometries) -> list[tuple[int, int]]:
    """The pairs whose insides meet, the larger object first.

    There are none if edges meet only at their ends and no shape holds another, which is quicker to see.
    """
    starts, ends, _ = edges_of(shapely.get_parts(shapes))
    corners = np.stack([starts, ends], axis=1)[_distinct(starts, ends)[0]].reshape(-1, 2)
    offsets = np.arange(0, len(corners) + 1, 2), np.array([0, len(corners) // 2])
    edges = shapely.from_ragged_array(shapely.GeometryType.MULTILINESTRING, corners, offsets)[0]
    holder, held = shapely.STRtree(shapely.point_on_surface(shapes)).query(shapes, predicate="contains")
    if (holder == held).all() and shapely.is_simple(edges):
        return []
    pairs = shapely.STRtree(shapes).query(shapes).T
    pairs = pairs[pairs[:, 0] < pairs[:, 1]]
    shapely.prepare(shapes)  # so that a large shape is indexed once for all its neighbours
    pairs = pairs[shapely.intersects(*shapes[pairs.T])]
    return sorted(map(tuple, pairs[~shapely.touches(*shapes[pairs.T])].tolist()))


def _repair(shapes: Geometries, decimals: int) -> None:
    """For gaps finer than any tolerance, and for a grid that shows one meridian at both of its ends."""
    for index in np.flatnonzero(~shapely.is_valid(shapes)):
        shapes[index] = _snapped(_valid(shapes[index]), decimals)
    for larger, smaller in _overlaps(shapes):
        margin = shapely.buffer(shapes[larger], 2 * 10.0**-decimals, join_style="mitre")  # for the rounding
        shapes[smaller] = _snapped(shapely.difference(shapes[smaller], margin), decimals)


def _valid(shape: shapely.Geometry) -> shapely.Geometry:
    return shapely.make_valid(shape, method="structure", keep_collapsed=False)


def _snapped(shape: shapely.Geometry, decimals: int) -> shapely.Geometry:
    """Rounded in a way that keeps it valid."""
    return _areas(shapely.set_precision(shapely.set_precision(shape, 10.0**-decimals), 0))


def _areas(shape: shapely.Geometry) -> shapely.Geometry:
    """Without the lines and points that cutting leaves."""
    parts = [part for part in shapely.get_parts(shapely.get_parts(shape)) if part.area > 0]
    return parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts)
