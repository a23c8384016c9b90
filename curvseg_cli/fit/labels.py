"""The target of a label image: each border's stairs, read as a mask's are."""

import math
from dataclasses import replace

import numpy as np

from curvseg_cli.fit.dense import along_border
from curvseg_cli.fit.repair import repaired
from curvseg_cli.fit.target import stairs_target
from curvseg_cli.geometry.faces import Faces
from curvseg_cli.geometry.target import Target
from curvseg_cli.jit.arrays import Indices, LabelImage
from curvseg_cli.parameters import Parameters
from curvseg_cli.raster.borders import on_pixel_edges, trace_borders
from curvseg_cli.regions.sieve import sieved

SPECK_AREA = 4  # px²; so few pixels show no slope or arc, and keep their sides


def label_target(image: LabelImage, values: Indices, parameters: Parameters) -> Target:
    """`image` is 0 on the background, and else 1 + the place of the pixel's label among the `values`."""
    height, width = image.shape
    borders = trace_borders(image)
    if parameters.min_area and len(borders):
        inner = borders.total(np.where(along_border(borders, width, height), 0.0, borders.sizes.edges))
        borders = on_pixel_edges(sieved(borders, parameters.min_area, inner), width, height)
    faces = Faces(borders)
    specks = (faces.areas > 0) & (faces.areas <= SPECK_AREA)
    exact = np.asarray(specks[faces.cycle].reshape(-1, 2).any(axis=1))
    target = stairs_target(borders, width, height, parameters.points is not None, exact)
    if len(borders) and (not parameters.fit or parameters.tolerance is not None):  # these need a valid edge
        valid = repaired(target.edge, np.arange(target.edge.points), target.fallback, math.inf)
        target = replace(target, edge=valid, fallback=valid)
    return replace(target, labels=np.append(0, values))
