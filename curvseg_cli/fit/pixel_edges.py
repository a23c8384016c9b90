"""--pixel-edges: the borders of the pixels whose centres the target holds."""

import numpy as np
import shapely

from curvseg_cli.fit.labels import sieved_pixels
from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.faces import Faces
from curvseg_cli.geometry.target import Target
from curvseg_cli.jit.arrays import Flags, LabelImage
from curvseg_cli.parameters import Parameters
from curvseg_cli.raster.borders import painted, trace_borders
from curvseg_cli.raster.scanline import fill
from curvseg_cli.regions.objects import Objects, kept


def on_pixel_edges(
    target: Target, missing: Flags | None, parameters: Parameters, warnings: list[str]
) -> Boundaries:
    """Pixels break thin necks and close thin gaps, so objects are sieved, dropped and filled once more."""
    if _as_traced(target.fallback):
        return target.fallback
    width, height, min_area = target.width, target.height, parameters.min_area or 0.0
    borders = _traced(painted(target.fallback, width, height), missing)
    if min_area and len(borders):
        borders = _traced(sieved_pixels(borders, min_area, width, height), missing)
    if not len(borders) or not (min_area or parameters.drop_border or parameters.fill_holes):
        return borders
    pieces = Faces(borders).pieces()
    large = shapely.area(pieces.polygons) >= min_area  # missing pixels may cut off what the sieve joined
    objects = kept(
        Objects(pieces.polygons, pieces.regions).take(large), parameters, (width, height), warnings
    )
    return _traced(fill(objects.polygons, width, height, np.asarray(objects.labels, np.int32)), missing)


def _traced(image: LabelImage, missing: Flags | None) -> Boundaries:
    if missing is not None:
        image[missing] = 0
    return trace_borders(image, limit=4 * image.size)  # no limit: the target has passed it


def _as_traced(chains: Boundaries) -> bool:
    """Do they run along the pixels' sides, with a vertex only at a corner or where three meet?"""
    level, upright = chains.y == chains.y[chains.following], chains.x == chains.x[chains.following]
    turning = level != level[chains.preceding]
    turning[chains.ends] = np.bincount(chains.junctions.ravel())[chains.junctions] > 2
    whole = (chains.x == np.rint(chains.x)) & (chains.y == np.rint(chains.y))
    return bool((whole & (level | upright) & turning).all())
