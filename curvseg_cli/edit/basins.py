"""The basins of a watershed and the necks between them, as tables that stay true when basins are joined."""

from typing import NamedTuple

import numpy as np

from curvseg_cli.edit.distance import depths
from curvseg_cli.edit.kernels.watershed import find_peaks
from curvseg_cli.geometry.edges import best_of_each
from curvseg_cli.jit.arrays import Floats, Indices, LabelImage, Pixels
from curvseg_cli.raster.blur import blur

STAIRS = 1.0  # px; the σ that takes the pixels' stairs off the depths, and their noise off the brightness
TEXTURE = 0.25  # of the mean depth, or a twelfth of a disc's radius: the σ below which a dim spot is no seam
WIDE = 50.0  # px; the σ from which running means are the quicker blur
DIMMEST = 0.1  # of the contrast; keeps ratios of brightness finite
RIM = 0.3  # px by which the outline is nearer than the nearest pixel's centre beyond it, over all slopes
FLARE_REACH = 1.25  # half widths of a neck, and a pixel: near enough to see a notch, and not the next one
FLARE_SAMPLES = 48  # round that circle, which tells angles of a degree or two
PIXEL_VARIANCE = 1 / 12  # px²; of a pixel about its centre


class Basins(NamedTuple):
    """Sets of pixels, with one value each."""

    objects: Indices  # the object that it lies in
    radii: Floats  # px; its greatest depth
    sums: Floats  # (9, n): of 1, x, y, x², xy, y², and of depth × 1, brightness and its square

    @property
    def areas(self) -> Floats:
        return np.asarray(self.sums[0])

    @property
    def brightness(self) -> Floats:
        return np.asarray(self.sums[7] / self.sums[6])

    @property
    def textures(self) -> Floats:
        """The standard deviation of the brightness, as a share of it."""
        variances = self.sums[8] / self.sums[6] / self.brightness**2 - 1
        return np.asarray(np.sqrt(variances.clip(0)))

    @property
    def ellipses(self) -> Floats:
        """The area of the ellipse with the same second moments, which no shape exceeds."""
        x, y, xx, xy, yy = self.sums[1:6] / self.areas
        variances = (xx - x * x + PIXEL_VARIANCE) * (yy - y * y + PIXEL_VARIANCE)
        return np.asarray(4 * np.pi * np.sqrt(variances - (xy - x * y) ** 2))

    def joined(self, groups: Indices) -> "Basins":
        """One basin for each group. Groups are numbered from 0, with none left out."""
        objects, radii = np.empty(groups.max() + 1, np.int64), np.zeros(groups.max() + 1)
        objects[groups] = self.objects
        np.maximum.at(radii, groups, self.radii)
        return Basins(objects, radii, _totals(groups, self.sums))


class Necks(NamedTuple):
    """Where two basins meet, with one value each."""

    first: Indices  # the basin with the lower number
    second: Indices
    radii: Floats  # px; its greatest depth, which is half its width
    flares: Floats  # radians by which the outline turns away from it on either side; 0 in a straight strip
    sums: Floats  # (2, n): along it, of depth and depth × brightness

    @property
    def brightness(self) -> Floats:
        return np.asarray(self.sums[1] / self.sums[0])

    def joined(self, groups: Indices) -> "Necks":
        """One neck for each two groups of basins that meet."""
        first, second = np.sort((groups[self.first], groups[self.second]), axis=0)
        kept = np.flatnonzero(first != second)
        pairs = np.unique((first * len(groups) + second)[kept], return_inverse=True)[1]
        deepest = kept[best_of_each(pairs, self.radii[kept])]
        sums = _totals(pairs, self.sums[:, kept])
        return Necks(first[deepest], second[deepest], self.radii[deepest], self.flares[deepest], sums)


def _totals(groups: Indices, sums: Floats) -> Floats:
    return np.array([np.bincount(groups, terms) for terms in sums], np.float64)


def watershed(objects: LabelImage, pixels: Indices, coverage: Pixels | None) -> tuple[Indices, Basins, Necks]:
    """The basin of each of the objects' pixels, which climb to the peaks of depth × brightness."""
    exact = depths(objects)
    depth = relief = blur(exact, STAIRS)
    if coverage is not None:
        sigma = max(STAIRS, TEXTURE * float(depth.flat[pixels].mean()))
        # Clipped, since the darkness between two bright spots in a nucleus is no seam.
        relief = depth * _wide_blur(coverage.clip(0, 1), sigma).clip(DIMMEST)
    peaks = np.empty(objects.size, np.int64)
    find_peaks(relief, objects, pixels, peaks)
    reached = peaks[pixels]
    members = np.searchsorted(pixels[reached == pixels], reached)

    basins = _basins(members, pixels, objects, depth, relief)
    peaks[pixels] = members
    return members, basins, _necks(peaks, pixels, objects, exact, depth, relief)


