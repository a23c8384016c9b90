"""--crop: the stages see only a box of the picture, and what they find is moved back to its place."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import shapely

from curvseg_cli.errors import InputError
from curvseg_cli.jit.arrays import Floats
from curvseg_cli.read.picture import Picture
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
        if box.x + box.width > picture.width or box.y + box.height > picture.height:
            raise InputError(
                f"--crop {','.join(map(str, box))} reaches outside the image of {picture.width} x "
                f"{picture.height} px: give the box's left, top, width and height"
            )
        return box

    @property
    def window(self) -> tuple[slice, slice]:
        return slice(self.y, self.y + self.height), slice(self.x, self.x + self.width)

    def cropped(self, picture: Picture) -> Picture:
        """The picture with each of its arrays of pixels cut to the box."""
        if (self.width, self.height) == (picture.width, picture.height):
            return picture
        arrays = {name: value for name, value in vars(picture).items() if isinstance(value, np.ndarray)}
        cut: dict[str, Any] = {name: pixels[self.window].copy() for name, pixels in arrays.items()}
        stored = picture.stored and picture.stored.each(lambda pixels: pixels[self.window])
        return replace(picture, stored=stored, **cut)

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
