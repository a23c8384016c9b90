"""A shorter way through libpng for the usual PNG: 8 bits a sample, and not interlaced.

libdeflate inflates the rows, and libpng gets them uncompressed: that reads scans and micrographs 1.1 to 1.5
times as fast. Where grey was saved as three equal colours, with or without an opaque alpha, libpng gets only
one, for 1.4 to 2 times in all.
"""

import struct

import numpy as np
from imagecodecs import DeflateError, deflate_crc32, deflate_decode, deflate_encode, png_decode
from numpy.lib.stride_tricks import as_strided

from curvseg_cli.read.decoders.raster import Samples

SIGNATURE = b"\x89PNG\r\n\x1a\n"
BANDS = {0: 1, 4: 2, 2: 3, 6: 4}  # by colour type
COLOUR_TYPES = {bands: colour_type for colour_type, bands in BANDS.items()}
WHITE = 255
MOST_PIXELS = 1 << 22  # the rows are held three times over, so larger images go the plain way


def chunk(name: bytes, body: bytes | bytearray) -> list[bytes | bytearray]:
    """The parts of one, to be joined."""
    return [len(body).to_bytes(4), name, body, deflate_crc32(body, deflate_crc32(name)).to_bytes(4)]


def decoded(compressed: bytes, width: int, height: int, bands: int) -> Samples | None:
    """None if the data are not exactly these rows. Grey that is opaque throughout comes without its alpha."""
    size = height * (1 + width * bands)
    try:
        rows = np.frombuffer(deflate_decode(compressed, out=size), np.uint8)
    except DeflateError:
        return None
    if len(rows) != size:
        return None
    rows = rows.reshape(height, -1)  # each starts with the number of its filter
    if bands < 3 or not _is_grey(rows, bands) or (bands == 4 and not _is_opaque(rows)):
        return _unfiltered(rows, width, bands)
    one_colour = np.empty((height, 1 + width), np.uint8)
    one_colour[:, 0], one_colour[:, 1:] = rows[:, 0], rows[:, 1::bands]
    grey = _unfiltered(one_colour, width, 1)
    return as_strided(grey, (height, width, 3), (*grey.strides, 0))


def _unfiltered(rows: Samples, width: int, bands: int) -> Samples:
    header = struct.pack(">IIBBxxx", width, len(rows), 8, COLOUR_TYPES[bands])
    stored = deflate_encode(rows.data, level=0)  # type: ignore[arg-type]
    return png_decode(
        b"".join([SIGNATURE, *chunk(b"IHDR", header), *chunk(b"IDAT", stored), *chunk(b"IEND", b"")])
    )


def _is_grey(rows: Samples, bands: int) -> bool:
    """The filters treat each colour alone and alike, so colours that are equal stay so, and no others."""
    parts = rows[:: 1 + len(rows) // 4], rows  # a few settle it for nearly every coloured image
    differences = (_differing(some[:, 1:-1], some[:, 2:]) for some in parts)
    return not any(from_next[::bands].any() or from_next[1::bands].any() for from_next in differences)


def _is_opaque(rows: Samples) -> bool:
    """If alpha is so in the first two columns, and filtered as the second in all others, it is so in all."""
    if rows.shape[1] < 9 or _differing(rows[:, 8:-4], rows[:, 12:])[::4].any():
        return False
    return bool(_unfiltered(np.ascontiguousarray(rows[:, :9:4]), 2, 1).min() == WHITE)


def _differing(first: Samples, second: Samples) -> Samples:
    """For each column, 0 if both have the same bytes in it."""
    return np.asarray(np.bitwise_or.reduce(first ^ second, axis=0))
