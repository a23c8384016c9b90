"""Which pixels of a clump belong to which of its grains: --separate. docs/separate.md has the method.

A watershed cuts each object into basins, basins join unless a neck or a dim seam parts them, and an
object stays whole unless what is left looks like grains. Every test is a ratio, so none has a scale.
"""

from typing import NamedTuple

import numpy as np

from curvseg_cli.jit.arrays import Flags, Floats, Indices, Pixels
from curvseg_cli.raster.blur import blur
from curvseg_cli.regions.cut import Plan, numbered
from curvseg_cli.regions.distance import depths
from curvseg_cli.regions.kernels.watershed import Numbers, find_peaks
from curvseg_cli.regions.seams import Geometries, Seams

STAIRS = 1.0  # px; the σ that takes the pixels' stairs off the depths, and their noise off the brightness
TEXTURE = 0.25  # of the mean depth, or a twelfth of a disc's radius: the σ below which a dim spot is no seam
DIMMEST = 0.1  # of the contrast; keeps ratios of brightness finite
NECK = 0.9  # of a grain's width; two equal discs have such a neck once their centres are 0.9 radii apart
BUD = 0.25  # power of the ratio of two radii by which the neck must be narrower: a bump is not a grain
MISFIT = 1.15  # area of a grain's ellipse over its own: a square has 1.05, a half disc 1.06, an L 1.3 or more
ELONGATION = 4.0  # area of a grain over that of its inscribed disc; a stroke of a letter or a worm has more
SEAM_BLUR = 3.0  # px along a seam; the σ of the detail in which a watershed follows pixels and not the image


class Parts(NamedTuple):
    """Sets of pixels, with one value each."""

    objects: Indices  # the object that it lies in
    radii: Floats  # px; its greatest depth
    sums: Floats  # (8, n): over its pixels, of 1, x, y, x², xy, y², depth and depth × brightness


class Necks(NamedTuple):
    """Where two parts meet, with one value each."""

    first: Indices
    second: Indices
    radii: Floats  # px; its greatest depth, which is half the width of the neck
    sums: Floats  # (2, n): along it, of depth and depth × brightness


def parting_plan(polygons: Geometries, shape: tuple[int, ...], coverage: Pixels | None) -> Plan:
    """How to cut the clumps among some objects. Without `coverage`, only their shapes count."""
    objects = numbered(polygons, shape)
    parts = separated(objects, coverage)
    return Plan(Seams.between(parts, objects).smoothed(SEAM_BLUR), parts, np.arange(parts.max() + 1))


def separated(objects: Numbers, coverage: Pixels | None) -> Numbers:
    """The parts, numbered from 1, of those numbered objects that are clumps. All other pixels are 0."""
    pixels = np.flatnonzero(objects)
    numbers = np.zeros(objects.shape, np.int32)
    if not len(pixels):
        return numbers
    depth = depths(objects)
    blur(depth, STAIRS, depth)
    relief = depth if coverage is None else depth * _brightness(coverage, float(depth.flat[pixels].mean()))
    basins = _basins(relief, objects, pixels)
    numbers.flat[pixels] = basins
    parts = _measured_parts(basins, pixels, objects, depth, relief)
    necks = _measured_necks(numbers, objects, depth, relief)
    while len(groups := _groups(parts, necks)):
        parts, necks, basins = _joined_parts(parts, groups), _joined_necks(necks, groups), groups[basins]
    parted = _in_clumps(parts)
    numbers.flat[pixels] = (parted.cumsum() * parted)[basins]
    return numbers


def _brightness(coverage: Pixels, mean_depth: float) -> Pixels:
    smooth = blur(coverage, max(STAIRS, TEXTURE * mean_depth), np.empty_like(coverage))
    return smooth.clip(DIMMEST, None, out=smooth)


def _basins(relief: Pixels, objects: Numbers, pixels: Indices) -> Indices:
    """For each of the pixels, the number from 0 of the peak that it climbs to."""
    peaks = np.empty(objects.size, np.int64)
    find_peaks(relief, objects, pixels, peaks)
    reached = peaks[pixels]
    return np.searchsorted(pixels[reached == pixels], reached)


