"""Smooth outlines through a few points."""

from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import NDArray

Points = NDArray[np.float64]

SAMPLES = 24  # on the arc between two given points: its chords then sag by about 0.01 px
SAG = 0.01  # px that a finished outline may give up to save vertices
GRID = 0.001  # px; the outline is rounded to this before it is drawn, so its file is the exact truth


def outline(text: str) -> shapely.Polygon:
    """The closed curve through the points `x,y`. It has a corner at the first, and at each `x,y!`."""
    words = text.split()
    points = np.array([word.rstrip("!").split(",") for word in [*words, words[0]]], np.float64)
    corners = sorted({0, len(words), *(at for at, word in enumerate(words) if word.endswith("!"))})
    return shapely.Polygon(np.concatenate([_spline(points[a : b + 1]) for a, b in pairwise(corners)]))


def finished(*parts: shapely.Geometry) -> shapely.Geometry:
    """The union of the parts, as it is drawn and stored."""
    return shapely.orient_polygons(shapely.set_precision(shapely.union_all(parts).simplify(SAG), GRID))


def _spline(points: Points) -> Points:
    """A cubic spline by chord length whose end arcs are parabolas, without its last point."""
    if len(points) == 2:
        return points[:1]
    spans = np.hypot(*np.diff(points, axis=0).T)
    slopes = np.diff(points, axis=0) / spans[:, None]
    system, jumps = np.zeros((len(points), len(points))), np.zeros_like(points)
    system[0, :2] = system[-1, -2:] = 1, -1
    for i in range(1, len(spans)):
        system[i, i - 1 : i + 2] = spans[i - 1], 2 * (spans[i - 1] + spans[i]), spans[i]
        jumps[i] = 6 * (slopes[i] - slopes[i - 1])
    bends = np.linalg.solve(system, jumps)
    t = np.linspace(0, 1, SAMPLES, endpoint=False)[:, None, None]
    chords = (1 - t) * points[:-1] + t * points[1:]
    bulges = (((1 - t) ** 3 - (1 - t)) * bends[:-1] + (t**3 - t) * bends[1:]) * spans[:, None] ** 2 / 6
    return (chords + bulges).swapaxes(0, 1).reshape(-1, 2)
