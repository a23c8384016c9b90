"""Polygons as plain arrays of vertices."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray

Ring = NDArray[np.float64]  # (n, 2), without the closing vertex


def open_rings(polygons: Sequence[shapely.Polygon]) -> list[list[Ring]]:
    """Each polygon's exterior and then its holes."""
    rings, owners = shapely.get_rings(np.array(polygons, dtype=object), return_index=True)
    vertices = shapely.get_coordinates(rings)
    nested: list[list[Ring]] = [[] for _ in polygons]
    start = 0
    for owner, count in zip(owners.tolist(), shapely.get_num_coordinates(rings).tolist(), strict=True):
        nested[owner].append(vertices[start : start + count - 1])
        start += count
    return nested
