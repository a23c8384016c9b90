"""--start with outlines that are to stay apart: sharing out among them the objects that the flow found."""

import numpy as np
import shapely

from curvseg_cli.geometry.edges import edges_of
from curvseg_cli.jit.arrays import Flags, Geometries, Indices, LabelImage, Pixels
from curvseg_cli.raster.blur import blur
from curvseg_cli.read.picture import Grey
from curvseg_cli.regions.cut import Plan, cut
from curvseg_cli.regions.distance import depths, grown
from curvseg_cli.regions.objects import Objects, held_pixels, meant_pairs, numbered
from curvseg_cli.regions.seams import Seams
from curvseg_cli.regions.snap import Scene, snapped_to_edges

STAIRS = 1.5  # px along a seam; the σ that smooths the stairs of a mask
ON_BORDER = 0.75  # px; a corner of the pixels along a border lies within half a diagonal of it
NOISE = 0.7  # px; the σ that lets neighbouring pixels share their noise, and keeps a line of 1 px
REACH = 1.5  # mean depths, or half the radius of a disc: how far a border may move
LEAST_REACH, MOST_REACH = 3.0, 12.0  # px; a careful hand is off by the one, and the other bounds the work
ATTEMPTS = 3  # at cutting; holding one outline's borders may squeeze out its neighbour


def shared_out(
    objects: Geometries, start: Objects, grey: Grey, min_area: float, warnings: list[str]
) -> Objects:
    """The objects, cut into a part for each start outline that was meant for them, with its label."""
    found = numbered(objects, grey.shape)
    pairs, groups = meant_pairs(start.polygons, found), np.concatenate(([0], _groups(start)))
    owners = _owners(found, start.polygons, pairs)
    seams = moved = Seams.between(groups.astype(np.int32)[owners], found)
    if len(seams):
        seams = _as_given(seams, start.polygons)
        moved = _on_edges(seams, found, owners, grey)
    for _ in range(ATTEMPTS):
        pieces = cut(objects, Plan(moved, owners, groups), min_area)
        outlines, unowned = pieces.owners - 1, pieces.owners == 0
        outlines[unowned] = shapely.STRtree(start.polygons).nearest(pieces.polygons[unowned])
        lost = np.setdiff1d(groups[pairs[0] + 1], groups[outlines + 1])
        if not len(lost):
            break
        held = seams.bordering(np.isin(groups, lost)[owners])  # edges squeezed these out: their borders stay
        moved = seams.moved(np.where(held[:, None], seams.points, moved.points))
    else:
        warnings.append(
            f"{len(lost)} of the outlines from --start were too small to stay apart from a neighbour"
        )
    return start.take(outlines)._replace(polygons=pieces.polygons)


def _groups(start: Objects) -> Indices:
    """A number from 1 for each outline. Those of one label may grow together, unless they touch already."""
    labels = np.zeros(len(start.polygons), np.int64) if start.labels is None else start.labels
    groups = np.unique(labels, return_inverse=True)[1] + 1
    alike = start.touching_alike()
    groups[alike] = groups.max() + 1 + np.arange(len(alike))
    return groups


def _owners(found: LabelImage, outlines: Geometries, pairs: tuple[Indices, Indices]) -> LabelImage:
    """For each pixel of the numbered objects, 1 + the index of the nearest outline that was meant for it."""
    given, base = _painted(outlines, found.shape), int(found.max()) + 1
    held = np.flatnonzero(given)
    codes = given.flat[held].astype(np.int64) * base + found.flat[held]
    given.flat[held[~np.isin(codes, (pairs[0] + 1) * base + pairs[1] + 1)]] = 0
    return grown(given, found > 0)


def _on_edges(seams: Seams, found: LabelImage, owners: LabelImage, grey: Grey) -> Seams:
    scene = Scene(_scaled(grey, found > 0), depths(found), depths(owners))
    reach = np.clip(REACH * scene.part_depth[owners > 0].mean(), LEAST_REACH, MOST_REACH)
    return snapped_to_edges(seams, scene, float(reach))


def _scaled(grey: Grey, inside: Flags) -> Pixels:
    """The picture with a contrast of 1. The field will not do: its levels follow each object's brightness."""
    level = grey.mean(where=inside, dtype=np.float64)
    background = grey.min() if inside.all() else np.median(grey[~inside])
    image = np.asarray((grey - level) / (abs(level - background) or 1.0), np.float32)
    return blur(image, NOISE)


def _painted(outlines: Geometries, shape: tuple[int, ...]) -> LabelImage:
    """The outlines' numbers. What two of them hold is nobody's, unless it is most of one of them."""
    pixels, holders = held_pixels(outlines, shape[1])
    alone = np.bincount(pixels)[pixels] == 1
    covered = np.bincount(holders, np.where(alone, 1.0, -1.0))[holders] < 0
    image = np.zeros(shape, np.int32)
    for kept in (alone, covered):
        image.flat[pixels[kept]] = holders[kept] + 1
    return image


def _as_given(seams: Seams, outlines: Geometries) -> Seams:
    """Smooth seams, which lie on the outlines where they follow those, unless the outlines are stairs."""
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
