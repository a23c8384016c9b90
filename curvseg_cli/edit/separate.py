"""Which pixels of a clump belong to which of its grains: --separate. docs/separate.md has the method.

A watershed cuts each object into basins, basins join unless a neck or a dim seam parts them, and an
object stays whole unless what is left looks like grains. Every test is a ratio, so none has a scale.
"""

from dataclasses import replace

import numpy as np

from curvseg_cli.edit.basins import Basins, Necks, watershed
from curvseg_cli.edit.cut import CuttingPlan, cut
from curvseg_cli.edit.distance import grown
from curvseg_cli.edit.seams import seams_between, smoothed
from curvseg_cli.geometry.edges import best_of_each
from curvseg_cli.geometry.partition import Partition
from curvseg_cli.jit.arrays import Flags, Floats, Indices, LabelImage, Pixels
from curvseg_cli.notices import listener
from curvseg_cli.raster.borders import painted

BYTES_PER_OBJECT_PIXEL = 250  # at the peak of the watershed
BUD = 0.25  # power of the ratio of two radii by which their neck must be narrower: a bump is not a grain
NOTCH = 0.5  # radians of flare from which a neck is a notch, as between equal discs 1.2 radii apart
CHANCE = 0.5  # standard deviations of a texture by which its dimmest path is dimmer than the whole
SEAM = 0.25  # of the brightness that is lost along a seam which marks a neck as clearly as a notch does
WAIST = 1.6  # times narrower that a neck must be which neither marks: worms and strokes vary in width
MISFIT = 1.15  # area of a grain's ellipse over its own: a square has 1.05, a half disc 1.06, an L 1.3 or more
ELONGATION = 4.0  # area of a grain over that of its inscribed disc; a stroke of a letter or a worm has more
WEDGE = 0.75  # of its circle: more than a square fills, 0.64, and less than a hexagon of packed grains, 0.83
UNSEEN = 0.85  # of a basin's brightness; a neck is about so much dimmer for the background blurred into it
SEAM_BLUR = 3.0  # px along a seam; the σ of the detail in which a watershed follows pixels and not the image


def separated(partition: Partition, brightness: Pixels | None, min_area: float, stairs: bool) -> Partition:
    """The map with its clumps cut into grains. Without `brightness`, only their shapes count.

    Parts keep their label. Of an instance only the largest does, and the rest get new ones.
    """
    whole = partition.in_pieces()
    regions = painted(whole.borders, whole.width, whole.height)
    objects = whole.objects.astype(np.int32)[regions]
    if brightness is not None and (filled := (whole.objects > 0) & (whole.levels == 0)).any():
        brightness = brightness + filled[regions]
    grains = _grains(objects, brightness)
    if not len(seams := seams_between(grains, objects)):
        return partition
    plan = CuttingPlan(smoothed(seams, SEAM_BLUR), seams, grains, np.arange(grains.max() + 1))
    parts, parents, _ = cut(whole, plan, min_area, stairs)
    if whole.labels is None:
        return replace(parts, labels=None).merged()
    labels = whole.labels[parents]
    if whole.instances:
        others = np.setdiff1d(np.arange(len(labels)), best_of_each(parents, parts.areas()))
        labels[others] = _unused(labels, len(others))
    return replace(parts, labels=labels).merged()


def _unused(labels: Indices, count: int) -> Indices:
    """So many new labels: those above the highest, or else the lowest that are free."""
    if labels.max() <= np.iinfo(np.int64).max - count:
        return np.asarray(labels.max() + np.arange(1, count + 1))
    return np.setdiff1d(np.arange(1, len(labels) + count + 1), labels)[:count]


def _grains(objects: LabelImage, coverage: Pixels | None) -> LabelImage:
    """The parts, numbered from 1, of those numbered objects that are clumps. All other pixels are 0."""
    pixels, parts = np.flatnonzero(objects), np.zeros(objects.shape, np.int32)
    if not len(pixels):
        return parts
    listener.get().reserve(BYTES_PER_OBJECT_PIXEL * len(pixels))
    members, basins, necks = watershed(objects, pixels, coverage)
    joined = np.arange(len(basins.radii))
    while (groups := _groups(basins, necks)) is not None:
        basins, necks, joined = basins.joined(groups), necks.joined(groups), groups[joined]
    parted = _in_clumps(basins)
    numbers, wedges = parted.cumsum() * parted, parted & _wedges(basins, necks)
    parts.flat[pixels] = (numbers * ~wedges)[joined][members]
    if not wedges.any():
        return parts
    unowned = np.zeros(objects.shape, np.bool_)
    unowned.flat[pixels] = wedges[joined][members]
    return grown(parts, unowned)


def _groups(basins: Basins, necks: Necks) -> Indices | None:
    """A number for each basin once it has joined a deeper one across its most open neck. None if all hold."""
    ordered = basins.radii[necks.first] <= basins.radii[necks.second]
    small, large = np.where(ordered, (necks.first, necks.second), (necks.second, necks.first))
    openness = _openness(basins, necks, small, large)
    most = np.ones(len(basins.radii))
    np.maximum.at(most, np.concatenate((small, large)), np.tile(openness, 2))
    crossed = openness == most[small]
    if not crossed.any():
        return None
    leaders = np.arange(len(most))
    leaders[small[crossed]] = large[crossed]
    while (leaders[leaders] != leaders).any():
        leaders = leaders[leaders]
    return np.unique(leaders, return_inverse=True)[1]


def _openness(basins: Basins, necks: Necks, small: Indices, large: Indices) -> Floats:
    """Under 1 where a neck is narrow, dim and notched enough to part the smaller basin from the larger."""
    width = necks.radii / basins.radii[small]
    imbalance = (basins.radii[large] / basins.radii[small]) ** BUD
    brightness = necks.brightness / np.minimum(basins.brightness[small], basins.brightness[large])
    by_chance = CHANCE * np.minimum(basins.textures[small], basins.textures[large])
    brightness = np.maximum(brightness, np.minimum(brightness + by_chance, 1))
    marks = necks.flares.clip(0) / NOTCH + (1 - brightness).clip(0) / SEAM
    smoothness = WAIST ** (1 - marks).clip(0)
    return np.asarray(width * imbalance * brightness * smoothness)


def _wedges(basins: Basins, necks: Necks) -> Flags:
    """Which basins are only the middle between three grains or more, where no gap was left.

    Such a one is smaller than they are, and too small for a disc of its own depth. No seam shows round it.
    """
    ends, others = np.concatenate((necks.first, necks.second)), np.concatenate((necks.second, necks.first))
    shown = np.tile(necks.brightness, 2) < UNSEEN * basins.brightness[ends]
    rivalled = np.bincount(ends, shown | (basins.areas[others] <= basins.areas[ends]), len(basins.radii)) > 0
    amid = np.bincount(ends, minlength=len(basins.radii)) > 2
    return np.asarray(amid & ~rivalled & (basins.areas < WEDGE * np.pi * basins.radii**2))


def _in_clumps(basins: Basins) -> Flags:
    """Which basins lie in a clump: an object with two grains or more, which make up most of it."""
    areas = basins.areas
    grains = (basins.ellipses < MISFIT * areas) & (areas < ELONGATION * np.pi * basins.radii**2)
    several = np.bincount(basins.objects, grains) > 1
    mostly = np.bincount(basins.objects, np.where(grains, areas, -areas)) > 0
    return np.asarray((several & mostly)[basins.objects])
