"""What was found in one image. Imports no kernel, so that a writer can name it."""

from collections.abc import Mapping
from dataclasses import dataclass

import shapely

from curvseg_cli.geometry.segments import Curves


@dataclass(frozen=True)
class Regions:
    """Valid polygons that do not overlap, largest first. Those that touch share their vertices there."""

    polygons: list[shapely.Polygon]
    labels: list[int] | None = None  # one for each polygon
    kind: str = "intensity"  # what the image's values were taken for
    guessed: bool = False  # whether --kind auto had to guess between instances and classes
    names: Mapping[int, str] | None = None  # of the labels, in the order of the --classes file
    colours: Mapping[int, tuple[int, int, int]] | None = None  # of the labels, where the image has them
    curves: Curves | None = None
