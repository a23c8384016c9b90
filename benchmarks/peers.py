"""The other tracers, as both the times and the errors use them.

Each takes a plane where the outline is the level one half, or a mask, and gives rings in px.
"""

import json
import subprocess
from pathlib import Path

import cv2
import numpy as np
import shapely

from benchmarks.scripts.scikit_recipe import BLUR, TOLERANCE, simplified
from sample_images.drawing.raster import Plane

Rings = list[np.ndarray]

cv2.setNumThreads(1)


def opencv(plane: Plane) -> Rings:
    """In its own coordinates, where the first pixel's centre is at 0."""
    mask = plane if plane.dtype == np.uint8 else (plane > 0.5).astype(np.uint8)
    return list(cv2.findContours(mask, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0])


def opencv_simplified(contours: Rings, tolerance: float) -> Rings:
    return [cv2.approxPolyDP(contour, tolerance, True)[:, 0] + 0.5 for contour in contours]


def shapely_simplified(rings: Rings, tolerance: float) -> Rings:
    return [shapely.get_coordinates(ring)[:-1] for ring in simplified(rings, tolerance)]


def potrace(plane: Plane, scale: int = 1, curves: bool = False) -> Rings:
    """Its optimal polygon, or its curves flattened. `scale` enlarges the plane first, as mkbitmap does."""
    if scale > 1:
        plane = cv2.resize(plane, None, fx=scale, fy=scale, interpolation=cv2.INTER_CUBIC)
    mask = plane if plane.dtype == np.uint8 else plane > 0.5
    bitmap = b"P4 %d %d\n" % plane.shape[::-1] + np.packbits(mask[::-1], axis=1).tobytes()
    command = ["potrace", "--backend=geojson", "--unit=100", f"--alphamax={int(curves)}"]
    features = json.loads(subprocess.check_output(command, input=bitmap))["features"]
    return [np.array(ring) / scale for feature in features for ring in feature["geometry"]["coordinates"]]


def _otsu_mask(path: Path) -> np.ndarray:
    grey = cv2.imread(str(path), cv2.IMREAD_GRAYSCALE)
    return cv2.threshold(cv2.GaussianBlur(grey, (0, 0), BLUR), 0, 1, cv2.THRESH_OTSU)[1]


def opencv_outlines(path: Path) -> Rings:
    return opencv_simplified(opencv(_otsu_mask(path)), TOLERANCE)


def potrace_outlines(path: Path) -> np.ndarray:
    return simplified(potrace(_otsu_mask(path)), TOLERANCE)
