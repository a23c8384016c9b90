"""Outlines that the user gives, as GeoJSON or as a mask."""

from pathlib import Path, PurePath
from typing import NamedTuple

import numpy as np
import shapely

from curvseg_cli.errors import InputError
from curvseg_cli.image.kinds import looks_like_image
from curvseg_cli.image.read import read_picture
from curvseg_cli.parameters import DEFAULT_MAX_PIXELS


class Outlines(NamedTuple):
    polygons: list[shapely.Polygon]  # valid, in px
    size: tuple[int, int] | None  # width and height of a mask


def read_outlines(path: Path, *, max_pixels: int = DEFAULT_MAX_PIXELS) -> Outlines:
    if looks_like_image(path):
        grey = read_picture(path, max_pixels=max_pixels).grey
        y, x = np.nonzero(np.diff(grey > grey.max() / 2, prepend=False, append=False))
        runs = shapely.union_all(shapely.box(x[::2], y[::2], x[1::2], y[::2] + 1))
        return Outlines(list(shapely.get_parts(runs)), (grey.shape[1], grey.shape[0]))
    try:
        return Outlines(
            list(shapely.get_parts(shapely.get_parts(shapely.from_geojson(path.read_text())))), None
        )
    except (OSError, shapely.errors.GEOSException) as error:
        raise InputError(str(error)) from error


def find_partner(folder: Path, name: PurePath) -> Path:
    for suffix in (".geojson", ".mask.png", ".png"):
        if (path := folder / name.with_suffix(suffix)).is_file():
            return path
    raise InputError(f"no outlines for it in {folder}")
