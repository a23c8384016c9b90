"""The other tracers. Each takes a plane where the outline is the level one half, and gives rings in px."""

import json
import subprocess

import cv2
import numpy as np
from skimage.measure import find_contours

from sample_images.drawing.raster import Plane

cv2.setNumThreads(1)


def scikit_image(plane: Plane) -> list[np.ndarray]:
    return [line[:, ::-1] - 0.5 for line in find_contours(np.pad(plane, 1), 0.5)]


def opencv(plane: Plane) -> list[np.ndarray]:
    contours, _ = cv2.findContours((plane > 0.5).astype(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)
    return [contour[:, 0] + 0.5 for contour in contours]


def potrace(plane: Plane, scale: int = 1, curves: bool = False) -> list[np.ndarray]:
    """Its optimal polygon, or its curves flattened. `scale` enlarges the plane first, as mkbitmap does."""
    if scale > 1:
        plane = cv2.resize(plane, None, fx=scale, fy=scale, interpolation=cv2.INTER_CUBIC)
    bitmap = b"P4 %d %d\n" % plane.shape[::-1] + np.packbits(plane[::-1] > 0.5, axis=1).tobytes()
    command = ["potrace", "--backend=geojson", "--unit=100", f"--alphamax={int(curves)}"]
    features = json.loads(subprocess.check_output(command, input=bitmap))["features"]
    return [np.array(ring) / scale for feature in features for ring in feature["geometry"]["coordinates"]]
