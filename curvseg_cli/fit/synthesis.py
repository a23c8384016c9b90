"""Finding the true edge by drawing the polygon as the camera would, and comparing that with the image.

Whatever blur and pixels do to corners, thin lines and small discs, they do to the drawing too, so
the difference between the two images is zero at the true shape and has none of those biases.
"""

import math

import numpy as np

from curvseg_cli.find.coverage import Coverage
from curvseg_cli.fit.kernels.probe import probe_edges
from curvseg_cli.fit.samples import Samples
from curvseg_cli.fit.target import PIXEL_SPREAD
from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.partition import Partition
from curvseg_cli.jit.arrays import Floats, Indices, Pixels
from curvseg_cli.raster.bands import bands
from curvseg_cli.raster.blur import REACH, blur
from curvseg_cli.raster.coverage import render
from curvseg_cli.raster.sampling import sampled
from curvseg_cli.units import HALF, TINY

LEAST_BLUR = 0.4  # px; a smaller σ is not told from the outline's own error, and is not modelled
PROFILE = np.array([0.0, 0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 8.0, 12.0, 16.0, 24.0])  # px from the edge
PROFILE_POINTS = (60, 400)  # along the outline, at least and at most
PROFILE_NOISE = 0.015  # of the contrast is what their mean profile should keep of the noise
ONE_SIGMA = math.erf(math.sqrt(0.5))  # of an edge's contrast lies within one σ of it
FAR = 3.0  # spreads from an edge at which the model shows whether another edge is close
LONGEST_MOVE = 6.0  # spreads; a larger reading is a hot pixel or another object, not an offset
LEVEL_READING = 0.25  # px to either side give the slope of a score, within one pixel's centres
LONGEST_STEP = 1.0  # px; scores cross between the two pixels that a border was traced between


class Contrasts:
    """An image, read along each chain of a map against the levels on its two sides."""

    def __init__(self, partition: Partition, coverage: Coverage) -> None:
        levels, chains = coverage.levels[partition.levels], partition.borders
        self.values, self.outside = coverage.values, levels[0]
        self.steps: Floats = (levels[chains.left] - levels[chains.right]).T  # (channels, chains)
        strengths = (self.steps**2).sum(axis=0)
        self.visible = strengths > 0  # which a seam within one level is not
        self.weights: Floats = self.steps / (strengths + ~self.visible)  # that make each step 1
        self._rights = (self.weights * levels[chains.right].T).sum(axis=0)

    def shares(self, chains: Indices, x: Floats, y: Floats) -> Floats:
        """The share of each chain's left region at some places, which have a column for each chain."""
        channels = zip(self.values, self.weights, strict=True)
        total = sum(weights[chains] * sampled(values, x, y) for values, weights in channels if weights.any())
        return np.asarray(total - self._rights[chains])


def edge_blur(outline: Boundaries, contrasts: Contrasts, noise: float) -> float:
    """σ of the point spread in px, from the mean profile across the outline."""
    fewest, most = PROFILE_POINTS
    wanted = min(fewest + int((noise / PROFILE_NOISE) ** 2), most)
    (chosen,) = contrasts.visible.repeat(outline.counts).nonzero()
    chosen = chosen[:: len(chosen) // wanted + 1]
    ahead, behind = outline.following[chosen], outline.preceding[chosen]
    dx, dy = outline.x[ahead] - outline.x[behind], outline.y[ahead] - outline.y[behind]
    inward = np.multiply.outer(np.concatenate((PROFILE, -PROFILE)), 1 / (np.hypot(dx, dy) + TINY))
    x, y = outline.x[chosen] - inward * dy, outline.y[chosen] + inward * dx
    inside, outside = contrasts.shares(outline.owners[chosen], x, y).reshape(2, len(PROFILE), -1).mean(axis=2)
    contrast = np.maximum.accumulate(inside - outside)
    if contrast[-1] <= 0:
        return 0.0
    spread = float(np.interp(ONE_SIGMA * min(contrast[-1], 1.0), contrast, PROFILE))
    sigma = math.sqrt(max(spread**2 - PIXEL_SPREAD**2, 0.0))
    return sigma if sigma >= LEAST_BLUR else 0.0


class Camera:
    """An image, and a model of how it was formed from its true outline."""

    def __init__(self, contrasts: Contrasts, sigma: float, noise: float) -> None:
        self._contrasts, self._sigma = contrasts, sigma
        self.spread = math.hypot(sigma, PIXEL_SPREAD)  # px; σ of an edge as it is read
        # px³; the ∫ offset² ds that noise adds for each unknown of the outline
        self.scatter = noise**2 * 2 * math.sqrt(math.pi) * self.spread

    def offsets(self, samples: Samples[Boundaries], near: float) -> Floats:
        """How far to the right of each sample the image has the edge, read `near` spreads to either side."""
        readings, spread, contrasts = np.zeros((2, len(samples.x))), self.spread, self._contrasts
        margin = math.ceil(FAR * spread + REACH * self._sigma) + 3  # rows that a band's samples depend on
        for channel, values in enumerate(contrasts.values):
            weights = contrasts.weights[channel].repeat(samples.outline.counts)
            for band in bands(*values.shape):  # a whole canvas would take 4 bytes a pixel
                top = max(band.start - margin, 0)
                seen = values[top : band.stop + margin]
                model = self._drawn(samples.polygon, channel, top, np.empty_like(seen))
                rows = top, band.start or -math.inf, band.stop if band.stop < len(values) else math.inf
                probe_edges(samples.table, seen, model, weights, *rows, near * spread, FAR * spread, readings)
        excess = readings[0] / (2 - readings[1].clip(0, 1))  # an edge close by sees it too, and takes half
        gain = 2 * math.exp(-0.5 * near**2) / (spread * math.sqrt(2 * math.pi))  # excess for 1 px of offset
        return np.asarray((excess / gain).clip(-LONGEST_MOVE * spread, LONGEST_MOVE * spread))

    def _drawn(self, polygon: Boundaries, channel: int, top: int, canvas: Pixels) -> Pixels:
        """One channel's rows from `top` on, as the camera would see the polygon."""
        steps, outside = self._contrasts.steps[channel], self._contrasts.outside[channel]
        if len(canvas) < self._contrasts.values.shape[1]:
            is_above = polygon.closed & (polygon.total(polygon.y > top) == 0)
            steps, polygon = steps * ~is_above, polygon.moved(polygon.x, polygon.y - top)
        render(polygon, canvas, steps)
        if outside:
            canvas += outside
        return blur(canvas, self._sigma) if self._sigma else canvas


class Scores:
    """An image that no camera took. The edge is where the scores of its two sides are equal."""

    spread, scatter = PIXEL_SPREAD, 0.0

    def __init__(self, contrasts: Contrasts) -> None:
        self._contrasts = contrasts

    def offsets(self, samples: Samples[Boundaries], _near: float) -> Floats:
        """How far to the right of each sample that is."""
        sides = np.array([[-LEVEL_READING], [LEVEL_READING]])
        x, y = samples.x + sides * samples.normal_x, samples.y + sides * samples.normal_y
        left, right = self._contrasts.shares(samples.outline.owners, x, y) - HALF
        offsets = np.divide(
            LEVEL_READING * (left + right), left - right, samples.offsets(), where=left > right
        )
        return np.asarray(offsets.clip(-LONGEST_STEP, LONGEST_STEP))
