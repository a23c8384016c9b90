"""The usual way from an image file to polygons with scikit-image: `scikit_recipe.py IMAGE OUTPUT`."""

import json
import sys
from pathlib import Path

import numpy as np
from imageio.v3 import imread
from skimage.filters import gaussian, threshold_otsu
from skimage.measure import approximate_polygon, find_contours

BLUR = 1.0  # px
TOLERANCE = 0.5  # px


def outlines(path: Path) -> list[np.ndarray]:
    smooth = gaussian(imread(path), BLUR)
    return [approximate_polygon(line, TOLERANCE) for line in find_contours(smooth, threshold_otsu(smooth))]


if __name__ == "__main__":
    image, output = map(Path, sys.argv[1:])
    output.write_text(json.dumps([line.tolist() for line in outlines(image)]))
