"""A PNG of the image with its objects tinted, outlined and numbered."""

import functools
import math
from dataclasses import replace

import numpy as np
import shapely
from numpy.typing import NDArray
from PIL import Image, ImageChops, ImageDraw, ImageFont

from curvseg_cli.errors import InputError
from curvseg_cli.geometry.chains import starts_of
from curvseg_cli.geometry.edges import Polygons, expand
from curvseg_cli.geometry.polygons import from_polygons
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.geometry.segments import Curves
from curvseg_cli.raster import coverage
from curvseg_cli.raster.scanline import fill
from curvseg_cli.regions.regions import Regions
from curvseg_cli.writers.encode import png
from curvseg_cli.writers.palette import line_colours
from curvseg_cli.writers.subject import Subject
from curvseg_cli.writers.tone import displayed, reduced, shrunk

ENLARGED_SIDE = 1024  # px; a smaller image is enlarged by the largest whole factor that stays within it
LARGEST_SIDE = 4096  # px; a larger image is reduced to it
COLOUR = (255, 122, 0)  # orange: lighter than its dark rim, darker than white, plain to the colour-blind
BLACK = (0, 0, 0)
TINT = 0.16  # the share of its colour in an object's pixels
LINE_WIDTH = 1.5  # px, at the least
SIDE_PER_LINE = 450  # a large drawing is seen reduced, so its line is this part of its longer side,
OBJECT_PER_LINE = 12  # but at most this part of the typical object's width
RIM_WIDTH = 0.5  # of the line's width, on each side
RIM_DARKNESS = 0.55  # the share of light that the rim takes
LEAST_FONT = 10  # px; smaller digits cannot be read
SIDE_PER_FONT = 60  # a number is at most this part of the longer side high
DIGIT = (0.6, 0.75)  # its width and height, as shares of the font's size
CHORD = 3.0  # px of the drawing; so short a piece of a curve looks straight


def render(subject: Subject) -> bytes:
    picture = (subject := reduced(subject, LARGEST_SIDE)).picture
    try:
        subject = replace(subject, picture=picture.window(picture.whole))
    except InputError:  # of an image too large to read, the box of --crop
        polygons = np.array(subject.regions.polygons, object)
        moved = list(shapely.transform(polygons, lambda points: points - picture.held[:2]))
        regions = replace(subject.regions, polygons=moved, curves=None)
        subject = replace(subject, picture=picture.window(picture.held), regions=regions)
    canvas = draw(displayed(subject), subject.regions, ENLARGED_SIDE, LARGEST_SIDE)
    _number(canvas, subject.regions.polygons, np.divide(canvas.size, subject.picture.whole[2:4]))
    return png(canvas)


def _number(canvas: Image.Image, polygons: Polygons, scale: NDArray[np.float64]) -> None:
    """Each object gets the number of its row in a table, where its largest disc has room for that."""
    scaled = shapely.transform(np.array(polygons, dtype=object), lambda points: points * scale)
    pen, font = ImageDraw.Draw(canvas), functools.cache(ImageFont.load_default)
    for index in np.flatnonzero(shapely.area(scaled) > LEAST_FONT**2):
        text, radius = str(index + 1), shapely.maximum_inscribed_circle(scaled[index], tolerance=1)
        room = 2 * (radius.length - LINE_WIDTH) / math.hypot(DIGIT[0] * len(text), DIGIT[1])
        if room >= LEAST_FONT:
            size = int(min(room, max(LEAST_FONT, max(canvas.size) / SIDE_PER_FONT)))
            x, y = radius.coords[0]
            pen.text((round(x), round(y)), text, "white", font(size), "mm", stroke_width=1, stroke_fill=BLACK)