def _wide_blur(image: Pixels, sigma: float) -> Pixels:
    """A wide Gaussian is three running means, whose cost does not grow with their width."""
    if sigma <= WIDE:
        return blur(image, sigma)
    for _ in range(6):  # along each axis in turn
        sums, places = np.zeros((len(image) + 1, image.shape[1])), np.arange(len(image))
        np.cumsum(image, axis=0, dtype=np.float64, out=sums[1:])
        first, beyond = (places - round(sigma)).clip(0), (places + round(sigma) + 1).clip(max=len(image))
        image = ((sums[beyond] - sums[first]) / (beyond - first)[:, None]).T.astype(np.float32, order="C")
    return image


def _basins(members: Indices, pixels: Indices, objects: LabelImage, depth: Pixels, relief: Pixels) -> Basins:
    y, x = np.divmod(pixels, objects.shape[1])
    deep, height = depth.ravel()[pixels], relief.ravel()[pixels]
    factors = ((x, 1), (y, 1), (x, x), (x, y), (y, y), (deep, 1), (height, 1), (height, height / deep))
    sums = np.array([np.bincount(members), *(np.bincount(members, a * b) for a, b in factors)], np.float64)
    holders, radii = np.empty(sums.shape[1], np.int64), np.zeros(sums.shape[1], np.float32)
    holders[members] = objects.ravel()[pixels]
    np.maximum.at(radii, members, deep)
    return Basins(holders, radii.astype(np.float64), sums)


def _meeting_pixels(members: Indices, objects: LabelImage, pixels: Indices) -> Indices:
    """(2, n): pixels of one object, side by side in different basins."""
    width = objects.shape[1]
    owners, pairs = objects.ravel(), []
    for step, has_neighbour in ((1, pixels % width < width - 1), (width, pixels < objects.size - width)):
        here = pixels[has_neighbour]
        here = here[(owners[here] == owners[here + step]) & (members[here] != members[here + step])]
        pairs.append((here, here + step))
    return np.concatenate(pairs, axis=1)


def _necks(
    members: Indices, pixels: Indices, objects: LabelImage, exact: Pixels, depth: Pixels, relief: Pixels
) -> Necks:
    pairs = _meeting_pixels(members, objects, pixels)
    first, second = np.sort(members[pairs], axis=0)
    terms = np.array([image.ravel()[pairs].mean(axis=0) for image in (depth, relief)], np.float64)
    necks = np.unique(first * depth.size + second, return_inverse=True)[1]
    deepest = best_of_each(necks, terms[0])
    flares = _flares(pairs[:, deepest], objects, exact)
    return Necks(first[deepest], second[deepest], terms[0, deepest], flares, _totals(necks, terms))


def _flares(saddles: Indices, objects: LabelImage, depth: Pixels) -> Floats:
    """From how much of a circle about each pair of pixels lies in their object. A bend adds nothing."""
    rows, columns = np.divmod(saddles, depth.shape[1])
    half_widths = depth.ravel()[saddles].mean(axis=0) - RIM
    radii = FLARE_REACH * half_widths + 1
    circle = np.exp(2j * np.pi * np.arange(FLARE_SAMPLES) / FLARE_SAMPLES)
    places = (columns + 1j * rows).mean(axis=0)[:, None] + radii[:, None] * circle
    owners = objects.ravel()[saddles[0], None]
    angles = np.pi / 2 * _shares(objects, owners, places.real, places.imag).mean(axis=1)
    return np.asarray(np.arctan2(radii * np.sin(angles) - half_widths, radii * np.cos(angles)))


def _shares(objects: LabelImage, owners: LabelImage, columns: Floats, rows: Floats) -> Floats:
    """How far each place between pixels is its owner's, bilinearly. Other objects count as background."""
    height, width = objects.shape
    shares = np.zeros(columns.shape)
    for row in (np.floor(rows), np.floor(rows) + 1):
        for column in (np.floor(columns), np.floor(columns) + 1):
            found = objects[row.clip(0, height - 1).astype(int), column.clip(0, width - 1).astype(int)]
            shares += (found == owners) * (1 - np.abs(rows - row)) * (1 - np.abs(columns - column))
    return shares
