"""An 8-bit PNG: 255 where a pixel's centre is in an object, else 0."""

import numpy as np
from PIL import Image

from curvseg_cli.raster.scanline import fill, filled_rows
from curvseg_cli.writers.encode import ROWS, png, png_of_rows
from curvseg_cli.writers.subject import Subject


def render(subject: Subject) -> bytes:
    picture, polygons = subject.picture, subject.regions.polygons
    white = np.full(len(polygons), 255, np.uint8)
    if picture.tiled:
        return png_of_rows(filled_rows(polygons, *picture.whole[2:4], white, ROWS), *picture.whole[2:4])
    return png(Image.fromarray(fill(polygons, picture.width, picture.height, white)))
