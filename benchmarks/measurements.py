"""The area and perimeter of small discs and squares, beside scikit-image's `regionprops`."""

import numpy as np
import shapely
from shapely import affinity
from skimage.measure import label, regionprops

from benchmarks.tables import table
from curvseg_cli import segment
from sample_images.drawing.raster import coverage, eight_bit

WIDTHS = (2, 3, 5, 10, 20, 50)  # px; a disc's diameter or a square's side
ACROSS = 8  # objects in each row and column of an image
GAP = 8  # px between them, at the least
SHAPES = {"Disc": shapely.Point(0, 0).buffer(0.5, 256), "Square": shapely.box(-0.5, -0.5, 0.5, 0.5)}


def _scene(shape: shapely.Polygon, width: int, across: int) -> tuple[list[shapely.Polygon], int]:
    """Copies at random turns and places within a pixel, and the side of their image."""
    random = np.random.default_rng(width)
    pitch = 2 * width + GAP
    scaled = affinity.scale(shape, width, width)
    centres = (np.indices((across, across)).reshape(2, -1).T + 0.5) * pitch + random.random((across**2, 2))
    turned = (affinity.rotate(scaled, random.uniform(0, 90)) for _ in centres)
    return [
        affinity.translate(one, *centre) for one, centre in zip(turned, centres, strict=True)
    ], across * pitch


def _error(found: list[float], truth: float, count: int) -> str:
    """The mean size of the errors, and how many objects were found where that is not all."""
    if not len(found):
        return "none found"
    error = f"{100 * np.abs(np.divide(found, truth) - 1).mean():.2f}"
    return error if len(found) == count else f"{error} ({len(found)} of {count})"


def measure(short: bool) -> list[str]:
    areas, perimeters = [], []
    for name, shape in SHAPES.items():
        for width in WIDTHS[2:4] if short else WIDTHS:
            objects, side = _scene(shape, width, 2 if short else ACROSS)
            pixels = eight_bit(coverage(shapely.MultiPolygon(objects), side, side))
            mask = pixels > 127
            ours = [segment(image).polygons for image in (pixels, mask)]
            ours.insert(1, segment(pixels, curves=True).polygons)
            theirs = regionprops(label(mask))
            area = [*map(shapely.area, ours), [region.area for region in theirs]]
            perimeter = [*map(shapely.length, ours), [region.perimeter for region in theirs]]
            perimeter.append([region.perimeter_crofton for region in theirs])
            head, count = f"{name}, {width} px", len(objects)
            areas.append([head, *(_error(found, objects[0].area, count) for found in area)])
            perimeters.append([head, *(_error(found, objects[0].length, count) for found in perimeter)])
    methods = ["curvseg", "with `--curves`", "curvseg on the mask", "`regionprops`"]
    return [
        table(["Error of the area in %", *methods], areas),
        table(["Error of the perimeter in %", *methods, "its `perimeter_crofton`"], perimeters),
    ]
