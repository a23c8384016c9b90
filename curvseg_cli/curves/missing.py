"""Keeping pixels without data out of curves: they are cut out of the polygon, which is then fitted again."""

from dataclasses import replace

import numpy as np

from curvseg_cli.curves.fit import fitted_curves
from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.faces import Faces
from curvseg_cli.geometry.splines import Splines
from curvseg_cli.geometry.target import Target
from curvseg_cli.jit.arrays import Flags
from curvseg_cli.parameters import Parameters
from curvseg_cli.regions.missing import parts_without_missing, without_missing
from curvseg_cli.regions.objects import Objects
from curvseg_cli.regions.regions import Regions
from curvseg_cli.regions.retarget import boundaries_of

MAX_CUTS = 4  # a new fit may take in a pixel whose centre the last only just left out
PIXEL_CORNER = 1.5  # radians; a turn of a right angle is taken for a pixel's corner
PIXEL_SIDES = 4  # segments that a ceiling must allow for each side of a chain


def curves_without_missing(
    target: Target, missing: Flags | None, parameters: Parameters, warnings: list[str]
) -> Splines:
    """The target's curves, holding the centre of no missing pixel if the ceiling allows."""
    splines = fitted_curves(target, parameters, warnings)
    if missing is None:
        return splines
    for _ in range(MAX_CUTS):
        if (cut := _cut(splines, missing, replace(parameters, points=None))) is None:
            return splines
        if parameters.points is not None and PIXEL_SIDES * cut.uses.sum() > parameters.points:
            break
        corners = np.abs(cut.turns()) > PIXEL_CORNER
        again = replace(target, edge=cut, fallback=cut, corners=corners, scatter=0.0, min_area=0.0)
        splines = fitted_curves(again, parameters, [])
    if cut is not None and parameters.points is None:
        return Splines.from_polygon(cut)
    warnings.append("pixels without data lie within objects: raise -N to cut them out")
    return splines


def _cut(splines: Splines, missing: Flags, parameters: Parameters) -> Boundaries | None:
    """The curves' polygon without the missing pixels, with its regions as they were; None if it has none."""
    polygon = splines.polygon
    if polygon.plain:
        rings = without_missing(polygon.as_rings(), missing, parameters, [])
        return None if rings is polygon.as_rings() else Boundaries.from_rings(rings)
    pieces = Faces(polygon).pieces()
    whole = Regions(list(pieces.polygons), pieces.regions.tolist())
    if (left := parts_without_missing(whole, missing, parameters, [])) is whole:
        return None
    cut = boundaries_of(Objects(np.array(left.polygons, object), np.array(left.labels)))
    regions = np.append(0, left.labels or []).astype(np.int64)
    return Boundaries(cut.x, cut.y, cut.starts, cut.closed, regions[cut.left], regions[cut.right])
