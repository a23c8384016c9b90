"""What was found in one image. Imports no kernel, so that a writer can name it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from curvseg_cli.geometry.segments import Curves
from curvseg_cli.units import MEASURE_DECIMALS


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
    scores: list[float] | None = None  # each polygon's mean probability, where the image is a model's output
    palette: tuple[str, ...] | None = (
        None  # with --colours, that of each label from 1 as #rrggbb or #rrggbbaa
    )
    ground: str | None = None  # and the colour behind them, unless that is clear
    merged_colours: bool = False  # without it, whether it would have found several


def measurements(polygons: list[shapely.Polygon]) -> dict[str, Any]:
    """The report's counts and sizes."""
    shapes = np.array(polygons, object)
    holes = int(shapely.get_num_interior_rings(shapes).sum())
    return {
        "objects": len(polygons),
        "holes": holes,
        "points": int(shapely.get_num_coordinates(shapes).sum()) - len(polygons) - holes,
        "area": round(float(shapely.area(shapes).sum()), MEASURE_DECIMALS),
        "perimeter": round(float(shapely.length(shapes).sum()), MEASURE_DECIMALS),
    }
