"""The user's own start outlines, which also say what the objects are."""

from pathlib import Path

import numpy as np
import shapely

from curvseg_cli.errors import InputError
from curvseg_cli.geometry.polygons import from_polygons, settled, to_polygons
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.jit.arrays import Flags, Geometries, Indices, LabelImage
from curvseg_cli.parameters import InMemory
from curvseg_cli.raster.budget import admit
from curvseg_cli.raster.scanline import fill, standing_on
from curvseg_cli.read.picture import Picture
from curvseg_cli.regions.crop import Box
from curvseg_cli.remarks import Remark

MEANT = 0.15  # of an outline or of an object that they must share; less is a stray touch on a neighbour


class StartOutlines:
    """Outlines or a mask from a file, within the box. Those that touch move as one, and are cut later."""

    def __init__(self, given: str, picture: Picture, box: Box, max_pixels: int, max_outline: int) -> None:
        from curvseg_cli.read.outlines import read_outlines

        source = given.content if isinstance(given, InMemory) else Path(given)
        size = (picture.width, picture.height)
        try:
            outlines = read_outlines(source, max_pixels=max_pixels, max_outline=max_outline, picture=picture)
        except InputError as error:
            raise InputError(f"--start {given}: {error}") from error
        inside = shapely.intersection(np.array(outlines.polygons, object), shapely.box(0, 0, *size))
        if len(inside) and not shapely.area(inside).any():
            raise InputError(f"--start {given}: every outline lies outside the image; they must be in pixels")
        # Clipped afresh, since each intersection begins the rings at another vertex, which the flow feels.
        drawn = shapely.transform(np.array(outlines.polygons, object), lambda points: points - (box.x, box.y))
        pieces, sources = _pieces_within(drawn, box.width, box.height)
        admit(round(shapely.length(pieces).sum()), len(pieces), max_outline)
        self.polygons, self.file, self._size = pieces, outlines, (box.width, box.height)
        self.labels = None if outlines.labels is None else np.array(outlines.labels, np.int64)[sources]
        self.stay_apart = self.labels is not None or len(self.touching_alike()) > 0
        self.rings = settled(
            from_polygons(np.array([shapely.union_all(pieces)]) if self.stay_apart else pieces)
        )
        self.remarks = [Remark(f"--start {given}: {warning}") for warning in outlines.warnings]

    def mask(self) -> Flags:
        """The pixels whose centres the outlines hold."""
        polygons = to_polygons(self.rings)
        return fill(polygons, *self._size, np.ones(len(polygons), np.bool_))

    def touching_alike(self) -> Indices:
        """The indices of the outlines that share more than points with another, of their label if any."""
        pairs = shapely.STRtree(self.polygons).query(self.polygons)
        pairs = pairs[:, pairs[0] < pairs[1]]
        if self.labels is not None:
            pairs = pairs[:, np.equal(*self.labels[pairs])]
        return np.unique(pairs[:, shapely.length(shapely.intersection(*self.polygons[pairs])) > 0])

    def meant_pairs(self, objects: LabelImage) -> tuple[Indices, Indices]:
        """The indices of each outline and numbered object that it was meant for, and did not only graze.

        They are compared by their pixels, as one object may be a whole tissue.
        """
        pixels, holders = standing_on(self.polygons, objects.shape[1])
        under, sizes = objects.ravel()[pixels], np.bincount(objects.ravel())
        pairs, shared = np.unique(holders * len(sizes) + under, return_counts=True)
        outline, found = np.divmod(pairs, len(sizes))
        meant = (found > 0) & (shared >= MEANT * np.minimum(np.bincount(holders)[outline], sizes[found]))
        return outline[meant], found[meant] - 1

    def claimed(self, rings: Rings) -> tuple[Rings, list[Remark]]:
        """The objects that the outlines were meant for, without neighbours that they only grazed."""
        objects = np.array(to_polygons(settled(rings)), object)
        within, sources = _pieces_within(objects, *self._size)
        outlines, found = self.meant_pairs(fill(within, *self._size, (sources + 1).astype(np.int32)))
        lost = len(self.polygons) - len(np.unique(outlines))
        remarks = [Remark(f"{lost} of the outlines from --start found no object")] if lost else []
        return from_polygons(objects[np.unique(found)]), remarks


def _pieces_within(shapes: Geometries, width: int, height: int) -> tuple[Geometries, Indices]:
    """The polygons that are left of some shapes in an image, and the index of the shape of each."""
    pieces, sources = shapely.get_parts(
        shapely.intersection(shapes, shapely.box(0, 0, width, height)), return_index=True
    )
    has_area = shapely.area(pieces) > 0
    return pieces[has_area], sources[has_area]
