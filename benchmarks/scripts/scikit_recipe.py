"""The quick way from an image file to outlines with scikit-image: `scikit_recipe.py IMAGE OUTPUT`."""

import sys
from pathlib import Path

import numpy as np
import shapely
from PIL import Image
from skimage.filters import gaussian, threshold_otsu
from skimage.measure import find_contours

BLUR = 1.0  # px
TOLERANCE = 0.5  # px


def read_grey(path: Path) -> np.ndarray:
    """Pillow's conversion is quicker than `rgb2gray`."""
    with Image.open(path) as image:
        is_grey = image.getbands() in (("L",), ("I",), ("F",))
        return np.asarray(image if is_grey else image.convert("L"))


def level_lines(plane: np.ndarray, level: float = 0.5) -> list[np.ndarray]:
    """Closed along the image's border."""
    return [line[:, ::-1] - 0.5 for line in find_contours(np.pad(plane, 1), level)]


def simplified(rings: list[np.ndarray], tolerance: float) -> np.ndarray:
    """Douglas–Peucker on all rings in one call. It is not asked to keep them from crossing."""
    if not rings:
        return np.empty(0, object)
    owners = np.repeat(np.arange(len(rings)), list(map(len, rings)))
    closed = shapely.linearrings(np.concatenate(rings), indices=owners)
    return shapely.simplify(closed, tolerance, preserve_topology=False)


def outlines(path: Path) -> np.ndarray:
    smooth = gaussian(read_grey(path), BLUR)
    return simplified(level_lines(smooth, threshold_otsu(smooth)), TOLERANCE)


if __name__ == "__main__":
    source, output = map(Path, sys.argv[1:])
    output.write_text(shapely.to_geojson(shapely.multilinestrings(outlines(source))))
