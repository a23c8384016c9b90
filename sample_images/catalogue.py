"""The samples' files, for the tests, the figures and the benchmarks."""

from collections.abc import Sequence
from pathlib import Path

import shapely

FOLDER = Path(__file__).parent
PAPER_SAMPLES = tuple(sorted(path.stem for path in (FOLDER / "settings").glob("*.txt")))


def image_path(name: str) -> Path:
    return FOLDER / f"{name}.png"


def truth_path(name: str) -> Path:
    return FOLDER / "truth" / f"{name}.geojson"


def expected_path(name: str) -> Path:
    return FOLDER / "expected" / f"{name}.geojson"


def truth(name: str) -> shapely.MultiPolygon:
    return shapely.MultiPolygon(shapely.get_parts(shapely.from_geojson(truth_path(name).read_text())))


def settings(name: str) -> dict[str, float]:
    """The flags of one of the PAPER_SAMPLES, as options of `segment`."""
    words = (FOLDER / "settings" / f"{name}.txt").read_text().split()
    names = (flag[2:].replace("-", "_").replace("lambda", "lambda_") for flag in words[::2])
    return dict(zip(names, map(float, words[1::2]), strict=True))


def error(polygons: Sequence[shapely.Polygon], true_shape: shapely.Geometry) -> float:
    """The area between the two over the truth's perimeter: the outline's mean distance in px."""
    return shapely.MultiPolygon(polygons).symmetric_difference(true_shape).area / true_shape.length
