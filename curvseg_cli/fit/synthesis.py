"""Finding the true edge by drawing the polygon as the camera would, and comparing that with the image.

Whatever blur and pixels do to corners, thin lines and small discs, they do to the drawing too, so
the difference between the two images is zero at the true shape and has none of those biases.
"""

import math

import numpy as np

from curvseg_cli.fit.kernels.probe import probe_edges
from curvseg_cli.fit.samples import Samples
from curvseg_cli.fit.target import PIXEL_SPREAD
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.jit.arrays import Floats, Pixels
from curvseg_cli.raster.bands import bands
from curvseg_cli.raster.blur import REACH, blur
from curvseg_cli.raster.coverage import render
from curvseg_cli.raster.kernels.sampling import sample_image

LEAST_BLUR = 0.4  # px; a smaller σ is not told from the outline's own error, and is not modelled
PROFILE = np.array([0.0, 0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 8.0, 12.0, 16.0, 24.0])  # px from the edge
PROFILE_POINTS = (60, 400)  # along the outline, at least and at most
PROFILE_NOISE = 0.015  # of the contrast is what their mean profile should keep of the noise
ONE_SIGMA = math.erf(math.sqrt(0.5))  # of an edge's contrast lies within one σ of it
FAR = 3.0  # spreads from an edge at which the model shows whether another edge is close
LONGEST_MOVE = 6.0  # spreads; a larger reading is a hot pixel or another object, not an offset


def edge_blur(outline: Rings, coverage: Pixels, noise: float) -> float:
    """σ of the point spread in px, from the mean profile across the outline."""
    fewest, most = PROFILE_POINTS
    wanted = min(fewest + int((noise / PROFILE_NOISE) ** 2), most)
    chosen = np.arange(0, outline.points, outline.points // wanted + 1)
    ahead, behind = outline.following[chosen], outline.preceding[chosen]
    dx, dy = outline.x[ahead] - outline.x[behind], outline.y[ahead] - outline.y[behind]
    inward = np.multiply.outer(np.concatenate((PROFILE, -PROFILE)), 1 / np.hypot(dx, dy))
    values = np.empty(inward.size)
    x, y = outline.x[chosen] - inward * dy, outline.y[chosen] + inward * dx
    sample_image(coverage, x.ravel(), y.ravel(), values)
    inside, outside = values.reshape(2, len(PROFILE), -1).mean(axis=2)
    contrast = np.maximum.accumulate(inside - outside)
    if contrast[-1] <= 0:
        return 0.0
    spread = float(np.interp(ONE_SIGMA * min(contrast[-1], 1.0), contrast, PROFILE))
    sigma = math.sqrt(max(spread**2 - PIXEL_SPREAD**2, 0.0))
    return sigma if sigma >= LEAST_BLUR else 0.0


class Camera:
    """An image, and a model of how it was formed from its true outline."""

    def __init__(self, coverage: Pixels, sigma: float, noise: float) -> None:
        self._coverage, self._sigma = coverage, sigma
        self.spread = math.hypot(sigma, PIXEL_SPREAD)  # px; σ of an edge as it is read
        # px³; the ∫ offset² ds that noise adds for each unknown of the outline
        self.scatter = noise**2 * 2 * math.sqrt(math.pi) * self.spread

    def offsets(self, samples: Samples[Rings], near: float) -> Floats:
        """How far outside each sample the image has the edge, read `near` spreads to either side."""
        excess, spread = np.empty(len(samples.x)), self.spread
        margin = math.ceil(FAR * spread + REACH * self._sigma) + 3  # rows that a band's samples depend on
        height, width = self._coverage.shape
        for band in bands(height, width):  # a whole canvas would take 4 bytes a pixel
            top = max(band.start - margin, 0)
            seen = self._coverage[top : band.stop + margin]
            model = self._drawn(samples.polygon, top, np.empty_like(seen))
            rows = top, band.start or -math.inf, band.stop if band.stop < height else math.inf
            probe_edges(samples.table, seen, model, *rows, near * spread, FAR * spread, excess)
        gain = 2 * math.exp(-0.5 * near**2) / (spread * math.sqrt(2 * math.pi))  # excess for 1 px of offset
        return (excess / gain).clip(-LONGEST_MOVE * spread, LONGEST_MOVE * spread)

    def _drawn(self, polygon: Rings, top: int, canvas: Pixels) -> Pixels:
        """The rows from `top` on, as the camera would see the polygon."""
        if len(canvas) < len(self._coverage):
            begins, ends = (
                polygon.total(polygon.y < top + len(canvas)) > 0,
                polygon.total(polygon.y > top) > 0,
            )
            polygon = polygon.moved(polygon.x, polygon.y - top).take(begins & ends)
        render(polygon, canvas)
        return blur(canvas, self._sigma) if self._sigma else canvas
