"""A PNG of the image with its objects tinted and outlined."""

import math

import numpy as np
import shapely
from PIL import Image

from curvseg_cli.geometry.edges import Polygons
from curvseg_cli.geometry.polygons import from_polygons
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.raster import coverage
from curvseg_cli.raster.scanline import fill
from curvseg_cli.writers.encode import png
from curvseg_cli.writers.subject import Subject
from curvseg_cli.writers.tone import displayed, shrunk

ENLARGED_SIDE = 1024  # px; a smaller image is enlarged by the largest whole factor that stays within it
LARGEST_SIDE = 4096  # px; a larger image is reduced to it
COLOUR = (255, 122, 0)  # orange: lighter than its dark rim, darker than white, plain to the colour-blind
TINT = 0.16  # the share of COLOUR in an object's pixels
LINE_WIDTH = 1.5  # px, at the least
SIDE_PER_LINE = 450  # a large drawing is seen reduced, so its line is this part of its longer side,
OBJECT_PER_LINE = 12  # but at most this part of the typical object's width
RIM_WIDTH = 0.5  # of the line's width, on each side
RIM_DARKNESS = 0.55  # the share of light that the rim takes


def render(subject: Subject) -> bytes:
    return png(draw(displayed(subject), subject.result.polygons, ENLARGED_SIDE, LARGEST_SIDE))


def draw(image: Image.Image, polygons: Polygons, enlarged_side: int, largest_side: int) -> Image.Image:
    """Draw polygons over an 8-bit grey image, resized as for ENLARGED_SIDE and LARGEST_SIDE."""
    factor = enlarged_side // max(image.size)
    if factor > 1:
        ground = image.resize((image.width * factor, image.height * factor), Image.Resampling.NEAREST)
    else:
        ground = shrunk(image, largest_side)
    scale = np.divide(ground.size, image.size)
    scaled = shapely.transform(np.array(polygons, dtype=object), lambda points: points * scale)

    colours = ground.convert("RGB")
    tint = fill(scaled, *ground.size, np.full(len(scaled), round(255 * TINT), np.uint8))
    colours.paste(COLOUR, mask=Image.fromarray(tint))
    rings, width = from_polygons(scaled), _line_width(scaled, max(ground.size))
    colours.paste((0, 0, 0), mask=_stroke(rings, width * (1 + 2 * RIM_WIDTH), ground.size, RIM_DARKNESS))
    colours.paste(COLOUR, mask=_stroke(rings, width, ground.size, 1))
    return colours


def _line_width(polygons: Polygons, side: int) -> float:
    widths = 4 * shapely.area(polygons) / shapely.length(polygons)  # a disc's diameter
    typical = float(np.median(widths)) if len(widths) else 0
    return max(LINE_WIDTH, min(side / SIDE_PER_LINE, typical / OBJECT_PER_LINE))


def _stroke(rings: Rings, width: float, size: tuple[int, int], opacity: float) -> Image.Image:
    """The mask of a line along the rings. By hand, since Pillow's lines are neither smooth nor sub-pixel."""
    margin = math.ceil(width)
    starts = rings.x + 1j * rings.y + margin * (1 + 1j)
    ends = starts[rings.following]
    outwards = -0.5j * width * (ends - starts) / np.abs(ends - starts)
    canvas, inner = np.empty((2, size[1] + 2 * margin, size[0] + 2 * margin), np.float32)
    for side, target in ((outwards, canvas), (-outwards, inner)):
        offset = np.column_stack([starts + side, ends + side]).ravel()
        coverage.render(Rings(offset.real.copy(), offset.imag.copy(), 2 * rings.starts), target)
    covered = (canvas - inner)[margin:-margin, margin:-margin].clip(0, 1)
    return Image.fromarray((covered * (255 * opacity) + 0.5).astype(np.uint8))
