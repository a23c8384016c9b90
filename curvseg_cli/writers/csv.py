"""CSV: one row of measurements an object."""

import csv
import io
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from curvseg_cli.raster.bands import bands
from curvseg_cli.raster.scanline import fill
from curvseg_cli.read.picture import Picture
from curvseg_cli.result import MEASURE_DECIMALS
from curvseg_cli.writers.subject import Subject
from curvseg_cli.writers.text import printable
from curvseg_cli.writers.tone import grey_inside

FORMULA_SIGNS = ("=", "+", "-", "@")  # a spreadsheet runs a cell that starts with one, quoted or not
GREY_DIGITS = 7  # significant; those of a float32


def render(subject: Subject) -> bytes:
    columns = _measure(np.array(subject.result.polygons, dtype=object), subject.picture)
    name = printable(subject.name)
    if name.lstrip().startswith(FORMULA_SIGNS):
        name = "'" + name
    file = io.StringIO()
    csv.writer(file, lineterminator="\n").writerow(["image", "object", *columns])
    csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC).writerows(
        (name, number, *row) for number, row in enumerate(zip(*columns.values(), strict=True), 1)
    )
    return file.getvalue().encode()


def _measure(polygons: NDArray[np.object_], picture: Picture) -> dict[str, list[float]]:
    area, perimeter = shapely.area(polygons), shapely.length(polygons)
    centroid = shapely.get_coordinates(shapely.centroid(polygons))
    left, top, right, bottom = shapely.bounds(polygons).reshape(-1, 4).T
    holes = shapely.get_num_interior_rings(polygons)
    at_border = (left <= 0) | (top <= 0) | (right >= picture.width) | (bottom >= picture.height)
    geometry: dict[str, Any] = {
        "area": area,
        "perimeter": perimeter,
        "centroid_x": centroid[:, 0],
        "centroid_y": centroid[:, 1],
        "min_x": left,
        "min_y": top,
        "max_x": right,
        "max_y": bottom,
        "holes": holes,
        "vertices": shapely.get_num_coordinates(polygons) - holes - 1,
        "circularity": 4 * np.pi * area / perimeter**2,
    }
    return {name: np.round(values, MEASURE_DECIMALS).tolist() for name, values in geometry.items()} | {
        "mean_grey": [float(f"{mean:.{GREY_DIGITS}g}") for mean in _mean_grey(polygons, picture)],
        "touches_border": at_border.astype(int).tolist(),
    }


def _mean_grey(polygons: NDArray[np.object_], picture: Picture) -> NDArray[np.float64]:
    """Over the pixels of the mask; for an object that holds no pixel's centre, the pixel it lies on."""
    size = len(polygons) + 1  # the background is number 0
    numbers = fill(
        polygons, picture.width, picture.height, np.arange(1, size, dtype=np.min_scalar_type(size))
    )
    if picture.missing is not None:
        numbers[picture.missing] = 0
    sums, counts = np.zeros((2, size))
    for rows in bands(*numbers.shape):
        inside = numbers[rows] > 0
        sums += np.bincount(numbers[rows][inside], picture.grey[rows][inside], size)
        counts += np.bincount(numbers[rows][inside], minlength=size)
    means = sums[1:] / np.maximum(counts[1:], 1)
    means[counts[1:] == 0] = grey_inside(polygons[counts[1:] == 0], picture)
    return np.asarray(means)
