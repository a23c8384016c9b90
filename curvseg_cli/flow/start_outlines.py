"""The user's own start outlines, which also say what the objects are."""

from pathlib import Path

import numpy as np
import shapely

from curvseg_cli.errors import InputError
from curvseg_cli.field.field import Field
from curvseg_cli.geometry.polygons import from_polygons, settled, to_polygons
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.jit.arrays import Geometries, Indices
from curvseg_cli.raster.scanline import fill
from curvseg_cli.read.picture import Picture
from curvseg_cli.regions.crop import Box
from curvseg_cli.regions.objects import Objects, meant_pairs
from curvseg_cli.units import HALF


class StartOutlines:
    """Outlines or a mask from a file, within the box. Those that touch move as one, and are cut later."""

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
        # Clipped afresh, since each intersection begins the rings at another vertex, which the flow feels.
        drawn = shapely.transform(np.array(outlines.polygons, object), lambda points: points - (box.x, box.y))
        pieces, sources = _pieces_within(drawn, box.width, box.height)
        self._shape = (box.height, box.width)
        labels = None if outlines.labels is None else np.array(outlines.labels, np.int64)[sources]
        self.objects, self.file = Objects(pieces, labels, outlines.kind == "instances"), outlines
        self.stay_apart = labels is not None or len(self.objects.touching_alike()) > 0
        self.rings = settled(
            from_polygons(np.array([shapely.union_all(pieces)]) if self.stay_apart else pieces)
        )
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
        objects = np.array(to_polygons(settled(rings)), object)
        height, width = self._shape
        within, sources = _pieces_within(objects, width, height)
        image = fill(within, width, height, (sources + 1).astype(np.int32))
        outlines, found = meant_pairs(self.objects.polygons, image)
        if lost := len(self.objects.polygons) - len(np.unique(outlines)):
            warnings.append(f"{lost} of the outlines from --start found no object")
        return from_polygons(objects[np.unique(found)])


def _pieces_within(shapes: Geometries, width: int, height: int) -> tuple[Geometries, Indices]:
    """The polygons that are left of some shapes in an image, and the index of the shape of each."""
    pieces, sources = shapely.get_parts(
        shapely.intersection(shapes, shapely.box(0, 0, width, height)), return_index=True
    )
    has_area = shapely.area(pieces) > 0
    return pieces[has_area], sources[has_area]
