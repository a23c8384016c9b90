"""The other tracers of curves, and the reading of anyone's SVG paths as rings of cubics."""

import functools
import re
import subprocess

import cv2
import numpy as np
import shapely
import vtracer as vtracer_library
from fontTools.pens.recordingPen import RecordingPen
from fontTools.svgLib.path import parse_path

from sample_images.drawing.raster import Plane

STEPS = np.linspace(0, 1, 32, endpoint=False)[:, None, None]  # of a flattened cubic
POTRACE_UNIT = 100  # steps of its coordinates in a px

Ring = np.ndarray  # (n, 4, 2) control points; a line has its inner two at thirds


def rings_of(path: str) -> list[Ring]:
    pen = RecordingPen()
    parse_path(path, pen)
    rings: list[list[np.ndarray]] = []
    for verb, points in pen.value:
        if verb == "moveTo":
            rings.append([])
            here = points[0]
        elif points:
            rings[-1].append(
                np.linspace(here, points[0], 4) if verb == "lineTo" else np.array([here, *points])
            )
            here = points[-1]
    return [np.array(ring) for ring in rings if len(ring) > 1]


def flattened(ring: Ring) -> np.ndarray:
    t, s = STEPS, 1 - STEPS
    points = s**3 * ring[:, 0] + 3 * s * s * t * ring[:, 1] + 3 * s * t * t * ring[:, 2] + t**3 * ring[:, 3]
    return points.transpose(1, 0, 2).reshape(-1, 2)


def shape_of(rings: list[Ring]) -> shapely.Geometry:
    """What lies inside an odd number of the rings."""
    polygons = (shapely.Polygon(flattened(ring)).buffer(0) for ring in rings)
    return functools.reduce(shapely.symmetric_difference, polygons, shapely.Polygon())


def _bitmap(plane: Plane, scale: int) -> np.ndarray:
    """Enlarged before the threshold, as mkbitmap does."""
    return cv2.resize(plane, None, fx=scale, fy=scale, interpolation=cv2.INTER_CUBIC) > 0.5


def potrace(plane: Plane, scale: int = 1, tolerance: float = 0.2) -> list[Ring]:
    """`tolerance` is its --opttolerance, whose default this is."""
    bits = _bitmap(plane, scale)
    bitmap = b"P4 %d %d\n" % bits.shape[::-1] + np.packbits(bits[::-1], axis=1).tobytes()
    command = ["potrace", "--svg", f"--unit={POTRACE_UNIT}", f"--opttolerance={tolerance}"]
    paths = re.findall(r' d="([^"]*)"', subprocess.check_output(command, input=bitmap).decode())
    return [ring / (POTRACE_UNIT * scale) for path in paths for ring in rings_of(path)]


def vtracer(plane: Plane, scale: int = 1) -> list[Ring]:
    picture = cv2.imencode(".png", np.where(_bitmap(plane, scale), 0, 255).astype(np.uint8))[1].tobytes()
    svg = vtracer_library.convert_raw_image_to_svg(picture, "png", colormode="binary", mode="spline")
    paths = re.findall(r' d="([^"]+)"[^>]*translate\(([^,]*),([^)]*)\)', svg)
    return [(ring + np.array([x, y], float)) / scale for path, x, y in paths for ring in rings_of(path)]
