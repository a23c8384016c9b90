"""A PNG of the image with its objects tinted and outlined."""

import numpy as np
import shapely
from numpy.typing import NDArray
from PIL import Image

from curvseg_cli.geometry.edges import Polygons, edges_of, expand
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

PIECE = 4  # px; edges are cut to this length so that one small window fits around each piece
PIECES_AT_ONCE = 4096  # keeps the windows within the processor's cache
STEPS_PER_PIXEL = 24  # of the distances to the outline, kept in a byte that must span the widest rim
FAR = 255  # steps; the distance of pixels that the line does not reach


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
    tint = fill(scaled, ground.width, ground.height, round(255 * TINT))
    colours.paste(COLOUR, mask=Image.fromarray(tint))
    half = _line_width(scaled, max(ground.size)) / 2
    rim = half * (1 + 2 * RIM_WIDTH)
    distances = Image.fromarray(_distances(scaled, ground.width, ground.height, rim + 0.5))
    colours.paste((0, 0, 0), mask=distances.point(_coverage(rim, RIM_DARKNESS)))
    colours.paste(COLOUR, mask=distances.point(_coverage(half, 1)))
    return colours


def _line_width(polygons: NDArray[np.object_], side: int) -> float:
    widths = 4 * shapely.area(polygons) / shapely.length(polygons)  # a disc's diameter
    typical = float(np.median(widths)) if len(widths) else 0
    return max(LINE_WIDTH, min(side / SIDE_PER_LINE, typical / OBJECT_PER_LINE))


def _coverage(half_width: float, opacity: float) -> list[int]:
    """How much of a pixel a line covers, from 0 to 255, for each distance in steps."""
    covered = np.clip(half_width + 0.5 - np.arange(FAR + 1) / STEPS_PER_PIXEL, 0, 1)
    return [round(255 * opacity * share) for share in covered.tolist()]


def _distances(polygons: Polygons, width: int, height: int, reach: float) -> NDArray[np.uint8]:
    """Each pixel centre's distance to the outline, in steps; true up to `reach` px."""
    starts, ends, _ = edges_of(polygons)
    counts = np.ceil(np.abs(ends - starts).max(axis=1) / PIECE).astype(np.intp)
    edge, index = expand(counts)
    window = np.arange(PIECE + int(2 * reach) + 1)
    nearest = np.full(height * width, FAR, np.uint8)
    for first in range(0, len(edge), PIECES_AT_ONCE):
        chosen, along = edge[first : first + PIECES_AT_ONCE], index[first : first + PIECES_AT_ONCE]
        vector = (ends[chosen] - starts[chosen]) / counts[chosen, None]
        start = starts[chosen] + along[:, None] * vector - 0.5
        corner = np.ceil(start + np.minimum(vector, 0) - reach).astype(np.intp)
        columns = np.clip(corner[:, 0] + window[None, :, None], 0, width - 1)
        rows = np.clip(corner[:, 1] + window[:, None, None], 0, height - 1)
        distance = _to_segment(columns - start[:, 0], rows - start[:, 1], vector)
        steps = np.minimum(distance * STEPS_PER_PIXEL + 0.5, FAR).astype(np.uint8)
        np.minimum.at(nearest, (rows * width + columns).ravel(), steps.ravel())
    return nearest.reshape(height, width)


def _to_segment(
    x: NDArray[np.float64], y: NDArray[np.float64], vector: NDArray[np.float64]
) -> NDArray[np.float32]:
    """The distance of (x, y) from the segment between the origin and `vector`."""
    across, down = x.astype(np.float32), y.astype(np.float32)
    dx, dy = np.ascontiguousarray(vector.T, np.float32)
    along = np.clip((across * dx + down * dy) / (dx * dx + dy * dy), 0, 1)
    return np.asarray(np.sqrt((across - along * dx) ** 2 + (down - along * dy) ** 2))
