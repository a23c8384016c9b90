"""Which pixels have their centre in which polygon.

A centre exactly on an outline belongs to the side below it or to its right, so no pixel is in two objects.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from curvseg_cli.geometry.edges import Polygons, edges_of, expand

TIE = 1e-9  # px; above the rounding error of a crossing, below any true distance from a pixel's centre


class Runs(NamedTuple):
    """Stretches of pixels along rows, in reading order, as indices into the flattened image."""

    starts: NDArray[np.intp]
    stops: NDArray[np.intp]  # one past the last pixel
    owners: NDArray[np.intp]  # the index of each run's polygon

    def within(self, first: int, size: int) -> "Runs":
        """Those of the whole rows that begin at this index and have so many pixels, counted from there."""
        some = slice(*np.searchsorted(self.starts, (first, first + size)))
        return Runs(self.starts[some] - first, self.stops[some] - first, self.owners[some])


def find_runs(polygons: Polygons, width: int) -> Runs:
    """The runs of disjoint polygons that lie within an image of this width."""
    starts, ends, owners = edges_of(polygons)
    first_row = _next_centre(np.minimum(starts[:, 1], ends[:, 1]))
    edge, step = expand(_next_centre(np.maximum(starts[:, 1], ends[:, 1])) - first_row)
    row = first_row[edge] + step
    (x, y), (dx, dy) = starts[edge].T, (ends - starts)[edge].T
    crossings = row * width + _next_centre(x + (row + 0.5 - y) * dx / dy)
    by_polygon = np.lexsort((crossings, owners[edge]))
    entries, exits = by_polygon[::2], by_polygon[1::2]
    filled = np.flatnonzero(crossings[entries] < crossings[exits])
    order = filled[np.argsort(crossings[entries[filled]])]
    return Runs(crossings[entries[order]], crossings[exits[order]], owners[edge[entries[order]]])


def fill(polygons: Polygons, width: int, height: int, values: NDArray[Any]) -> NDArray[Any]:
    """An image of the values' type, with each polygon's value inside it and 0 elsewhere."""
    return next(filled_rows(polygons, width, height, values, height))


def filled_rows(
    polygons: Polygons, width: int, height: int, values: NDArray[Any], count: int
) -> Iterator[NDArray[Any]]:
    """The same image, so many rows at a time."""
    every = find_runs(polygons, width)
    for top in range(0, height, count):
        runs = every.within(top * width, size := min(count, height - top) * width)
        lengths = np.diff(np.column_stack([runs.starts, runs.stops]).ravel(), prepend=0, append=size)
        stretches = np.zeros(len(lengths), values.dtype)
        stretches[1::2] = values[runs.owners]
        yield np.repeat(stretches, lengths).reshape(-1, width)


def held_pixels(polygons: Polygons, width: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The pixels whose centres some polygons hold, and the polygon of each. The polygons may overlap."""
    runs = find_runs(polygons, width)
    run, step = expand(runs.stops - runs.starts)
    return runs.starts[run] + step, runs.owners[run]


def standing_on(polygons: Polygons, width: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The same, where a polygon that holds no centre has the pixel that it is in."""
    pixels, owners = held_pixels(polygons, width)
    (dots,) = (np.bincount(owners, minlength=len(polygons)) == 0).nonzero()
    x, y = shapely.get_coordinates(shapely.point_on_surface(np.array(polygons, object)[dots])).astype(int).T
    return np.append(pixels, y * width + x), np.append(owners, dots)


def _next_centre(position: NDArray[np.float64]) -> NDArray[np.intp]:
    """The first row or column whose centre is at or after each position."""
    return np.ceil(position - (0.5 + TIE)).astype(np.intp)
