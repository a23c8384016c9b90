"""What the pixels inside each object tell."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from curvseg_cli.geometry.edges import Polygons
from curvseg_cli.raster.bands import bands
from curvseg_cli.raster.scanline import fill
from curvseg_cli.read.picture import Picture
from curvseg_cli.regions.regions import Regions

GREY_DIGITS = 7  # significant; those of a float32


def values_inside(polygons: Polygons, samples: NDArray[Any]) -> NDArray[np.float64]:
    """The value of one pixel well inside each polygon."""
    height, width = samples.shape[:2]
    points = shapely.get_coordinates(shapely.point_on_surface(np.array(polygons, dtype=object)))
    columns, rows = np.minimum(points.astype(np.intp), (width - 1, height - 1)).T
    return np.asarray(samples[rows, columns], np.float64)


def mean_greys(regions: Regions, picture: Picture) -> list[float]:
    """Over the pixels of the mask that have data; for an object without any, the pixel that it lies on."""
    polygons = np.array(regions.polygons, dtype=object)
    size = len(polygons) + 1  # the background is number 0
    numbers = np.arange(1, size, dtype=np.min_scalar_type(size))
    image = fill(polygons, picture.width, picture.height, numbers)
    if picture.missing is not None:
        image[picture.missing] = 0
    sums, counts = np.zeros((2, size))
    for rows in bands(*image.shape):
        inside = image[rows] > 0
        owners = image[rows][inside]
        sums += np.bincount(owners, picture.grey[rows][inside], size)
        counts += np.bincount(owners, minlength=size)
    means = sums[1:] / np.maximum(counts[1:], 1)
    between_centres = counts[1:] == 0
    means[between_centres] = values_inside(polygons[between_centres], picture.grey)
    return [float(f"{mean:.{GREY_DIGITS}g}") for mean in means.tolist()]
