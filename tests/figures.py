"""Shapes with a known outline, their exact images, and measures of a result. All of it by shapely."""

import numpy as np
import shapely
from shapely import affinity

from curvseg_cli.geometry.rings import Rings


def disc(x, y, radius):
    return shapely.Point(x, y).buffer(radius, quad_segs=128)


def square(x, y, side, degrees=0):
    return affinity.rotate(shapely.box(x - side / 2, y - side / 2, x + side / 2, y + side / 2), degrees)


def keyhole():
    """Arcs, sides, corners, a hole and an island, on 160 × 140 px."""
    body = shapely.union_all([disc(60.3, 62.1, 42), square(104.2, 80.6, 56, 17)])
    return body.difference(disc(58.2, 60.4, 22)).union(square(58, 60, 15, 30))


def random_shape(random, width, height):
    """Discs, bars and holes, some cut by the border."""
    shape = shapely.Polygon()
    for _ in range(random.integers(1, 9)):
        x, y, size = (
            random.uniform(0, width),
            random.uniform(0, height),
            random.uniform(1, max(width, height) / 3 + 1),
        )
        part = disc(x, y, size) if random.random() < 0.5 else square(x, y, 2 * size)
        part = affinity.rotate(affinity.scale(part, 1, random.uniform(0.05, 1)), random.uniform(0, 180))
        shape = shape.union(part) if random.random() < 0.7 else shape.difference(part)
    return shape.intersection(shapely.box(0, 0, width, height))


def coverage(shape, width, height):
    """The share of each pixel that the shape covers."""
    y, x = np.mgrid[:height, :width]
    image = shapely.contains_xy(shape, x + 0.5, y + 0.5).astype(float)
    if not shape.is_empty:
        near = shapely.contains_xy(shape.boundary.buffer(0.75, quad_segs=4), x + 0.5, y + 0.5)
        image[near] = shapely.area(
            shapely.intersection(shapely.box(x[near], y[near], x[near] + 1, y[near] + 1), shape)
        )
    return image


def photograph(shape, width, height, *, blur=0.0, noise=0.0, seed=0):
    """Floats: 0 on the background and 1 on the shape, blurred, then with Gaussian noise."""
    image = coverage(shape, width, height)
    if blur:
        for axis in (0, 1):
            places = np.arange(image.shape[axis])
            weights = np.exp(-0.5 * ((places[:, None] - places) / blur) ** 2)
            weights /= weights.sum(axis=1, keepdims=True)
            image = weights @ image if axis == 0 else image @ weights.T
    return image + np.random.default_rng(seed).normal(0, noise, image.shape)


def eight_bit(shape, width, height):
    return np.rint(255 * coverage(shape, width, height)).astype(np.uint8)


def mask(shape, width, height):
    return coverage(shape, width, height) > 0.5


def whole(result):
    """All the polygons as one geometry, which is valid only if each is and no two overlap."""
    return shapely.MultiPolygon(result.polygons)


def error(result, truth):
    """The mean distance in px: the area between result and truth over the truth's perimeter."""
    return whole(result).symmetric_difference(truth).area / truth.length


def warned(result, words):
    return any(words in warning for warning in result.report["warnings"])


def distance(first, second):
    """The largest distance between two shapes' outlines, along their edges."""
    return shapely.hausdorff_distance(*(shapely.segmentize(one.boundary, 0.2) for one in (first, second)))


def holes(shape):
    """The number of holes in each object."""
    return sorted(len(part.interiors) for part in shapely.get_parts(shape))


def ring(x, y):
    return Rings(np.array(x, float), np.array(y, float), np.array([0, len(x)]))


def circle_ring(x, y, radius, points=64):
    """A negative radius gives a hole."""
    angles = np.sign(radius) * np.linspace(0, 2 * np.pi, points, endpoint=False)
    return ring(x + abs(radius) * np.cos(angles), y + abs(radius) * np.sin(angles))
