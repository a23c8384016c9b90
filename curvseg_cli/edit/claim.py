"""--start with outlines that are to stay apart: sharing out among them the objects that the flow found."""

from dataclasses import replace

import numpy as np
import shapely

from curvseg_cli.edit.cut import CuttingPlan, cut
from curvseg_cli.edit.distance import depths, grown
from curvseg_cli.edit.seams import seams_between, smoothed
from curvseg_cli.edit.snap import Surroundings, snapped_to_edges
from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.edges import edges_of
from curvseg_cli.geometry.partition import Partition
from curvseg_cli.jit.arrays import Flags, Geometries, Indices, LabelImage, Pixels
from curvseg_cli.raster.blur import blur
from curvseg_cli.raster.borders import painted
from curvseg_cli.raster.scanline import held_pixels
from curvseg_cli.read.picture import Grey
from curvseg_cli.regions.start import StartOutlines
from curvseg_cli.remarks import Remark

STAIRS = 1.5  # px along a seam; the σ that smooths the stairs of a mask
ON_BORDER = 0.75  # px; a corner of the pixels along a border lies within half a diagonal of it
NOISE = 0.7  # px; the σ that lets neighbouring pixels share their noise, and keeps a line of 1 px
REACH = 1.5  # mean depths, or half the radius of a disc: how far a border may move
LEAST_REACH, MOST_REACH = 3.0, 12.0  # px; a careful hand is off by the one, and the other bounds the work
ATTEMPTS = 3  # at cutting; holding one outline's borders may squeeze out its neighbour


def shared_out(
    partition: Partition, start: StartOutlines, grey: Grey, min_area: float, stairs: bool
) -> tuple[Partition, list[Remark]]:
    """The objects, cut into a part for each start outline that was meant for them, with its label."""
    whole = partition.in_pieces()
    found = whole.objects.astype(np.int32)[painted(whole.borders, whole.width, whole.height)]
    pairs, groups = start.meant_pairs(found), np.append(0, _groups(start))
    owners = _owners(found, start.polygons, pairs)
    traced = given = moved = seams_between(groups.astype(np.int32)[owners], found)
    if len(traced):
        given = _as_given(traced, start.polygons)
        moved = _on_edges(given, found, owners, grey)
    for _ in range(ATTEMPTS):
        parts, _, claims = cut(whole, CuttingPlan(moved, traced, owners, groups), min_area, stairs)
        outlines = claims[1:] - 1
        if (unowned := outlines < 0).any():
            outlines[unowned] = shapely.STRtree(start.polygons).nearest(parts.polygons()[unowned])
        lost = np.setdiff1d(groups[pairs[0] + 1], groups[outlines + 1])
        if not len(lost):
            break
        held = _bordering(
            traced, np.isin(groups, lost)[owners]
        )  # edges squeezed these out: their borders stay
        moved = given.at(np.where(held[:, None], given.xy, moved.xy))
    labels = None if start.labels is None else np.append(0, start.labels[outlines])
    remark = Remark(f"{len(lost)} of the outlines from --start were too small to stay apart from a neighbour")
    shared = replace(parts, labels=labels, instances=start.file.kind == "instances")
    return shared.merged(), [remark] if len(lost) else []


def _groups(start: StartOutlines) -> Indices:
    """A number from 1 for each outline. Those of one label may grow together, unless they touch already."""
    labels = np.zeros(len(start.polygons), np.int64) if start.labels is None else start.labels
    groups = np.unique(labels, return_inverse=True)[1] + 1
    alike = start.touching_alike()
    groups[alike] = groups.max() + 1 + np.arange(len(alike))
    return groups


def _bordering(traced: Boundaries, pixels: Flags) -> Flags:
    """The points that lie at a corner of one of these pixels."""
    padded, (column, row) = np.pad(pixels, 1), traced.xy.astype(np.int64).T
    return np.asarray(np.any([padded[row + down, column + on] for down in (0, 1) for on in (0, 1)], axis=0))


def _owners(found: LabelImage, outlines: Geometries, pairs: tuple[Indices, Indices]) -> LabelImage:
    """For each pixel of the numbered objects, 1 + the index of the nearest outline that was meant for it."""
    given, base = _painted(outlines, found.shape), int(found.max()) + 1
    held = np.flatnonzero(given)
    codes = given.flat[held].astype(np.int64) * base + found.flat[held]
    given.flat[held[~np.isin(codes, (pairs[0] + 1) * base + pairs[1] + 1)]] = 0
    return grown(given, found > 0)


def _on_edges(seams: Boundaries, found: LabelImage, owners: LabelImage, grey: Grey) -> Boundaries:
    images = Surroundings(_scaled(grey, found > 0), depths(found), depths(owners))
    reach = np.clip(REACH * images.part_depth[owners > 0].mean(), LEAST_REACH, MOST_REACH)
    return snapped_to_edges(seams, images, float(reach))


def _scaled(grey: Grey, inside: Flags) -> Pixels:
    """The picture with a contrast of 1. The coverage will not do, as its levels follow each object."""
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


def _as_given(seams: Boundaries, outlines: Geometries) -> Boundaries:
    """Smooth seams, which lie on the outlines where they follow those, unless the outlines are stairs."""
    smooth = smoothed(seams, STAIRS)
    starts, ends, _ = edges_of(outlines)
    if not (starts % 1).any() and (starts == ends).any(axis=1).all():
        return smooth
    edges = np.asarray(shapely.linestrings(np.stack((starts, ends), axis=1)))
    corners = np.asarray(shapely.points(seams.xy))
    corner, edge = shapely.STRtree(edges).query_nearest(corners, max_distance=ON_BORDER, all_matches=False)
    points = smooth.xy.copy()
    points[corner] = shapely.get_coordinates(shapely.shortest_line(corners[corner], edges[edge]))[1::2]
    return seams.at(points)
