"""--start with outlines that are to stay apart: sharing out among them the objects that the flow found."""

import numpy as np
import shapely

from curvseg_cli.geometry.edges import edges_of, expand
from curvseg_cli.jit.arrays import Indices, Pixels
from curvseg_cli.raster.blur import blur
from curvseg_cli.raster.scanline import find_runs
from curvseg_cli.regions.cut import Plan, numbered
from curvseg_cli.regions.distance import depths, grown
from curvseg_cli.regions.kernels.watershed import Numbers
from curvseg_cli.regions.seams import Geometries, Seams
from curvseg_cli.regions.snap import snapped_to_edges

MEANT = 0.15  # of an outline or of an object that they must share; less is a stray touch on a neighbour
STAIRS = 1.5  # px along a seam; the σ that smooths the stairs of a mask
ON_BORDER = 0.75  # px; a corner of the pixels along a border lies within half a diagonal of it
NOISE = 0.7  # px; the σ that lets neighbouring pixels share their noise, and keeps a line of 1 px
REACH = 1.5  # mean depths, or half the radius of a disc: how far a border may move
LEAST_REACH, MOST_REACH = 3.0, 12.0  # px; a careful hand is off by the one, and the other bounds the work


def meant_pairs(outlines: Geometries, objects: Geometries) -> tuple[Indices, Indices]:
    """The indices of each outline and object that it was meant for, and did not only graze."""
    outline, found = shapely.STRtree(objects).query(outlines, predicate="intersects")
    shared = shapely.area(shapely.intersection(outlines[outline], objects[found]))
    meant = shared >= MEANT * np.minimum(shapely.area(outlines)[outline], shapely.area(objects)[found])
    return outline[meant], found[meant]


def sharing_plan(objects: Geometries, outlines: Geometries, groups: Indices, coverage: Pixels) -> Plan:
    """Each pixel of an object goes to the nearest outline that was meant for it; then the seams find edges.

    Owner k + 1 is outline k. Outlines of one group, numbered from 1, may grow together.
    """
    found, given = numbered(objects, coverage.shape), _painted(outlines, coverage.shape)
    outline, meant = meant_pairs(outlines, objects)
    held, base = np.flatnonzero(given), len(objects) + 1
    pairs = given.flat[held].astype(np.int64) * base + found.flat[held]
    given.flat[held[~np.isin(pairs, (outline + 1) * base + meant + 1)]] = 0
    owners, groups = grown(given, found > 0), np.concatenate(([0], groups))
    seams = Seams.between(groups.astype(np.int32)[owners], found)
    if len(seams):
        reach = np.clip(REACH * depths(owners)[owners > 0].mean(), LEAST_REACH, MOST_REACH)
        image = blur(coverage, NOISE, np.empty_like(coverage))
        seams = snapped_to_edges(_as_given(seams, outlines), image, depths(found), float(reach))
    return Plan(seams, owners, groups)


def _painted(outlines: Geometries, shape: tuple[int, ...]) -> Numbers:
    """The outlines' numbers. What two of them hold is nobody's, unless it is most of one of them."""
    runs = find_runs(outlines, shape[1])
    run, step = expand(runs.stops - runs.starts)
    pixels, holders = runs.starts[run] + step, runs.owners[run]
    alone = np.bincount(pixels)[pixels] == 1
    covered = np.bincount(holders, np.where(alone, 1.0, -1.0))[holders] < 0
    image = np.zeros(shape, np.int32)
    for kept in (alone, covered):
        image.flat[pixels[kept]] = holders[kept] + 1
    return image


def _as_given(seams: Seams, outlines: Geometries) -> Seams:
    """Seams without the pixels' stairs: on the outlines where they follow those, unless these are stairs too."""
    smooth = seams.smoothed(STAIRS)
    starts, ends, _ = edges_of(outlines)
    if not (starts % 1).any() and (starts == ends).any(axis=1).all():
        return smooth
    edges = np.asarray(shapely.linestrings(np.stack((starts, ends), axis=1)))
    corners = np.asarray(shapely.points(seams.points))
    corner, edge = shapely.STRtree(edges).query_nearest(corners, max_distance=ON_BORDER, all_matches=False)
    points = smooth.points.copy()
    points[corner] = shapely.get_coordinates(shapely.shortest_line(corners[corner], edges[edge]))[1::2]
    return seams.moved(points)
