"""Cutting objects along seams into parts that share their borders. --separate and --start both do that."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from curvseg_cli.edit.overlay import lines_of, overlaid
from curvseg_cli.edit.seams import loose_ends, tangents
from curvseg_cli.edit.sieve import given_away
from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.edges import best_of_each
from curvseg_cli.geometry.partition import Partition
from curvseg_cli.geometry.topology import GRID
from curvseg_cli.jit.arrays import Floats, Geometries, Indices, LabelImage
from curvseg_cli.raster.borders import painted
from curvseg_cli.trace.pixels import on_pixel_edges

HEADING_STEPS = 3  # at a seam's end give its direction
OVERSHOOT = 1.5  # px that a seam goes on beyond its last pixel, whose corner may lie a diagonal inside
SCRAP = 0.15  # of a part's largest piece; a smaller one was only grazed off a neighbour


class CuttingPlan(NamedTuple):
    """The seams say where to cut, and the pixels say whose each piece is."""

    seams: Boundaries
    traced: Boundaries  # the same, as they lay between the pixels
    owners: LabelImage  # of each pixel; 0 is nobody
    groups: Indices  # of each owner; pieces of one group that touch are one part


def cut(
    whole: Partition, plan: CuttingPlan, min_area: float, stairs: bool
) -> tuple[Partition, Indices, Indices]:
    """The map `in_pieces` with the parts as its objects; and for each the object that it was, and its owner.

    No part is cut off that is under `min_area` px². With `stairs`, the parts follow the pixels' sides.
    """
    split = whole
    if len(plan.seams):
        split = overlaid(whole, np.concatenate((lines_of(plan.seams), _links(plan, whole.outlines()))))
    if stairs:
        split = on_pixel_edges(split)
    split = replace(split, labels=np.arange(whole.objects.max() + 1)).in_pieces()
    assert split.labels is not None
    owners = _commonest(painted(split.borders, whole.width, whole.height), plan.owners, len(split.objects))
    pieces, parents, owners = _united(split, split.labels[split.objects], owners, np.arange(len(plan.groups)))

    areas, largest = pieces.areas(), np.zeros(len(plan.groups))
    np.maximum.at(largest, owners, areas)
    scraps = (owners == 0) | (areas < np.maximum(SCRAP * largest[owners], min_area))
    scraps[best_of_each(parents, np.where(owners > 0, areas, 0.0))] = False
    chains = pieces.borders
    sides = pieces.objects[np.column_stack((chains.left, chains.right))]
    inner = chains.sizes.perimeters * (parents[sides[:, 0]] == parents[sides[:, 1]])
    owners = given_away(owners, scraps, sides.ravel(), inner)[0]
    return _united(pieces, parents[pieces.objects], owners[pieces.objects], plan.groups)


def _united(
    split: Partition, parents: Indices, owners: Indices, groups: Indices
) -> tuple[Partition, Indices, Indices]:
    """One object for the regions of one parent and group that touch, with its parent and an owner."""
    keys = (parents * (groups.max() + 1) + groups[owners]) * (parents > 0)
    _, firsts, objects = np.unique(keys, return_index=True, return_inverse=True)
    united = replace(split, objects=objects, labels=firsts).merged().in_pieces()
    return united, parents[united.labels], owners[united.labels]


def _links(plan: CuttingPlan, outlines: Boundaries) -> Geometries:
    """Lines that take each loose end across an outline: straight on, or else back to where it was traced."""
    seams, is_loose = plan.seams, loose_ends(plan.seams)
    outwards = (tangents(seams, HEADING_STEPS)[seams.ends] * np.reshape((-1, 1), (2, 1, 1)))[is_loose]
    tips, traced = seams.xy[seams.ends[is_loose]], plan.traced.xy[seams.ends[is_loose]]
    links = _through(tips, tips + OVERSHOOT * outwards)
    short = np.ones(len(links), np.bool_)
    short[shapely.STRtree(links).query(lines_of(outlines), predicate="intersects")[1]] = False
    if not short.any():
        return links
    edges, origins = _through(outlines.xy, outlines.xy[outlines.following]), shapely.points(traced[short])
    ways = shapely.shortest_line(origins, edges[shapely.STRtree(edges).nearest(origins)])
    nearest = shapely.get_coordinates(ways)[1::2]
    beyond = nearest + 2 / GRID * np.sign(nearest - traced[short])  # so far that rounding cannot take it back
    links[short] = _through(tips[short], traced[short], beyond)
    return links


def _through(*points: Floats) -> Geometries:
    return np.asarray(shapely.linestrings(np.stack(points, axis=1)))


def _commonest(regions: LabelImage, owners: LabelImage, count: int) -> Indices:
    """The owner of most of the owned pixels in each of so many regions."""
    owned = (regions > 0) & (owners > 0)
    base = int(owners.max()) + 1
    pairs, votes = np.unique(regions[owned].astype(np.int64) * base + owners[owned], return_counts=True)
    region, owner = np.divmod(pairs, base)
    chosen, best = np.zeros(count, np.int64), best_of_each(region, votes.astype(np.float64))
    chosen[region[best]] = owner[best]
    return chosen
