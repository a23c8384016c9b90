"""The orientation and resolution in a block of EXIF data."""

import contextlib
import struct

from curvseg_cli.read.decoders.quiet import no_pillow_warnings
from curvseg_cli.read.decoders.raster import INCH, Header, dpi_from_tags
from curvseg_cli.stopwatch import loading

ORIENTATION, X_RESOLUTION, Y_RESOLUTION, RESOLUTION_UNIT = 274, 282, 283, 296  # tags


def header_from_exif(width: int, height: int, data: bytes) -> Header:
    """Like a viewer, this takes damaged EXIF data for none."""
    if data:
        with loading():
            from PIL import Image
        damage = (SyntaxError, ValueError, TypeError, OSError, struct.error)
        with no_pillow_warnings(), contextlib.suppress(*damage):
            exif = Image.Exif()
            exif.load(data)
            orientation = exif.get(ORIENTATION)
            unit = exif.get(RESOLUTION_UNIT, INCH)
            dpi = dpi_from_tags(exif.get(X_RESOLUTION), exif.get(Y_RESOLUTION), unit)
            return Header(width, height, orientation if isinstance(orientation, int) else 1, dpi)
    return Header(width, height)
