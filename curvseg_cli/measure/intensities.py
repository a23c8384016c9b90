"""What the pixels inside each object tell."""

import math
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from curvseg_cli.geometry.edges import Polygons
from curvseg_cli.measure.shapes import Columns
from curvseg_cli.raster.bands import bands
from curvseg_cli.raster.scanline import Runs, find_runs
from curvseg_cli.read.picture import Picture
from curvseg_cli.regions.regions import Regions

GREY_DIGITS = 7  # significant; those of a float32
BAND_DIGITS = 12  # significant; short of those that the order of a sum changes
STATISTICS = ("mean", "sum", "min", "max")


def values_inside(polygons: Polygons, samples: NDArray[Any]) -> NDArray[np.float64]:
    """The value of one pixel well inside each polygon."""
    height, width = samples.shape[:2]
    points = shapely.get_coordinates(shapely.point_on_surface(np.array(polygons, dtype=object)))
    columns, rows = np.minimum(points.astype(np.intp), (width - 1, height - 1)).T
    return np.asarray(samples[rows, columns], np.float64)


def intensity_columns(regions: Regions, picture: Picture) -> Columns:
    """Over the pixels with data whose centres lie inside. Without any, `mean_grey` is the nearest's."""
    corner = picture.held[:2]
    polygons = shapely.transform(np.array(regions.polygons, dtype=object), lambda points: points - corner)
    runs = find_runs(polygons, picture.held.width)
    means = _statistics(picture.grey, picture.missing, runs, len(polygons))[0]
    means[np.isnan(means)] = values_inside(polygons[np.isnan(means)], picture.grey)
    columns = {"mean_grey": _cells(means, GREY_DIGITS)}
    for number, band in enumerate(picture.bands or [picture.grey], 1):
        figures = _statistics(band, picture.missing, runs, len(polygons))
        for name, values in zip(STATISTICS, figures, strict=True):
            is_whole = name != "mean" and band.dtype.kind != "f"
            columns[f"{name}_{number}"] = _cells(values, None if is_whole else BAND_DIGITS)
    return columns


def _statistics(
    band: NDArray[Any], missing: NDArray[np.bool_] | None, runs: Runs, count: int
) -> tuple[NDArray[np.float64], ...]:
    """Those of STATISTICS, first of each run and then of each polygon. NaN where there is no pixel."""
    sums, sizes = np.zeros((2, count))
    lowest, highest = np.full((2, count), np.nan)
    height, width = band.shape
    for rows in bands(height, width):
        some = slice(*np.searchsorted(runs.starts, (rows.start * width, rows.stop * width)))
        owners = runs.owners[some]
        bounds = np.column_stack([runs.starts[some], runs.stops[some]]).ravel() - rows.start * width
        values = np.append(band[rows], np.float64(0))  # one more, at which the last run may stop
        has_data = np.isfinite(values)
        if missing is not None:
            has_data[:-1] &= ~missing[rows].ravel()
        sizes += np.bincount(owners, np.add.reduceat(has_data, bounds, dtype=np.int32)[::2], count)
        values[~has_data] = np.nan
        np.fmin.at(lowest, owners, np.fmin.reduceat(values, bounds)[::2])
        np.fmax.at(highest, owners, np.fmax.reduceat(values, bounds)[::2])
        values[~has_data] = 0
        sums += np.bincount(owners, np.add.reduceat(values, bounds)[::2], count)
    return sums / np.where(sizes > 0, sizes, np.nan), sums, lowest, highest


def _cells(values: NDArray[np.float64], digits: int | None) -> list[Any]:
    """With so many significant digits, or as whole numbers."""
    rounded = (lambda value: float(f"{value:.{digits}g}")) if digits else int
    return [None if math.isnan(value) else rounded(value) for value in values.tolist()]
