"""The target of a label image: each border's stairs, read as a mask's are."""

import math
from dataclasses import replace

import numpy as np

from curvseg_cli.errors import InputError
from curvseg_cli.field.field import Field
from curvseg_cli.fit.dense import along_border
from curvseg_cli.fit.repair import repaired
from curvseg_cli.fit.target import stairs_target
from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.faces import Faces
from curvseg_cli.geometry.target import Target
from curvseg_cli.jit.arrays import Indices, LabelImage
from curvseg_cli.parameters import OBJECTS, Parameters
from curvseg_cli.raster.borders import painted, trace_borders
from curvseg_cli.raster.budget import admit
from curvseg_cli.read.picture import Picture
from curvseg_cli.regions.sieve import sieved
from curvseg_cli.units import HALF

SPECK_AREA = 4  # px²; so few pixels show no slope or arc, and keep their sides


def label_target(image: LabelImage, values: Indices | None, parameters: Parameters) -> Target:
    """`image` is 0 on the background, and else 1 + the place of the pixel's label among the `values`."""
    if parameters.points is not None and not parameters.fit:
        raise InputError("labels have no flow whose N vertices --no-fit could keep: leave out -N or --no-fit")
    height, width = image.shape
    if parameters.min_area and len(borders := _admitted_borders(image, parameters)):
        inner = borders.total(np.where(along_border(borders, width, height), 0.0, borders.sizes.edges))
        image = painted(sieved(borders, parameters.min_area, inner), width, height)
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


def decided_pixels(picture: Picture, field: Field, parameters: Parameters) -> LabelImage | None:
    """The object's pixels, if --pixel-edges asks for them and each one's own value says what it is."""
    if not parameters.pixel_edges or parameters.start != "auto":
        return None
    inside = field.coverage > HALF
    if parameters.kind not in ("probability", "logits"):
        present = True if picture.missing is None else ~picture.missing
        values = picture.grey[present]
        low, high = (values.min(), values.max()) if values.size else (0, 0)
        if low == high or not ((values == low) | (values == high)).all():
            return None
        if parameters.levels == "auto" and parameters.object in OBJECTS:  # even where it looks like noise
            inside = present & (picture.grey == (high if field.object == "bright" else low))
    return inside.astype(np.int32)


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
