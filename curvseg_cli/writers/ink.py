"""The own colour of objects that are darker than their background."""

import numpy as np
import shapely
from numpy.typing import NDArray

from curvseg_cli.geometry.edges import Polygons, edges_of
from curvseg_cli.raster.scanline import find_runs
from curvseg_cli.read.picture import Picture
from curvseg_cli.writers.palette import Colour

WHITE = 255
FULL_INK = 0.25  # quantile of an object's brightness along its middle; most others may be blends at its rim
THIN = 2.5  # px; in a thinner object no pixel may be all ink
SAME_INK = 24  # levels between two colours that are taken for one: a laser makes a layer of each colour
PAGE = 240  # a transparent background counts as this grey, so that white objects still show on a white page


def inks_of(polygons: Polygons, picture: Picture) -> list[Colour | None]:
    """For each polygon its colour, or None if it is no darker than what lies around it."""
    if picture.tiled:  # whose pixels would have to be read twice more
        return [None] * len(polygons)
    if picture.part:
        polygons = shapely.transform(np.array(polygons, object), lambda points: points - picture.held[:2])
        return inks_of(polygons, picture.window(picture.held))
    runs, count = find_runs(polygons, picture.width), len(polygons)
    if not len(runs.owners):
        return [None] * count
    inside = _colours(picture, *np.divmod((runs.starts + runs.stops) // 2, picture.width))
    grounds, samples = _grounds(polygons, picture), np.bincount(runs.owners, minlength=count)
    left = np.bincount(runs.owners, inside.sum(axis=1), count) < samples * grounds.sum(axis=1)
    ranks = np.cumsum(samples) - samples + (FULL_INK * (samples - 1)).astype(np.intp)
    colours = inside[np.lexsort((inside.sum(axis=1), runs.owners))[ranks.clip(0, len(inside) - 1)]]
    thin = 2 * shapely.area(polygons) < THIN * shapely.length(polygons)

    inks = np.full(count, None)
    for first in np.lexsort((thin * colours.sum(axis=1), thin)):  # the thick by size, the thin by darkness
        if left[first]:
            full, seen = colours[first] - grounds[left], colours[left] - grounds[left]
            shares = ((seen * full).sum(axis=1) / ((full * full).sum(axis=1) + 1)).clip(~thin[left], 1)
            alike = np.flatnonzero(left)[np.linalg.norm(seen - shares[:, None] * full, axis=1) < SAME_INK]
            inks[alike], left[alike] = first, False
    return [None if ink is None else tuple(map(round, colours[ink])) for ink in inks]


def _grounds(polygons: Polygons, picture: Picture) -> NDArray[np.float64]:
    """The mean colour one pixel outside each polygon."""
    if picture.channel == "alpha":
        return np.full((len(polygons), 3), float(PAGE))
    starts, ends, owners = edges_of(polygons)
    outward = (ends - starts)[:, ::-1] * (1, -1) / np.linalg.norm(ends - starts, axis=1, keepdims=True)
    columns, rows = np.floor((starts + ends) / 2 + outward).astype(np.intp).T
    seen = (np.minimum(columns, rows) >= 0) & (columns < picture.width) & (rows < picture.height)
    colours, owners = _colours(picture, rows[seen], columns[seen]), owners[seen]
    sums = np.column_stack([np.bincount(owners, band, len(polygons)) for band in colours.T])
    return np.asarray(sums / np.bincount(owners, minlength=len(polygons)).clip(1)[:, None])


def _colours(picture: Picture, rows: NDArray[np.intp], columns: NDArray[np.intp]) -> NDArray[np.float64]:
    """Red, green and blue of these pixels, from 0 to WHITE."""
    if picture.channel == "alpha" and (stored := picture.stored):
        values = stored.values[rows, columns]
        values = values if stored.palette is None else stored.palette[values]
    else:
        values = (picture.grey if picture.colour is None else picture.colour)[rows, columns]
    levels = np.interp(np.nan_to_num(values), picture.full_range, (0, WHITE))
    return levels if levels.ndim > 1 else levels[:, None].repeat(3, axis=1)
