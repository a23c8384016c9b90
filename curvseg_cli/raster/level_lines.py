"""The lines on which an image has the half level."""

import numpy as np

from curvseg_cli.geometry.rings import Rings
from curvseg_cli.jit.arrays import Indices, Pixels
from curvseg_cli.notices import listener
from curvseg_cli.raster.bands import bands
from curvseg_cli.raster.budget import too_busy
from curvseg_cli.raster.kernels.level_lines import trace_level_lines
from curvseg_cli.units import HALF, MAX_POINTS

BORDER_POINTS = 4  # for each row and column: at both its ends, and where a line passes the border there
BYTES_PER_POINT = 56  # while the lines are traced, measured and rid of specks
TRACED_LIMITS = 3  # times the limit on an outline may be traced, since specks are dropped only afterwards


def level_lines(image: Pixels, margin: float, limit: int = MAX_POINTS) -> Rings:
    """The rings where the image is one half. Those cut by the border close `margin` px outside it.

    They are refused at once if they are far over the `limit` on an outline.
    """
    entries, room = _crossings(image, limit)
    listener.get().reserve(BYTES_PER_POINT * room)
    x, y, starts = np.empty(room), np.empty(room), np.empty(len(entries) + 1, np.int64)
    count = trace_level_lines(image, margin, entries, np.zeros(image.shape, np.bool_), x, y, starts)
    return Rings(x[: starts[count]], y[: starts[count]], starts[: count + 1].copy())


def _crossings(image: Pixels, limit: int) -> tuple[Indices, int]:
    """The flat indices at which rows enter the object, and a bound on the vertices of all rings.

    NumPy finds them in half the time that a search in the kernel takes.
    """
    (height, width), entries, crossings = image.shape, [], 0
    for band in bands(height, width):
        inside = image[band.start : band.stop + 1] > HALF
        flat = inside[: band.stop - band.start].ravel()
        enters = np.empty_like(flat)
        np.greater(flat[1:], flat[:-1], out=enters[1:])
        enters[::width] = flat[::width]
        entries.append(enters.nonzero()[0] + band.start * width)
        crossings += 2 * len(entries[-1]) + int(np.count_nonzero(inside[1:] != inside[:-1]))
        if crossings > TRACED_LIMITS * limit:
            raise too_busy(limit, f"over {TRACED_LIMITS * limit:,}")
    return np.concatenate(entries), crossings + BORDER_POINTS * (height + width + 2)
