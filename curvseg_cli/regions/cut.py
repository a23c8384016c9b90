"""Cutting objects along seams into parts that share their borders. --separate and --start both do that."""

from typing import NamedTuple

import numpy as np
import shapely

from curvseg_cli.geometry.edges import best_of_each, edges_of
from curvseg_cli.geometry.polygons import enclosed_faces
from curvseg_cli.geometry.topology import GRID
from curvseg_cli.jit.arrays import Flags, Floats, Geometries, Indices, LabelImage
from curvseg_cli.regions.objects import numbered
from curvseg_cli.regions.seams import HEADING_STEPS, Seams

OVERSHOOT = 1.5  # px that a seam goes on beyond its last pixel, whose corner may lie a diagonal inside
SCRAP = 0.15  # of a part's largest piece; a smaller one was only grazed off a neighbour


class Plan(NamedTuple):
    """How to cut. The seams say where, and the pixels say whose each piece is."""

    seams: Seams
    owners: LabelImage  # of each pixel; 0 is nobody
    groups: Indices  # of each owner; pieces of one group that touch are one part


class Pieces(NamedTuple):
    polygons: Geometries
    objects: Indices  # the index of the object that each was cut from
    owners: Indices  # 0 where nobody owns a pixel of it


def cut(objects: Geometries, plan: Plan, min_area: float) -> Pieces:
    """Valid polygons on the grid of results, with the same vertices along every border that they share.

    The objects must be such polygons too. No part is cut off that is under `min_area` px².
    """
    faces, parents = objects, np.arange(len(objects))
    if len(plan.seams):
        links = _links(plan.seams, objects)
        faces, parents = enclosed_faces(objects, np.concatenate((plan.seams.geometries(), links)))
    areas = shapely.area(faces)
    owners = _commonest(numbered(faces, plan.owners.shape), plan.owners, len(faces))
    largest = np.zeros(len(plan.groups))
    np.maximum.at(largest, owners, areas)
    scraps = (owners == 0) | (areas < np.maximum(SCRAP * largest[owners], min_area))
    owners = _with_scraps_given_away(faces, parents, owners, scraps)
    return _united(Pieces(faces, parents, owners), plan.groups)


def _links(seams: Seams, objects: Geometries) -> Geometries:
    """Lines that take each loose end across an outline: straight on, or else back to where it was traced."""
    outwards = seams.tangents(HEADING_STEPS)[seams.ends] * np.repeat((-1, 1), len(seams))[:, None]
    loose = seams.ends[seams.loose]
    links = _through(seams.points[loose], seams.points[loose] + OVERSHOOT * outwards[seams.loose])
    short = np.ones(len(links), np.bool_)
    short[shapely.STRtree(links).query(shapely.get_rings(objects), predicate="intersects")[1]] = False
    if not short.any():
        return links
    traced, edges = seams.traced[loose[short]], _through(*edges_of(objects)[:2])
    tips = shapely.points(traced)
    ways = shapely.shortest_line(tips, edges[shapely.STRtree(edges).nearest(tips)])
    nearest = shapely.get_coordinates(ways)[1::2]
    beyond = nearest + 2 / GRID * np.sign(nearest - traced)  # so far that rounding cannot take it back
    links[short] = _through(seams.points[loose[short]], traced, beyond)
    return links


def _through(*points: Floats) -> Geometries:
    return np.asarray(shapely.linestrings(np.stack(points, axis=1)))


def _commonest(faces: LabelImage, owners: LabelImage, count: int) -> Indices:
    """The owner of most of the owned pixels in each numbered face."""
    owned = (faces > 0) & (owners > 0)
    base = int(owners.max()) + 1
    pairs, votes = np.unique(faces[owned].astype(np.int64) * base + owners[owned], return_counts=True)
    face, owner = np.divmod(pairs, base)
    chosen, best = np.zeros(count, np.int64), best_of_each(face, votes.astype(np.float64))
    chosen[face[best] - 1] = owner[best]
    return chosen


def _with_scraps_given_away(faces: Geometries, parents: Indices, owners: Indices, scraps: Flags) -> Indices:
    """The owners, with each scrap going to the neighbour in its object that it has most border with."""
    scraps, owners = scraps.copy(), owners.copy()
    scraps[best_of_each(parents, np.where(owners > 0, shapely.area(faces), 0.0))] = False
    loose = np.flatnonzero(scraps)
    scrap, neighbour = shapely.STRtree(faces).query(faces[loose], predicate="touches")
    scrap = loose[scrap]
    borders = shapely.length(shapely.intersection(faces[scrap], faces[neighbour]))
    joinable = (borders > 0) & (parents[scrap] == parents[neighbour])
    while len(offers := np.flatnonzero(joinable & scraps[scrap] & ~scraps[neighbour])):
        taken = offers[best_of_each(scrap[offers], borders[offers])]
        owners[scrap[taken]], scraps[scrap[taken]] = owners[neighbour[taken]], False
    return owners


def _united(faces: Pieces, groups: Indices) -> Pieces:
    """One polygon for the faces of one object and group that border on each other."""
    keys = faces.objects * (groups.max() + 1) + groups[faces.owners]
    order = np.argsort(keys, kind="stable")
    _, starts, counts = np.unique(keys[order], return_index=True, return_counts=True)
    firsts = order[starts]
    united = faces.polygons[firsts]
    for several in np.flatnonzero(counts > 1):
        united[several] = shapely.union_all(faces.polygons[order[starts[several] :][: counts[several]]])
    polygons, index = shapely.get_parts(united, return_index=True)
    return Pieces(
        shapely.orient_polygons(polygons), faces.objects[firsts[index]], faces.owners[firsts[index]]
    )
