"""An 8-bit PNG: 255 where a pixel's centre is in an object, else 0."""

import numpy as np
from PIL import Image

from curvseg_cli.raster.scanline import fill
from curvseg_cli.writers.encode import png
from curvseg_cli.writers.subject import Subject


def render(subject: Subject) -> bytes:
    picture, polygons = subject.picture, subject.regions.polygons
    white = np.full(len(polygons), 255, np.uint8)
    return png(Image.fromarray(fill(polygons, picture.width, picture.height, white)))
