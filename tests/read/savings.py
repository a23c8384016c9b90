"""One lopsided picture, and ways to save it."""

import io
import struct
import zlib

import numpy as np
import tifffile
from PIL import Image

ORIENTATION = 274  # the EXIF tag


def figure():
    """A bright L with soft edges on a dark ground, which no turn or mirroring maps to itself."""
    y, x = np.mgrid[:24, :40] + 0.5
    stem = np.minimum(3.3 - abs(x - 9), 8.4 - abs(y - 11))
    foot = np.minimum(10.6 - abs(x - 17), 2.2 - abs(y - 17))
    return np.rint(20 + 210 * (np.maximum(stem, foot) / 2 + 0.5).clip(0, 1)).astype(np.uint8)


GREY = figure()
DEEP = 1000 + 3 * GREY.astype(np.uint16)  # the high byte holds almost none of it
NOISE = np.random.default_rng(0).integers(0, 256, GREY.shape, np.uint8)


def by_pillow(image, kind, **options):
    file = io.BytesIO()
    (image if isinstance(image, Image.Image) else Image.fromarray(image)).save(file, kind, **options)
    return file.getvalue()


def by_tifffile(array, **options):
    file = io.BytesIO()
    tifffile.imwrite(file, array, **options)
    return file.getvalue()


def stack_by_pillow(frames, kind, **options):
    rest = [Image.fromarray(frame) for frame in frames[1:]]
    return by_pillow(frames[0], kind, save_all=True, append_images=rest, **options)


def exif_of(tags):
    exif = Image.Exif()
    exif.update(tags)
    return exif.tobytes()


def raw_png(width, height, rows, *, depth=8, colour_type=0, interlaced=False, chunks=()):
    """A PNG with right checksums round whatever rows are given."""
    header = struct.pack(">IIBBBBB", width, height, depth, colour_type, 0, 0, interlaced)
    data = zlib.compress(b"".join(b"\0" + row.tobytes() for row in rows))
    parts = [(b"IHDR", header), *chunks, (b"IDAT", data), (b"IEND", b"")]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(body)) + name + body + struct.pack(">I", zlib.crc32(name + body))
        for name, body in parts
    )


def interlaced_rows(image):
    """The rows of the seven passes of Adam7."""
    passes = [
        (0, 0, 8, 8),
        (0, 4, 8, 8),
        (4, 0, 8, 4),
        (0, 2, 4, 4),
        (2, 0, 4, 2),
        (0, 1, 2, 2),
        (1, 0, 2, 1),
    ]
    return [row for top, left, down, across in passes for row in image[top::down, left::across] if len(row)]