def draw(image: Image.Image, regions: Regions, enlarged_side: int, largest_side: int) -> Image.Image:
    """Draw regions over an 8-bit image, resized as for ENLARGED_SIDE and LARGEST_SIDE."""
    factor = enlarged_side // max(image.size)
    if factor > 1:
        ground = image.resize((image.width * factor, image.height * factor), Image.Resampling.NEAREST)
    else:
        ground = shrunk(image, largest_side)
    scale = np.divide(ground.size, image.size)
    scaled = shapely.transform(np.array(regions.polygons, dtype=object), lambda points: points * scale)
    rings = _flattened(regions.curves, scale) if regions.curves else from_polygons(scaled)
    width = _line_width(scaled, max(ground.size))

    canvas = ground.convert("RGB")
    inside = Image.fromarray(fill(scaled, *ground.size, np.full(len(scaled), 255, np.uint8)))
    tint = inside.point(lambda value: round(value * TINT))
    if colours := line_colours(regions):
        # Neighbours share a border, so each has its line on its own side, and the rim runs between them.
        packed = np.array([(*colour, 255) for colour in colours], np.uint8).view(np.uint32).ravel()
        paint = Image.frombuffer("RGBX", ground.size, fill(scaled, *ground.size, packed)).convert("RGB")
        canvas.paste(paint, mask=tint)
        lines = _stroke(rings, width * (2 + RIM_WIDTH), ground.size, 1)
        canvas.paste(paint, mask=ImageChops.darker(lines, inside))
        canvas.paste(BLACK, mask=_stroke(rings, width * RIM_WIDTH, ground.size, RIM_DARKNESS))
    else:
        canvas.paste(COLOUR, mask=tint)
        canvas.paste(BLACK, mask=_stroke(rings, width * (1 + 2 * RIM_WIDTH), ground.size, RIM_DARKNESS))
        canvas.paste(COLOUR, mask=_stroke(rings, width, ground.size, 1))
    return canvas


def _flattened(curves: Curves, scale: NDArray[np.float64]) -> Rings:
    """The scaled curves in short chords. The polygons would show their corners in an enlarged image."""
    rings = [ring.controls for outline in curves for ring in outline]
    controls = np.concatenate(rings) * scale
    lengths = np.linalg.norm(np.diff(controls, axis=1), axis=2).sum(axis=1)
    chords = np.ceil(lengths / CHORD).astype(np.int64)
    segment, rank = expand(chords)
    points, along = controls[segment], (rank / chords[segment])[:, None, None]
    while points.shape[1] > 1:  # de Casteljau's steps
        points = points[:, :-1] + along * np.diff(points, axis=1)
    x, y = points[:, 0].T.copy()
    return Rings(x, y, starts_of(chords)[starts_of(np.array([len(ring) for ring in rings]))])


def _line_width(polygons: Polygons, side: int) -> float:
    widths = 4 * shapely.area(polygons) / shapely.length(polygons)  # a disc's diameter
    typical = float(np.median(widths)) if len(widths) else 0
    return max(LINE_WIDTH, min(side / SIDE_PER_LINE, typical / OBJECT_PER_LINE))


def _stroke(rings: Rings, width: float, size: tuple[int, int], opacity: float) -> Image.Image:
    """The mask of a line along the rings. By hand, since Pillow's lines are neither smooth nor sub-pixel."""
    margin = math.ceil(width)
    starts = rings.x + 1j * rings.y + margin * (1 + 1j)
    ends = starts[rings.following]
    outwards = -0.5j * width * np.exp(1j * np.angle(ends - starts))
    canvas, inner = np.empty((2, size[1] + 2 * margin, size[0] + 2 * margin), np.float32)
    for side, target in ((outwards, canvas), (-outwards, inner)):
        offset = np.column_stack([starts + side, ends + side]).ravel()
        coverage.render(Rings(offset.real.copy(), offset.imag.copy(), 2 * rings.starts), target)
    canvas -= inner
    canvas.clip(0, 1, out=canvas)
    canvas *= 255 * opacity
    return Image.fromarray(np.rint(canvas, out=canvas)[margin:-margin, margin:-margin].astype(np.uint8))
