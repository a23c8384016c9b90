"""A result's SVG path data, read back by code that shares nothing with the fit."""

import re
from functools import reduce

import numpy as np
import shapely

from curvseg_cli import segment


def traced(image, **options):
    return segment(image, curves=True, **options)


def rings(result):
    """Each ring as a list of segments: two points for a line, and four for a cubic."""
    found = []
    for verb, numbers in re.findall(r"([A-Za-z])([^A-Za-z]*)", " ".join(result.paths)):
        points = np.array(re.findall(r"-?[\d.]+", numbers), float).reshape(-1, 2)
        if verb == "M":
            found.append([])
            first, here, points = points[0], points[0], points[1:]
        if verb == "Z" and (here != first).any():
            points = first[None]
        for step in points.reshape(-1, 3 if verb == "C" else 1, 2):
            found[-1].append(np.vstack((here, step)))
            here = step[-1]
    return found


def segments(result):
    return [one for ring in rings(result) for one in ring]


def lines(result):
    return [one for one in segments(result) if len(one) == 2]


def corners(result, degrees=3):
    """The knots at which the tangent jumps."""
    found = []
    for ring in rings(result):
        for before, after in zip(ring[-1:] + ring[:-1], ring, strict=True):
            turn = complex(*after[1] - after[0]) / complex(*before[-1] - before[-2])
            if abs(np.angle(turn, deg=True)) > degrees:
                found.append(after[0])
    return np.reshape(found, (-1, 2))


def flattened(ring, steps=64):
    """By de Casteljau's construction."""
    parts = []
    for one in ring:
        t = np.linspace(0, 1, steps if len(one) == 4 else 1, endpoint=False)[:, None]
        points = one[:, None]
        while len(points) > 1:
            points = (1 - t) * points[:-1] + t * points[1:]
        parts.append(points[0])
    return shapely.LinearRing(np.concatenate(parts))


def shape(result):
    return reduce(shapely.symmetric_difference, (shapely.Polygon(flattened(one)) for one in rings(result)))


def error(result, truth):
    return shape(result).symmetric_difference(truth).area / truth.length