def _measured_parts(
    basins: Indices, pixels: Indices, objects: Numbers, depth: Pixels, relief: Pixels
) -> Parts:
    y, x = np.divmod(pixels, objects.shape[1])
    deep = depth.flat[pixels].astype(np.float64)
    terms = np.array([np.ones(len(x)), x, y, x * x, x * y, y * y, deep, relief.flat[pixels]])
    return _joined_parts(Parts(objects.flat[pixels].astype(np.int64), deep, terms), basins)


def _measured_necks(basins: Numbers, objects: Numbers, depth: Pixels, relief: Pixels) -> Necks:
    width, flat, owners = objects.shape[1], basins.ravel(), objects.ravel()
    left, upper = (np.flatnonzero((flat[s:] != flat[:-s]) & (owners[s:] == owners[:-s])) for s in (1, width))
    left = left[left % width < width - 1]
    here, there = np.concatenate((left, upper)), np.concatenate((left + 1, upper + width))
    terms = np.array([(image.flat[here] + image.flat[there]) / 2 for image in (depth, relief)], np.float64)
    return _joined_necks(Necks(flat[here], flat[there], terms[0], terms), np.arange(flat.max() + 1))


def _groups(parts: Parts, necks: Necks) -> Indices:
    """A new number for each part, once each has joined a deeper one across its weakest seam, if that is weak.

    Empty if no seam is weak.
    """
    ordered = parts.radii[necks.first] <= parts.radii[necks.second]
    small, large = np.where(ordered, (necks.first, necks.second), (necks.second, necks.first))
    brightness = parts.sums[-1] / parts.sums[-2]
    dimming = necks.sums[1] / necks.sums[0] / np.minimum(brightness[small], brightness[large])
    widths = necks.radii / parts.radii[small] * (parts.radii[large] / parts.radii[small]) ** BUD * dimming
    widest = np.full(len(parts.radii), NECK)
    np.maximum.at(widest, np.concatenate((small, large)), np.tile(widths, 2))
    weak = widths == widest[small]
    if not weak.any():
        return np.empty(0, np.int64)
    leaders = np.arange(len(widest))
    leaders[small[weak]] = large[weak]
    while (leaders[leaders] != leaders).any():
        leaders = leaders[leaders]
    return np.unique(leaders, return_inverse=True)[1]


def _joined_parts(parts: Parts, groups: Indices) -> Parts:
    objects = np.empty(groups.max() + 1, np.int64)
    objects[groups] = parts.objects
    return Parts(objects, *_gathered(groups, parts.radii, parts.sums))


def _joined_necks(necks: Necks, groups: Indices) -> Necks:
    """One neck for each two groups that meet, with the lower number first."""
    first, second = np.sort((groups[necks.first], groups[necks.second]), axis=0)
    kept = first != second
    pairs, joined = np.unique((first * len(groups) + second)[kept], return_inverse=True)
    return Necks(*np.divmod(pairs, len(groups)), *_gathered(joined, necks.radii[kept], necks.sums[:, kept]))


def _gathered(groups: Indices, radii: Floats, sums: Floats) -> tuple[Floats, Floats]:
    greatest = np.zeros(groups.max(initial=-1) + 1)
    np.maximum.at(greatest, groups, radii)
    return greatest, np.array([np.bincount(groups, terms) for terms in sums], np.float64)


def _in_clumps(parts: Parts) -> Flags:
    """Which parts lie in a clump: an object with two grains or more, which make up most of it."""
    areas = parts.sums[0]
    x, y, xx, xy, yy = parts.sums[1:6] / areas
    own_variance = 1 / 12  # px²; of a pixel about its centre
    determinants = (xx - x * x + own_variance) * (yy - y * y + own_variance) - (xy - x * y) ** 2
    ellipses = 4 * np.pi * np.sqrt(determinants)  # the areas of those with the same second moments
    grains = (ellipses < MISFIT * areas) & (areas < ELONGATION * np.pi * parts.radii**2)
    several = np.bincount(parts.objects, grains) > 1
    mostly = np.bincount(parts.objects, np.where(grains, areas, -areas)) > 0
    clumps: Flags = (several & mostly)[parts.objects]
    return clumps
