"""Levels that vary from place to place: stains, haze, and objects that differ in brightness."""

from dataclasses import dataclass

import numpy as np

from curvseg_cli.image.estimate.grid import eroded, local_mean, quantile, spread, weighted_median
from curvseg_cli.image.estimate.view import View
from curvseg_cli.kernels.arrays import Flags, Pixels

EDGE = 5.0  # standard deviations of the noise from which a gradient is an edge
MOST_EDGES = 4000  # cells that the typical edge is taken from
LEFT = 0.08  # share of the cubed gradients that the background may keep
GROWTH = 1.4  # of the window from one try to the next
WINDOW = 1.5  # times the objects' radius: the window that the background is the lower envelope over
SHARP = 0.7  # of the typical edge; one as steep that outlasts the window bounds a large object
ALL_ALONG = 0.8  # share of its outline on which a large object is sharp, as a stain is not
SOFTEN = 0.5  # of the objects' radius: σ that rounds off the square window's marks
NEAR = 0.25  # of the objects' radius: σ over which an edge sets the level
FOOT = 1.0


@dataclass(frozen=True)
class Kind:
    """How the half level follows the edges. Heights are shares of the typical edge's."""

    usual: float  # its height far from any edge
    trust: float  # the squared steepness, as a share of the typical, at which edges nearby count as much
    lowest: float
    margin: float  # share of its height at which a textured object is taken to begin


BLOBS = Kind(usual=0.7, trust=0.01, lowest=0.35, margin=0.8)  # each has a brightness of its own
STROKES = Kind(usual=1.3, trust=0.1, lowest=0.55, margin=0.9)  # one ink: fainter marks show through the page


def typical_edge(view: View, heights: Pixels, slopes: Pixels) -> tuple[float, float]:
    """The height and the slope of the edges that hold most of the squared gradient."""
    steep = slopes >= min(EDGE * view.noise_slope, slopes.max() / 2)
    weights = np.square(slopes[steep])
    return weighted_median(heights[steep], weights), weighted_median(slopes[steep], weights)


def _opened(cells: Pixels, radius: int) -> Pixels:
    return -eroded(-eroded(cells, radius), radius)


def _steps(cells: Pixels, known: Flags) -> Pixels:
    """The length of the gradient at each known cell, times two."""
    down, across = np.zeros_like(cells), np.zeros_like(cells)
    down[1:-1], across[:, 1:-1] = cells[2:] - cells[:-2], cells[:, 2:] - cells[:, :-2]
    return np.asarray(np.sqrt(down * down + across * across) * known, np.float32)


def _energy(steps: Pixels) -> float:
    return float(np.vdot(steps * steps, steps))


def _object_radius(cells: Pixels, known: Flags, total: float) -> float:
    """Half the width in cells of the window that is just too wide for the objects, and so loses their edges."""
    before, radius, kept = 0, 1, 1.0
    while (left := _energy(_steps(_opened(cells, radius), known)) / total) > LEFT and radius < max(
        cells.shape
    ):
        before, radius, kept = radius, max(radius + 1, int(radius * GROWTH)), left
    return before + (radius - before) * min((kept - LEFT) / max(kept - left, LEFT), 1.0) + 0.5


def background(view: View, light: Pixels) -> tuple[Pixels, float]:
    """What is left of the view without its sharp-edged bright things, and the radius of these in cells."""
    flat = view.mean - light
    flat[~view.known] = quantile(flat[view.known], 0.5)
    known = eroded(view.known, 1)
    steps = _steps(flat, known)
    total = _energy(steps)
    radius = _object_radius(flat, known, total) if total else 1.0
    window = max(round(WINDOW * radius), 1)
    ground = _opened(flat, window)
    if total:
        ground = _without_large_objects(ground, _steps(ground, known), total / float(np.vdot(steps, steps)))
    ground = spread(ground, SOFTEN * radius)
    calm = view.known & (view.slope <= quantile(view.slope[view.known], 0.5))
    return light + ground + np.float32(quantile((flat - ground)[calm], 0.5)), radius


def _without_large_objects(ground: Pixels, steps: Pixels, typical: float) -> Pixels:
    """The ground, levelled wherever it stands on edges that are as sharp as the objects' all along."""
    sharp = steps > SHARP * typical
    if not sharp.any():
        return ground
    low = ground < weighted_median(ground[sharp], steps[sharp])
    rest = eroded(low, 1)
    rim = low & ~rest
    if not rest.any() or not rim.any() or (~eroded(~sharp, 1))[rim].mean() < ALL_ALONG:
        return ground
    return np.where(rest, ground, np.minimum(ground, quantile(ground[rest], 0.5)))


def edge_heights(view: View, ground: Pixels) -> tuple[Pixels, Pixels]:
    """The half level of each cell's edge above the background, and its slope if it rises from there."""
    heights = np.maximum(view.level - ground, np.float32(view.noise_slope))
    feet = eroded(view.mean, 1) - ground
    slopes = view.slope * (1 - feet / heights).clip(0, 1) ** FOOT
    return heights, slopes if slopes.any() else view.slope


def half_level(
    heights: Pixels, slopes: Pixels, typical: tuple[float, float], radius: float, kind: Kind
) -> Pixels:
    """For each cell the height above the background at which the edges nearby are steepest."""
    height, slope = typical
    mean = local_mean(heights, np.square(slopes / slope), NEAR * radius, kind.usual * height, kind.trust)
    return np.maximum(mean, np.float32(kind.lowest * height))
