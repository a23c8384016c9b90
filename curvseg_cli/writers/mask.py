"""An 8-bit PNG: 255 where a pixel's centre is in an object, else 0."""

from PIL import Image

from curvseg_cli.raster.scanline import fill
from curvseg_cli.writers.encode import png
from curvseg_cli.writers.subject import Subject


def render(subject: Subject) -> bytes:
    picture = subject.picture
    return png(Image.fromarray(fill(subject.result.polygons, picture.width, picture.height, 255)))
