"""Slow, obvious twins of the fit's kernels, for one ring of (n, 2) points. They share no code with them."""

from itertools import pairwise

import numpy as np
import shapely

TETHER = 0.01
GAUSS = 0.5 + np.array([-1, 1]) / 12**0.5  # two points on an edge that integrate its quadratics exactly


def stretch(points, first, last):
    return points[np.arange(first, last + 1 + len(points) * (last <= first)) % len(points)]


def line(points, first, last):
    """The unit normal, the offset, the length and ∫ distance² ds of a stretch's best line."""
    corners = stretch(points, first, last)
    edges = np.diff(corners, axis=0)
    spots = np.concatenate([corners[:-1] + share * edges for share in GAUSS])
    weights = np.tile(np.hypot(*edges.T) / 2, 2)
    variances, axes = np.linalg.eigh(np.cov(spots.T, aweights=weights, bias=True))
    normal = axes[:, 0]
    return normal, np.average(spots, 0, weights) @ normal, weights.sum(), variances[0] * weights.sum()


def lines(points, breaks):
    return [line(points, first, last) for first, last in pairwise([*breaks, breaks[0]])]


def error(points, breaks):
    """The lines' errors, and what it costs to bend each two to meet near their break."""
    fitted = lines(points, breaks)
    total = sum(one[3] for one in fitted)
    for k, home in enumerate(points[breaks]):
        rows = [[*np.sqrt(TETHER) * axis, 0] for axis in np.eye(2)]
        for normal, offset, length, _ in (fitted[k - 1], fitted[k]):
            rows.append(np.sqrt(length / 4) * np.array([*normal, offset - normal @ home]))
        total += np.linalg.lstsq(np.array(rows)[:, :2], np.array(rows)[:, 2])[1][0]
    return total


def seeds(points, most_error, longest):
    breaks = [0]
    for point in range(1, len(points)):
        if point - breaks[-1] >= longest or line(points, breaks[-1], point + 1)[3] > most_error:
            breaks.append(point)
    return breaks


def vertices(points, breaks):
    """The polygon of least ∫ distance² ds from the lines, by one dense solve."""
    count = len(breaks)
    rows, sides = list(np.sqrt(TETHER) * np.eye(2 * count)), list(np.sqrt(TETHER) * points[breaks].ravel())
    for k, (normal, offset, length, _) in enumerate(lines(points, breaks)):
        for share in GAUSS:
            row = np.zeros((count, 2))
            row[k], row[(k + 1) % count] = (1 - share) * normal, share * normal
            rows.append(np.sqrt(length / 2) * row.ravel())
            sides.append(np.sqrt(length / 2) * offset)
    return np.linalg.lstsq(np.array(rows), np.array(sides))[0].reshape(count, 2)


def gaps(points, breaks, polygon):
    """How far each edge's points are from it and its neighbours, and each vertex from its two stretches."""
    count, of_edges, of_vertices = len(breaks), [], []
    for k in range(count):
        near = shapely.LineString(polygon[np.arange(k - 1, k + 3) % count])
        own = stretch(points, breaks[k], breaks[(k + 1) % count])[:-1]
        of_edges.append(near.distance(shapely.points(own)).max())
        around = shapely.LineString(stretch(points, breaks[k - 1], breaks[(k + 1) % count]))
        of_vertices.append(around.distance(shapely.Point(polygon[k])))
    return of_edges, of_vertices


def samples(count, breaks, polygon):
    """Where each of so many dense points lies when those of each stretch are spread evenly on its edge."""
    return np.column_stack([np.interp(np.arange(count), breaks, z, period=count) for z in polygon.T])
