"""The lines along which an object is to be cut: open chains, with a point for each side of a pixel."""

import numpy as np

from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.jit.arrays import Flags, Floats, Indices, LabelImage
from curvseg_cli.raster.borders import trace_borders
from curvseg_cli.units import TINY


def seams_between(parts: LabelImage, objects: LabelImage) -> Boundaries:
    """Wherever two parts of one object meet. Part 0 is nobody's."""
    borders = trace_borders(parts, limit=4 * parts.size)
    borders = borders.take(borders.uses == 2)
    seams = borders.subdivided(np.maximum(borders.sizes.edges.astype(np.int64), 1))
    (edges,) = seams.sizes.edges.nonzero()
    along = seams.xy[seams.following[edges]] - seams.xy[edges]
    middles, normals = seams.xy[edges] + along / 2, along[:, ::-1] * (-0.5, 0.5)
    left, right = (
        objects[tuple(side.astype(np.int64).T[::-1])] for side in (middles + normals, middles - normals)
    )
    return seams.take(np.bincount(seams.owners[edges], left == right, len(seams)) > 0).opened()


def loose_ends(seams: Boundaries) -> Flags:
    """Which of the `ends` lie on an outline. Three seams meet anywhere else, or one meets itself."""
    junctions = seams.junctions
    return np.asarray((np.bincount(junctions.ravel())[junctions] < 3) & (junctions[0] != junctions[1]))


def extents(seams: Boundaries) -> tuple[Indices, Indices, Indices]:
    """Each point's index, and those of the first and last point of its seam."""
    return np.arange(seams.points), seams.ends[0, seams.owners], seams.ends[1, seams.owners]


def tangents(seams: Boundaries, steps: int) -> Floats:
    """Unit vectors along the seams, taken over so many steps to either side."""
    behind, ahead = _window(seams, steps)
    chords = seams.xy[ahead] - seams.xy[behind]
    return np.asarray(chords / np.hypot(*chords.T).clip(TINY)[:, None])


def means(seams: Boundaries, values: Floats, steps: int) -> Floats:
    """The mean of (n, m) values over so many steps to either side of each point."""
    sums, (first, last) = np.cumsum(values, axis=0, dtype=np.float64), _window(seams, steps)
    return np.asarray((sums[last] - sums[first] + values[first]) / (last - first + 1)[:, None])


def smoothed(seams: Boundaries, sigma: float) -> Boundaries:
    """Blurred along the seams by `sigma` steps. The ends stay."""
    points = seams.xy
    for _ in range(round(2 * sigma**2)):
        points = (points[seams.preceding] + 2 * points + points[seams.following]) / 4
        points[seams.ends] = seams.xy[seams.ends]
    return seams.at(points)


def _window(seams: Boundaries, steps: int) -> tuple[Indices, Indices]:
    points, firsts, lasts = extents(seams)
    return np.maximum(points - steps, firsts), np.minimum(points + steps, lasts)
