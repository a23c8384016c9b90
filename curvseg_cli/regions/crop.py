"""--crop: the stages see only a box of the picture, and what they find is moved back to its place."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from curvseg_cli.jit.arrays import Floats
from curvseg_cli.read.picture import Picture, Slices, Window
from curvseg_cli.regions.regions import Regions
from curvseg_cli.units import DECIMALS


class Box(NamedTuple):
    """Whole pixels of a picture."""

    x: int
    y: int
    width: int
    height: int

    @classmethod
    def within(cls, picture: Picture, crop: tuple[int, int, int, int] | None) -> "Box":
        """The box that was asked for, or else the whole picture."""
        box = cls(*crop or (0, 0, picture.width, picture.height))
        Window(*box).check(picture.width, picture.height)
        return box

    def slices(self, picture: Picture) -> Slices:
        """Its place in the picture's arrays."""
        return Window(*self).overlap(picture.held)[0]

    def cropped(self, picture: Picture) -> Picture:
        return picture.window(Window(*self))

    def placed(self, regions: Regions) -> Regions:
        """The box's regions in the coordinates of the whole picture."""
        if not (self.x or self.y):
            return regions
        polygons = list(shapely.transform(np.array(regions.polygons, object), self.placed_points))
        curves = regions.curves and [
            [ring._replace(controls=self.placed_points(ring.controls)) for ring in rings]
            for rings in regions.curves
        ]
        return replace(regions, polygons=polygons, curves=curves)

    def placed_points(self, points: Floats) -> Floats:
        """The same for points on the grid of results, with x and y along the last axis."""
        placed: Floats = np.add(points, (self.x, self.y)).round(DECIMALS)
        return placed
