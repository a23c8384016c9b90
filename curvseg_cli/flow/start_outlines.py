"""The user's own start outlines, which also say what the objects are."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from curvseg_cli.errors import InputError
from curvseg_cli.field.field import Field
from curvseg_cli.field.force import build_field
from curvseg_cli.geometry.polygons import from_polygons, settled, to_polygons
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.parameters import STARTS, Parameters
from curvseg_cli.raster.scanline import fill
from curvseg_cli.read.picture import Picture
from curvseg_cli.regions.crop import Box
from curvseg_cli.units import HALF

MEANT = 0.15  # of an outline or of an object that they must share; less is a stray touch on a neighbour


class StartOutlines:
    """Outlines or a mask from a file, within the box. Outlines that overlap become one."""

    def __init__(self, path: Path, picture: Picture, box: Box, max_pixels: int) -> None:
        from curvseg_cli.read.outlines import read_outlines

        size = (picture.width, picture.height)
        try:
            outlines = read_outlines(path, max_pixels=max_pixels, picture=picture)
        except InputError as error:
            raise InputError(f"--start {path}: {error}") from error
        if outlines.size not in (None, size):
            raise InputError(f"--start {path}: the mask's size is {outlines.size}, the image's {size}")
        inside = shapely.intersection(np.array(outlines.polygons, object), shapely.box(0, 0, *size))
        if len(inside) and not shapely.area(inside).any():
            raise InputError(f"--start {path}: every outline lies outside the image; they must be in pixels")
        inside = shapely.transform(inside, lambda points: points - (box.x, box.y))
        inside = shapely.intersection(inside, shapely.box(0, 0, box.width, box.height))
        self.rings = settled(from_polygons(inside))
        self.warnings = [f"--start {path}: {warning}" for warning in outlines.warnings]

    def contradicts(self, field: Field) -> bool:
        """Do the outlines hold mostly what the field takes for background, and leave out mostly object?"""
        height, width = field.coverage.shape
        polygons = to_polygons(self.rings)
        held = fill(polygons, width, height, np.ones(len(polygons), np.bool_))
        area, inside = np.count_nonzero(held), field.coverage.sum(where=held)
        outside = field.coverage.sum() - inside
        return bool(inside < HALF * area and outside > HALF * (held.size - area))

    def claimed(self, rings: Rings, warnings: list[str]) -> Rings:
        """The objects that the outlines were meant for, without neighbours that they only grazed."""
        outlines, objects = (np.array(to_polygons(one), object) for one in (self.rings, settled(rings)))
        outline, found = shapely.STRtree(objects).query(outlines, predicate="intersects")
        shared = shapely.area(shapely.intersection(outlines[outline], objects[found]))
        meant = shared >= MEANT * np.minimum(shapely.area(outlines)[outline], shapely.area(objects)[found])
        if lost := len(outlines) - len(np.unique(outline[meant])):
            warnings.append(f"{lost} of the outlines from --start found no object")
        return from_polygons(objects[np.unique(found[meant])])


def read_start(picture: Picture, box: Box, parameters: Parameters) -> StartOutlines | None:
    """None for a start that is named by a word."""
    if parameters.start in STARTS:
        return None
    return StartOutlines(Path(parameters.start), picture, box, parameters.max_pixels)


def field_for(
    picture: Picture, parameters: Parameters, given: StartOutlines | None, warnings: list[str]
) -> Field:
    """The picture's field, with the other polarity if the outlines show the estimated one to be wrong."""
    field = build_field(picture, parameters)
    if given and parameters.object == "auto" and given.contradicts(field):
        opposite = "dark" if field.object == "bright" else "bright"
        field = build_field(picture, replace(parameters, object=opposite))
    warnings += [*field.warnings, *(given.warnings if given else ())]
    return field
