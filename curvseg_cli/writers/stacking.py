"""Flat colours as a designer stacks them: each shape reaches under the neighbours that are painted later.

A viewer smooths each path alone, so the page would show between two that only touch.
"""

from itertools import groupby

import numpy as np
import shapely
from numpy.typing import NDArray

from curvseg_cli.geometry.edges import expand, open_rings
from curvseg_cli.geometry.segments import CurveRing, Curves
from curvseg_cli.regions.regions import Regions
from curvseg_cli.units import DECIMALS, TINY
from curvseg_cli.writers.seams import twins_of

DEPTHS = np.array([0.3, 0.6, 1, 1.5, 2, 3, 4, 6, 8, 12])  # px into a neighbour that are tried; half is taken
STEP = 1.0  # px between the places where that is done
# The share of that depth to take, and of its median to give up for fewer points, until all is hidden:
TRIES = ((1.0, 0.7), (1.0, 0.2), (0.6, 0.05), (0.3, 0.01))


def stacked(regions: Regions, ranks: NDArray[np.float64], opaque: NDArray[np.bool_]) -> Curves:
    """Each polygon's rings, if they are painted by rising rank. Only the `opaque` ones hide others."""
    polygons = np.array(regions.polygons, object)
    curves = regions.curves or [list(map(_lines, rings)) for rings in open_rings(polygons)]
    rings = [ring for each in curves for ring in each]
    sizes = [len(ring.straight) for ring in rings]
    controls = np.concatenate([ring.controls for ring in rings])
    owners = np.arange(len(curves)).repeat([len(each) for each in curves]).repeat(sizes)
    twins = twins_of(((controls[:, 0] + controls[:, 3]) + (controls[:, 1] + controls[:, 2])).round(6))
    hiding = np.where(opaque, ranks, -np.inf)
    covers = np.where((twins >= 0) & (hiding[owners[twins]] > ranks[owners]), owners[twins], -1)
    of_rings = iter(np.split(covers, np.cumsum(sizes)))
    tree, result = shapely.STRtree(shapely.point_on_surface(polygons)), []
    inner = [shapely.Polygon(ring) for polygon in polygons for ring in polygon.interiors]
    holes = shapely.STRtree(shapely.point_on_surface(inner))
    shapely.prepare(polygons)
    for owner, each in enumerate(curves):
        kept = []
        for hole, (ring, over) in enumerate(zip(each, of_rings, strict=False), -1):
            if hole >= 0 and over.min() >= 0:
                gap = shapely.Polygon(polygons[owner].interiors[hole])
                inside = tree.query(gap, "contains")
                if shapely.area(polygons[inside[hiding[inside] > ranks[owner]]]).sum() > gap.area - 1e-6:
                    continue
            kept.append(_reaching(ring, over, polygons, holes) if over.max() >= 0 else ring)
        result.append(kept)
    return result


def _lines(points: NDArray[np.float64]) -> CurveRing:
    ends = np.roll(points, -1, axis=0)
    return CurveRing(np.stack((points, points, ends, ends), axis=1), np.ones(len(points), np.bool_))


def _reaching(
    ring: CurveRing, covers: NDArray[np.intp], polygons: NDArray[np.object_], holes: shapely.STRtree
) -> CurveRing:
    """The ring with a few lines under each neighbour that covers it, in the place of their border."""
    parts = []
    order = np.roll(np.arange(len(covers)), -int((covers != np.roll(covers, 1)).argmax()))
    for cover, run in groupby(order, covers.__getitem__):
        own = list(run)
        part = (
            ring.controls[own],
            ring.straight[own],
            np.zeros(len(own)) if ring.bulges is None else ring.bulges[own],
        )
        if cover >= 0 and (points := _under(part[0], polygons[cover], holes)) is not None:
            lines = _lines(points[1:-1] if len(own) == len(covers) else points)
            count = len(lines.straight) - (len(own) < len(covers))
            part = lines.controls[:count], lines.straight[:count], np.zeros(count)
        parts.append(part)
    controls, straight, bulges = map(np.concatenate, zip(*parts, strict=True))
    return CurveRing(controls, straight, None if ring.bulges is None else bulges)


def _under(
    controls: NDArray[np.float64], cover: shapely.Polygon, holes: shapely.STRtree
) -> NDArray[np.float64] | None:
    """Points from the start of some segments to their end through the polygon on their right, or None."""
    a, b, c, d = (controls @ (1, 1j)).T
    counts = np.ceil((abs(b - a) + abs(c - b) + abs(d - c)) / STEP).astype(np.intp).clip(2)
    segment, rank = expand(counts)
    t, (a, b, c, d) = (rank + 0.5) / counts[segment], (z[segment] for z in (a, b, c, d))
    places = (1 - t) ** 2 * ((1 - t) * a + 3 * t * b) + t**2 * (3 * (1 - t) * c + t * d)
    ways = (1 - t) ** 2 * (b - a) + 2 * t * (1 - t) * (c - b) + t**2 * (d - c)
    outward = -1j * ways / (abs(ways) + TINY)
    tried = places + DEPTHS[:, None] * outward
    room = (np.cumprod(shapely.contains_xy(cover, tried.real, tried.imag), axis=0).T * DEPTHS).max(axis=1)
    room = np.minimum.reduce([np.roll(room, shift) for shift in (-1, 0, 1)])  # a ray may leap a narrow gap
    moves, ends = (room / 2 * outward)[room > 0], controls[[0, -1], [0, 3]]
    for share, loose in TRIES if len(moves) > 1 else ():
        moved, slack = places[room > 0] + share * moves, loose * np.median(abs(moves))
        line = shapely.simplify(shapely.linestrings(moved.real, moved.imag), slack, preserve_topology=False)
        points = np.vstack((ends[0], shapely.get_coordinates(line).round(DECIMALS), ends[1]))
        strip = shapely.polygons(np.vstack((points, np.column_stack((places.real, places.imag))[::-1])))
        if cover.contains(line) and not len(holes.query(strip, "contains")):
            return points
    return None
