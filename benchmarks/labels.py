"""A large label image beside GDAL's polygonize with GEOS's coverage simplifier."""

import math
from collections.abc import Callable

import numpy as np
import shapely
from rasterio.features import rasterize, shapes

import curvseg_cli
from benchmarks.maps import land_cover_table
from benchmarks.tables import at_most, table
from benchmarks.timing import fastest

SIDE, LABELS = 4000, 20_000
TOLERANCE = 1.0  # of the simplifier; it then leaves more vertices than curvseg
ROUNDS = 1  # as each call takes seconds


def _cells(side: int, count: int) -> np.ndarray:
    spots = shapely.multipoints(np.random.default_rng(0).uniform(0, side, (count, 2)))
    return shapely.get_parts(shapely.voronoi_polygons(spots, extend_to=shapely.box(0, 0, side, side)))


def rounded_cells(side: int, count: int) -> np.ndarray:
    """Each cell within a disc, so that about half the borders are arcs against the background."""
    cells = _cells(side, count)
    return shapely.intersection(
        cells, shapely.buffer(shapely.centroid(cells), 0.55 * side / math.sqrt(count))
    )


SCENES = {"Cells that fill the image": _cells, "Round cells in clumps": rounded_cells}


def label_image(scene: Callable[[int, int], np.ndarray], side: int, count: int) -> np.ndarray:
    numbered = [(cell, number) for number, cell in enumerate(scene(side, count), 1) if not cell.is_empty]
    return rasterize(numbered, (side, side), dtype="int32")


def _ours(image: np.ndarray) -> list[shapely.Polygon]:
    return curvseg_cli.segment(image, kind="instances").polygons


def _peer(image: np.ndarray) -> np.ndarray:
    outlines = [shapely.geometry.shape(outline) for outline, _ in shapes(image, mask=image > 0)]
    return shapely.coverage_simplify(outlines, TOLERANCE)


def _row(name: str, side: int, count: int, rounds: int) -> list[str]:
    image = label_image(SCENES[name], side, count)
    seconds = fastest({"ours": lambda: _ours(image), "peer": lambda: _peer(image)}, rounds)
    times = f"{seconds['ours']:.2f} s", f"{seconds['peer']:.2f} s"
    return [name, *times, at_most(seconds["ours"] / seconds["peer"], 1)]


def measure(short: bool) -> list[str]:
    side, count, rounds = (SIDE // 10, LABELS // 100, 2) if short else (SIDE, LABELS, ROUNDS)
    head = [f"{side} × {side} px, {count:,} labels", "curvseg", "rasterio + shapely", "Ratio"]
    return [table(head, [_row(name, side, count, rounds) for name in SCENES]), land_cover_table(short)]
