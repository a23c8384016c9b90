"""From outlines to pixels."""

import numpy as np
import shapely
from numpy.typing import NDArray

Plane = NDArray[np.float64]

BLUR_REACH = 4  # σ; the Gaussian's weight beyond is under a hundredth of a grey level


def coverage(shape: shapely.Geometry, width: int, height: int) -> Plane:
    """The exact share of each pixel that lies inside the shape."""
    inside = shapely.orient_polygons(shape.intersection(shapely.box(0, 0, width, height)))
    points, owners = shapely.get_coordinates(shapely.get_rings(shapely.get_parts(inside)), return_index=True)
    joined = owners[1:] == owners[:-1]
    begins, ends = _cut_at_pixels(points[:-1][joined], points[1:][joined])
    middles, heights = (begins + ends) / 2, begins[:, 1] - ends[:, 1]
    columns, rows = np.minimum(middles.astype(int), (width - 1, height - 1)).T
    # A piece of edge covers the trapezium on its right in its own pixel, and its full height in all further.
    changes, left = np.zeros((height, width + 1)), middles[:, 0] - columns
    np.add.at(changes, (rows, columns), heights * (1 - left))
    np.add.at(changes, (rows, columns + 1), heights * left)
    return changes.cumsum(axis=1, out=changes).clip(0, 1, out=changes)[:, :-1]


def _cut_at_pixels(begins: Plane, ends: Plane) -> tuple[Plane, Plane]:
    """The same edges in pieces that each stay within one pixel."""
    numbers = np.arange(len(begins))
    edges, shares = [numbers, numbers], [np.zeros(len(begins)), np.ones(len(begins))]
    for a, b in zip(begins.T, ends.T, strict=True):
        first = np.floor(np.minimum(a, b))
        counts = (np.floor(np.maximum(a, b)) - first).astype(int)
        cut = numbers.repeat(counts)
        lines = first[cut] + 1 + np.arange(len(cut)) - (counts.cumsum() - counts)[cut]
        edges.append(cut)
        shares.append((lines - a[cut]) / (b - a)[cut])
    edge, share = np.concatenate(edges), np.concatenate(shares)
    order = np.lexsort((share, edge))
    edge, share = edge[order], share[order]
    points, joined = begins[edge] + share[:, None] * (ends - begins)[edge], edge[1:] == edge[:-1]
    return points[:-1][joined], points[1:][joined]


def blurred(plane: Plane, sigma: float) -> Plane:
    """The plane through a Gaussian lens of `sigma` px."""
    reach = int(BLUR_REACH * sigma) + 1
    weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    plane = np.pad(plane, reach, mode="edge")
    for axis in (0, 1):
        plane = np.apply_along_axis(np.convolve, axis, plane, weights / weights.sum(), "valid")
    return plane


def eight_bit(plane: Plane) -> NDArray[np.uint8]:
    """Grey values from 0..1."""
    return np.rint(255 * plane.clip(0, 1)).astype(np.uint8)
