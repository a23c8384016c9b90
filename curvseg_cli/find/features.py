"""What --like knows of each pixel: how it stands out from ever wider surroundings, and their shape.

These are local, so a cut-out has about the features that it had in its image.
"""

from collections.abc import Iterator

import numpy as np

from curvseg_cli.find.survey import look, view_of
from curvseg_cli.jit.arrays import Pixels
from curvseg_cli.raster.blur import blur
from curvseg_cli.raster.resample import reduced, widened
from curvseg_cli.units import HALF

OCTAVES = 5  # of surroundings, whose σ runs from about 2 to 36 px of the view
FINEST = 0.7  # px of the view; the σ that takes the worst noise off a pixel
FAINT = 0.02  # of the examples' standard deviation; a smaller contrast is not stretched further
BAND, MARGIN = 1 << 15, 4  # pixels whose features are made at once, and the rows that those reach beyond
# Rows that depend on neither exposure nor far surroundings, and logarithms. The planes follow those.
SHAPES, CONTRASTS = slice(12), slice(18, 18 + OCTAVES)


def features(planes: Pixels, grain: float) -> Iterator[tuple[slice, Pixels]]:
    """Bands of rows, and their (features, pixels). The last is the network's answer at a block of `grain`."""
    shape = height, width = planes.shape[1:]
    answer = look(view_of(planes, grain), grain).chances - np.float32(HALF)
    grey, *hues = (list(_surroundings(plane)) for plane in planes)
    grids = [part / spread for mean, spread in grey[:-1] for part in _shape(mean)]
    grids += [np.log(spread) for _, spread in grey]
    step = max(BAND // width, 4 * MARGIN)
    for top in range(0, height, step):
        rows, first = slice(top, top + step), max(top - MARGIN, 0)
        inner = slice(top - first, top - first + step)
        fine = np.array([blur(plane[first : rows.stop + MARGIN], FINEST) for plane in planes])
        heights = [
            (plane - widened(mean, shape, rows)) / widened(spread, shape, rows)
            for plane, octaves in zip(fine[:, inner], (grey, *(hue[1::3] for hue in hues)), strict=True)
            for mean, spread in octaves
        ]
        band = [*heights[:3], *(np.array(_shape(fine[0]))[:, inner] / widened(grey[0][1], shape, rows))]
        band += [*(widened(grid, shape, rows) for grid in grids), *fine[:, inner], *heights[3:]]
        band.append(widened(answer, shape, rows))
        yield rows, np.array(np.broadcast_arrays(*band)).reshape(len(band), -1)


def _surroundings(plane: Pixels) -> Iterator[tuple[Pixels, Pixels]]:
    """The local mean and standard deviation, on grids that halve."""
    centre = plane.mean()
    mean, square = plane - centre, (plane - centre) ** 2
    for _ in range(OCTAVES):
        size = [-(-side // 2) for side in mean.shape]
        mean, square = (blur(reduced(grid, *size), 1.0) for grid in (mean, square))
        yield mean + centre, np.sqrt(np.abs(square - mean * mean) + FAINT**2)


def _shape(grey: Pixels) -> tuple[Pixels, Pixels, Pixels]:
    """The gradient's length, and the sum and the difference of the Hessian's eigenvalues."""
    wide = np.pad(grey, 1, "edge")
    left, right, up, down = wide[1:-1, :-2], wide[1:-1, 2:], wide[:-2, 1:-1], wide[2:, 1:-1]
    across, along = left + right, up + down
    twist = (wide[2:, 2:] + wide[:-2, :-2] - wide[2:, :-2] - wide[:-2, 2:]) / 2
    slope = np.sqrt((right - left) ** 2 + (down - up) ** 2)
    return slope, across + along - 4 * grey, np.sqrt((across - along) ** 2 + twist**2)
