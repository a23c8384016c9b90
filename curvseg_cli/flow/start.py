"""The curves that the flow starts from."""

import math

import numpy as np

from curvseg_cli.find.coverage import Coverage
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.raster.profiles import across

# Of the usual rise across a level line: an object with less is a stain, and a hole with less is texture.
SOFT_OBJECT, SOFT_HOLE = 0.5, 0.85
MEDIAN_POINTS = 2000  # tell the usual rise to a hundredth
LARGE = 400.0  # squares of the smoothing; an object so large is kept however soft


def on_edges(lines: Rings, coverage: Coverage) -> Rings:
    """Without the level lines of a textured image that follow no edge."""
    if not (coverage.textured and len(lines)):
        return lines
    height, width = coverage.filtered.shape
    inner, outer, _ = across(lines, coverage.filtered, max(coverage.smoothing, 1.0))
    within = (lines.x > 0) & (lines.x < width) & (lines.y > 0) & (lines.y < height)
    rises = np.minimum(inner, 1.0) - np.maximum(outer, 0.0)
    some = np.sort(rises[within][:: lines.points // MEDIAN_POINTS + 1])
    usual = some[len(some) // 2] if len(some) else 0.0
    areas = lines.sizes.areas
    least = np.where(areas > 0, SOFT_OBJECT, SOFT_HOLE) * usual
    is_soft = lines.total(rises * within) < least * lines.total(within)
    return lines.take(~is_soft | (areas > LARGE * max(coverage.smoothing, 1.0) ** 2))


def circle(width: int, height: int, points: int) -> Rings:
    """A regular polygon on the centred circle that is as wide as the longer side."""
    angles, radius = np.arange(points) * (2 * math.pi / points), max(width, height) / 2
    x, y = width / 2 + radius * np.cos(angles), height / 2 + radius * np.sin(angles)
    return Rings(x, y, np.array([0, points]))


def frame(width: int, height: int) -> Rings:
    return Rings.from_arrays([np.array([(0, 0), (width, 0), (width, height), (0, height)], np.float64)])
