"""Keeping pixels without data out of the objects. The force does most of that, but passes over lone ones."""

import numpy as np
import shapely

from curvseg_cli.geometry.polygons import from_polygons, settled, to_polygons
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.jit.arrays import Flags
from curvseg_cli.parameters import Parameters
from curvseg_cli.raster.coverage import render

LEAST_SHARE = 0.25  # of a pixel is covered when an arc or a corner of 90° or more holds its centre


def without_missing(rings: Rings, missing: Flags, parameters: Parameters, warnings: list[str]) -> Rings:
    """Settled rings with every missing pixel cut out whose centre they hold, if the ceiling allows."""
    covered = np.empty(missing.shape, np.float32)
    render(rings, covered)
    rows, columns = np.nonzero(missing & (covered >= LEAST_SHARE))
    if not len(rows):
        return rings
    polygons = np.array(to_polygons(rings), object)
    centres = shapely.STRtree(np.asarray(shapely.points(columns + 0.5, rows + 0.5)))
    holders, held = centres.query(polygons, predicate="intersects")
    if not len(held):
        return rings
    pixels = np.asarray(shapely.box(columns[held], rows[held], columns[held] + 1, rows[held] + 1))
    changed, firsts = np.unique(holders, return_index=True)
    cuts = np.array([shapely.union_all(group) for group in np.split(pixels, firsts[1:])])
    polygons[changed] = shapely.difference(polygons[changed], cuts)
    cut = settled(from_polygons(polygons))
    if parameters.fit and parameters.points is not None and cut.points > parameters.points:
        warnings.append(f"{len(held)} pixel(s) without data lie within objects: raise -N to cut them out")
        return rings
    return cut
