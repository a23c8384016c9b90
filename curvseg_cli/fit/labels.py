"""The target of a label image: each border's stairs, read as a mask's are."""

import math
from dataclasses import replace

import numpy as np

from curvseg_cli.errors import InputError
from curvseg_cli.fit.dense import along_border
from curvseg_cli.fit.repair import repaired
from curvseg_cli.fit.target import stairs_target
from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.faces import Faces
from curvseg_cli.geometry.target import Target
from curvseg_cli.jit.arrays import Indices, LabelImage
from curvseg_cli.parameters import Parameters
from curvseg_cli.raster.borders import painted, trace_borders
from curvseg_cli.raster.budget import admit
from curvseg_cli.regions.sieve import sieved

SPECK_AREA = 4  # px²; so few pixels show no slope or arc, and keep their sides


def label_target(image: LabelImage, values: Indices | None, parameters: Parameters) -> Target:
    """`image` is 0 on the background, and else 1 + the place of the pixel's label among the `values`."""
    if parameters.points is not None and not parameters.fit:
        raise InputError("labels have no flow whose N vertices --no-fit could keep: leave out -N or --no-fit")
    height, width = image.shape
    if parameters.min_area and len(borders := _admitted_borders(image, parameters)):
        image = sieved_pixels(borders, parameters.min_area, width, height)
    # A narrow wedge of background ends in a diagonal row of pixels, which are no pinholes.
    parted = not (parameters.pixel_edges or parameters.fill_holes)
    borders = _admitted_borders(image, parameters, parted=parted)
    if parameters.pixel_edges or not len(borders):
        corners = np.ones(borders.points, np.bool_)
        target = Target(
            edge=borders,
            fallback=borders,
            corners=corners,
            penalty=0,
            spread=0,
            reach=0,
            width=width,
            height=height,
        )
    else:
        target = _smoothed(borders, width, height, parameters)
    return replace(target, labels=None if values is None else np.append(0, values))


def sieved_pixels(borders: Boundaries, min_area: float, width: int, height: int) -> LabelImage:
    """Each pixel's region, once the pieces and holes under `min_area` px² have joined a neighbour."""
    inner = borders.total(np.where(along_border(borders, width, height), 0.0, borders.sizes.edges))
    return painted(sieved(borders, min_area, inner), width, height)


def _admitted_borders(image: LabelImage, parameters: Parameters, *, parted: bool = False) -> Boundaries:
    borders = trace_borders(image, parted=parted, limit=parameters.max_outline)
    admit(round(borders.sizes.edges.sum()), len(borders), parameters.max_outline)
    return borders


def _smoothed(borders: Boundaries, width: int, height: int, parameters: Parameters) -> Target:
    faces = Faces(borders)
    rectangles = faces.areas == faces.extents(borders.x) * faces.extents(borders.y)
    as_drawn = rectangles | ((faces.areas > 0) & (faces.areas <= SPECK_AREA))
    exact = np.asarray(as_drawn[faces.cycle].reshape(-1, 2).any(axis=1))
    target = stairs_target(borders, width, height, parameters.points is not None, exact)
    if parameters.fit and parameters.tolerance is None:
        return target
    # The dense outline, which --no-fit gives and a tolerance is measured from, is the edge made valid.
    valid = repaired(target.edge, np.arange(target.edge.points), target.fallback, math.inf)
    return replace(target, edge=valid, fallback=valid)
