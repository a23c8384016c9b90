"""A large label image beside GDAL's polygonize with GEOS's coverage simplifier, and how the time grows."""

import math
from collections.abc import Callable

import numpy as np
import shapely
from rasterio.features import rasterize, shapes

import curvseg_cli
from benchmarks.tables import at_most, table
from benchmarks.timing import fastest

SIDE, LABELS = 4000, 20_000
SMALLER = 10  # times fewer pixels and labels
MOST_GROWTH = 12
TOLERANCE = 1.0  # of the simplifier; it then leaves more vertices than curvseg
ROUNDS = 2


def _cells(side: int, count: int) -> np.ndarray:
    spots = shapely.multipoints(np.random.default_rng(0).uniform(0, side, (count, 2)))
    return shapely.get_parts(shapely.voronoi_polygons(spots, extend_to=shapely.box(0, 0, side, side)))


def _rounded_cells(side: int, count: int) -> np.ndarray:
    """Each cell within a disc, so that about half the borders are arcs against the background."""
    cells = _cells(side, count)
    return shapely.intersection(
        cells, shapely.buffer(shapely.centroid(cells), 0.55 * side / math.sqrt(count))
    )


SCENES = {"Cells that fill the image": _cells, "Round cells in clumps": _rounded_cells}


def label_image(scene: Callable[[int, int], np.ndarray], side: int, count: int) -> np.ndarray:
    numbered = [(cell, number) for number, cell in enumerate(scene(side, count), 1) if not cell.is_empty]
    return rasterize(numbered, (side, side), dtype="int32")


def _ours(image: np.ndarray) -> list[shapely.Polygon]:
    return curvseg_cli.segment(image, kind="instances").polygons


def _peer(image: np.ndarray) -> np.ndarray:
    outlines = [shapely.geometry.shape(outline) for outline, _ in shapes(image, mask=image > 0)]
    return shapely.coverage_simplify(outlines, TOLERANCE)


def _row(name: str, side: int, count: int, rounds: int) -> list[str]:
    large = label_image(SCENES[name], side, count)
    small = label_image(SCENES[name], round(side / math.sqrt(SMALLER)), count // SMALLER)
    calls = {"small": lambda: _ours(small), "ours": lambda: _ours(large), "peer": lambda: _peer(large)}
    calls["small"]()  # loads the kernels
    seconds = fastest(calls, rounds)
    times = f"{seconds['ours']:.2f} s", f"{seconds['peer']:.2f} s"
    against_peer = at_most(seconds["ours"] / seconds["peer"], 1)
    return [name, *times, *against_peer, *at_most(seconds["ours"] / seconds["small"], MOST_GROWTH)]


def measure(short: bool) -> list[str]:
    side, count, rounds = (SIDE // 10, LABELS // 100, 1) if short else (SIDE, LABELS, ROUNDS)
    head = [f"{side} × {side} px, {count:,} labels", "curvseg", "rasterio + shapely", "Ratio", "Target"]
    head += ["÷ a tenth of both", "Target"]
    return [table(head, [_row(name, side, count, rounds) for name in SCENES])]
