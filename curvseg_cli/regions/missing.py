"""Keeping pixels without data out of the objects. The force does most of that, but passes over lone ones."""

import numpy as np
import shapely

from curvseg_cli.geometry.edges import expand
from curvseg_cli.geometry.polygons import from_polygons, settled, to_polygons
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.jit.arrays import Flags
from curvseg_cli.parameters import Parameters
from curvseg_cli.raster.scanline import find_runs


def without_missing(rings: Rings, missing: Flags, parameters: Parameters, warnings: list[str]) -> Rings:
    """Settled rings with every missing pixel cut out whose centre they hold, if the ceiling allows."""
    polygons = np.array(to_polygons(rings), object)
    runs, lacking = find_runs(polygons, missing.shape[1]), np.flatnonzero(missing)
    firsts, lasts = np.searchsorted(lacking, (runs.starts, runs.stops))
    run, rank = expand(lasts - firsts)
    if not len(run):
        return rings
    by_holder = np.argsort(runs.owners[run], kind="stable")
    holders, held = runs.owners[run][by_holder], lacking[firsts[run] + rank][by_holder]
    rows, columns = np.divmod(held, missing.shape[1])
    pixels = np.asarray(shapely.box(columns, rows, columns + 1, rows + 1))
    changed, firsts = np.unique(holders, return_index=True)
    cuts = np.array([shapely.union_all(group) for group in np.split(pixels, firsts[1:])])
    polygons[changed] = shapely.difference(polygons[changed], cuts)
    cut = settled(from_polygons(polygons))
    if parameters.fit and parameters.points is not None and cut.points > parameters.points:
        warnings.append(f"{len(held)} pixel(s) without data lie within objects: raise -N to cut them out")
        return rings
    return cut
