"""The largest and smallest width that a pair of calipers finds. By hand: shapely has neither for arrays."""

import numpy as np
import shapely
from numpy.typing import NDArray

from curvseg_cli.geometry.edges import edges_of

STRIDE = 8.0  # between the headings of one hull and the next; more than a whole turn


def feret_diameters(hulls: NDArray[np.object_]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """For each convex polygon. Both widths are between an edge and the vertex opposite to it."""
    starts, ends, owners = edges_of(shapely.orient_polygons(hulls))
    dx, dy = (ends - starts).T
    headings = np.arctan2(dy, dx) % (2 * np.pi)
    order = np.lexsort((headings, owners))
    backwards = (headings + np.pi) % (2 * np.pi)
    opposite = np.searchsorted((owners * STRIDE + headings)[order], owners * STRIDE + backwards)

    counts = np.bincount(owners, minlength=len(hulls))
    firsts = np.cumsum(counts) - counts
    lengths, widths = np.zeros((2, len(owners)))
    for shift in (-1, 0, 1):  # with its neighbours, since parallel edges tie
        rank = (opposite + shift - firsts[owners]) % counts[owners]
        x, y = (starts[order[firsts[owners] + rank]] - starts).T
        lengths = np.maximum.reduce([lengths, np.hypot(x, y), np.hypot(x - dx, y - dy)])
        widths = np.maximum(widths, (dx * y - dy * x) / np.hypot(dx, dy))
    return np.maximum.reduceat(lengths, firsts), np.minimum.reduceat(widths, firsts)
