"""What the pixels inside each object tell."""

import itertools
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
    box = picture.tiled or picture.held
    polygons = shapely.transform(np.array(regions.polygons, dtype=object), lambda points: points - box[:2])
    runs, tallies = find_runs(polygons, box.width), dict[int, Tally]()
    for top, part in picture.strips():
        some = runs.within(top * box.width, part.grey.size)
        for number, band in enumerate(itertools.chain([part.grey], part.bands or [part.grey])):
            tallies.setdefault(number, Tally(len(polygons), band.dtype.kind != "f")).add(
                band, part.missing, some
            )
    means = tallies.pop(0).statistics()[0]
    if not picture.tiled:
        means[np.isnan(means)] = values_inside(polygons[np.isnan(means)], picture.grey)
    columns = {"mean_grey": _cells(means, GREY_DIGITS)}
    for number, tally in tallies.items():
        for name, values in zip(STATISTICS, tally.statistics(), strict=True):
            columns[f"{name}_{number}"] = _cells(
                values, None if name != "mean" and tally.is_whole else BAND_DIGITS
            )
    return columns


class Tally:
    """Of the values of one band in each of so many polygons."""

    def __init__(self, count: int, is_whole: bool = False) -> None:
        self._sums, self._sizes = np.zeros((2, count))
        self._lowest, self._highest = np.full((2, count), np.nan)
        self.is_whole = is_whole

    def add(self, band: NDArray[Any], missing: NDArray[np.bool_] | None, runs: Runs) -> None:
        for rows in bands(*band.shape):
            starts, stops, owners = runs.within(rows.start * band.shape[1], band[rows].size)
            bounds, count = np.column_stack([starts, stops]).ravel(), len(self._sums)
            values = np.append(band[rows], np.float64(0))  # one more, at which the last run may stop
            has_data = np.isfinite(values)
            if missing is not None:
                has_data[:-1] &= ~missing[rows].ravel()
            self._sizes += np.bincount(owners, np.add.reduceat(has_data, bounds, dtype=np.int32)[::2], count)
            values[~has_data] = np.nan
            np.fmin.at(self._lowest, owners, np.fmin.reduceat(values, bounds)[::2])
            np.fmax.at(self._highest, owners, np.fmax.reduceat(values, bounds)[::2])
            values[~has_data] = 0
            self._sums += np.bincount(owners, np.add.reduceat(values, bounds)[::2], count)

    def statistics(self) -> tuple[NDArray[np.float64], ...]:
        """Those of STATISTICS. NaN where there is no pixel."""
        means = self._sums / np.where(self._sizes > 0, self._sizes, np.nan)
        return means, self._sums, self._lowest, self._highest


def _cells(values: NDArray[np.float64], digits: int | None) -> list[Any]:
    """With so many significant digits, or as whole numbers."""
    rounded = (lambda value: float(f"{value:.{digits}g}")) if digits else int
    return [None if math.isnan(value) else rounded(value) for value in values.tolist()]
