"""Finding the true edge by drawing the polygon as the lens would, and comparing that with the image.

Whatever blur and pixels do to corners, thin lines and small discs, they do to the drawing too, so
the difference between the two images is zero at the true shape and has none of those biases.
"""

import math

import numpy as np

from curvseg_cli.curve.rings import Rings
from curvseg_cli.image.blur import blur
from curvseg_cli.kernels.arrays import Flags, Indices, Pixels
from curvseg_cli.kernels.render import probe_edges, render_coverage
from curvseg_cli.kernels.sampling import sample_image

PIXEL_SPREAD = 0.5  # px; σ of a pixel's own area and of bilinear reading together
LEAST_BLUR = 0.4  # px; a smaller σ is not told from the outline's own error, and is not modelled
PROFILE = np.array([0.0, 0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 8.0, 12.0, 16.0, 24.0])  # px from the edge
PROFILE_POINTS = 300  # along the outline; their mean profile has a twentieth of a pixel's noise
ONE_SIGMA = math.erf(math.sqrt(0.5))  # of an edge's contrast lies within one σ of it
NEAR, FAR = 0.5, 3.0  # spreads from the edge at which image and model are compared, and thinness is read


def edge_blur(outline: Rings, coverage: Pixels) -> float:
    """σ of the lens in px, from the mean profile across the outline."""
    chosen = np.arange(0, outline.points, outline.points // PROFILE_POINTS + 1)
    ahead, behind = outline.following[chosen], outline.preceding[chosen]
    dx, dy = outline.x[ahead] - outline.x[behind], outline.y[ahead] - outline.y[behind]
    inward = np.multiply.outer(np.concatenate((PROFILE, -PROFILE)), 1 / np.hypot(dx, dy))
    values = np.empty(inward.size)
    sample_image(
        coverage, (outline.x[chosen] - inward * dy).ravel(), (outline.y[chosen] + inward * dx).ravel(), values
    )
    inside, outside = values.reshape(2, len(PROFILE), -1).mean(axis=2)
    contrast = np.maximum.accumulate(inside - outside)
    spread = (
        float(np.interp(ONE_SIGMA * min(contrast[-1], 1.0), contrast, PROFILE)) if contrast[-1] > 0 else 0.0
    )
    sigma = math.sqrt(max(spread**2 - PIXEL_SPREAD**2, 0.0))
    return sigma if sigma >= LEAST_BLUR else 0.0


def render(rings: Rings, canvas: Pixels) -> None:
    """Fill the canvas with the share of each pixel that the rings enclose."""
    canvas.fill(0)
    render_coverage(rings.x, rings.y, rings.following, canvas)


class Lens:
    """An image, and a model of how it was formed from its true outline."""

    def __init__(self, coverage: Pixels, canvas: Pixels, sigma: float, noise: float) -> None:
        self._coverage, self._canvas, self._sigma = coverage, canvas, sigma
        self.spread = math.hypot(sigma, PIXEL_SPREAD)  # px; σ of an edge as it is read
        self.scatter = (
            noise**2 * 2 * math.sqrt(math.pi) * self.spread
        )  # px³; noise's ∫ offset² ds for each unknown
        near = max(NEAR * self.spread, PIXEL_SPREAD)
        gain = 2 * math.exp(-0.5 * (near / self.spread) ** 2) / (self.spread * math.sqrt(2 * math.pi))
        self._probe = (near, FAR * self.spread, gain)

    def corrected(self, polygon: Rings, points: Indices, dense: Rings, fixed: Flags) -> Rings:
        """A dense outline of where the image has the edge, given a polygon near it.

        It has the points of `dense`, of which the polygon's vertices stand for `points`.
        """
        render(polygon, self._canvas)
        if self._sigma:
            blur(self._canvas, self._sigma, self._canvas)
        found = np.empty((5, dense.points))
        links = polygon.preceding, polygon.following, points, dense.following
        probe_edges(polygon.x, polygon.y, *links, self._coverage, self._canvas, self._probe, found)
        x, y, normal_x, normal_y, offsets = found
        offsets[fixed] = 0.0
        for _ in range(min(round(SMOOTHING * self.scatter), MAX_SMOOTHING)):
            offsets = (offsets[dense.preceding] + offsets + offsets[dense.following]) / 3
        offsets = offsets.clip(-FAR * self.spread, FAR * self.spread)
        offsets[fixed] = 0.0
        return dense.moved(x + offsets * normal_x, y + offsets * normal_y)


SMOOTHING = 8.0  # passes of a mean of three along the offsets, for each px³ of scatter
MAX_SMOOTHING = 4
