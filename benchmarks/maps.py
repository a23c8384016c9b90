"""A land cover map from file to file, beside GDAL's polygonize with GEOS's coverage simplifier."""

import gc
import tempfile
from pathlib import Path

import numpy as np
import pyogrio.raw
import rasterio
import shapely
from rasterio.features import shapes
from scipy.ndimage import gaussian_filter, zoom

from benchmarks.tables import at_most, table
from benchmarks.timing import fastest
from curvseg_cli.cli.main import exit_status

SIDE = 3000  # px
TOLERANCE = 1.0  # px, of the simplifier
CRS, GRID = "EPSG:32633", rasterio.Affine(10, 0, 400_000, 0, -10, 5_600_000)
SHARES = (1.0, 0.3, 0.0, 0.0, -0.3, -0.6)  # each class's head start; the first spans the map, full of holes
SCALES = {3: 0.6, 12: 1.0}  # px across which the noise is smooth, and its weight


def land_cover(side: int) -> np.ndarray:
    """Each pixel has the class, from 1, whose smooth noise is the highest there."""
    random = np.random.default_rng(0)

    def noise(scale: int) -> np.ndarray:
        coarse = gaussian_filter(random.standard_normal((side // scale + 1,) * 2, np.float32), 1)
        return zoom(coarse / coarse.std(), scale, order=1)[:side, :side]

    scores = [share + sum(weight * noise(scale) for scale, weight in SCALES.items()) for share in SHARES]
    return np.argmax(scores, axis=0).astype(np.uint8) + 1


def _ours(*arguments: object) -> None:
    if exit_status(["segment", "-q", "--kind", "classes", *map(str, arguments)]):
        raise RuntimeError("curvseg failed")
    gc.unfreeze()


def _peer(source: Path, target: Path) -> None:
    with rasterio.open(source) as dataset:
        found = list(shapes(dataset.read(1), transform=dataset.transform))
    outlines = [shapely.geometry.shape(outline) for outline, _ in found]
    wkb = shapely.to_wkb(shapely.coverage_simplify(outlines, TOLERANCE * GRID.a))
    labels = np.array([label for _, label in found], int)
    pyogrio.raw.write(target, wkb, [labels], ["label"], geometry_type="Polygon", crs=CRS)


def land_cover_table(short: bool) -> str:
    side, rounds = (SIDE // 5, 2) if short else (SIDE, 1)
    with tempfile.TemporaryDirectory() as name:
        source = Path(name, "cover.tif")
        degrees = ("--coordinates", "map", "-o", source.with_suffix(".geojson"))
        calls = {
            "ours": lambda: _ours(source, "-o", source.with_suffix(".gpkg")),
            "degrees": lambda: _ours(source, *degrees),
            "peer": lambda: _peer(source, source.with_name("peer.gpkg")),
        }
        for size in (SIDE // 30, side):  # the first loads the libraries
            with rasterio.open(source, "w", "GTiff", size, size, 1, CRS, GRID, "uint8") as dataset:
                dataset.write(land_cover(size), 1)
            seconds = fastest(calls, rounds)
        pieces = pyogrio.read_info(source.with_suffix(".gpkg"))["features"]
    head = [
        f"Land cover, {side} × {side} px, {pieces:,} pieces",
        "curvseg",
        "rasterio + shapely, to GeoPackage",
        "Ratio",
    ]
    rows = [
        [
            title,
            f"{seconds[key]:.2f} s",
            f"{seconds['peer']:.2f} s",
            at_most(seconds[key] / seconds["peer"], bar),
        ]
        for title, key, bar in (("To GeoPackage", "ours", 1), ("To longitude and latitude", "degrees", 2))
    ]
    return table(head, rows)
