"""Levels that vary from place to place: stains, haze, and objects that differ in brightness."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from curvseg_cli.image.estimate.census import Census
from curvseg_cli.image.estimate.grid import CELL, eroded, local_mean, quantile, spread, weighted_median
from curvseg_cli.image.estimate.split import Split
from curvseg_cli.image.estimate.view import View
from curvseg_cli.kernels.arrays import Flags, Pixels

LEFT = 0.08  # share of the cubed gradients that the background may keep
GROWTH = 1.4  # of the window from one try to the next
WINDOW = 1.5  # times the objects' radius: the window that the background is the lower envelope over
SOFTEN = 0.5  # of the objects' radius: σ that rounds off the marks of the square window
NEAR = 0.25  # of the objects' radius: σ over which an edge sets the level
SHARP = 0.7  # of the typical edge's slope; one as steep that outlasts the window bounds a large object,
ALL_ALONG = 0.8  # if it is so on this share of its outline, as a stain is not
ROUND = 0.5  # roundness below which thin objects are strokes: writing has 0.3, and nuclei 0.9
LONG = 25.0  # see Census.length; a word has about as much
THIN = 1 / 16  # of the longer side: the most that the radius of strokes is
CLUTTER = 8.0  # median deviations of the background that the half level keeps above it
DIMMEST = 0.5  # of the typical contrast of ink
FOOT = 2.0  # an edge counts in full if it starts below 1 / FOOT of its height; texture starts high up
WIDE = 6.0  # cells of radius from which the window is too wide to follow the light
CLIMBS = 4  # rounds in which the ground then climbs the soft slopes that the window missed
MARGIN = (0.86, 0.72)  # of the half level, where an object without a plateau is taken to begin,
SOFTNESS = (0.15, 0.24)  # for sharp and for soft edges: their σ as a share of the objects' radius


@dataclass(frozen=True)
class Kind:
    """How the half level follows the edges. Heights are shares of the typical edge's."""

    usual: float  # its height far from any edge
    trust: float  # the squared slope, as a share of the typical, at which edges nearby count as much
    lowest: float


BLOBS = Kind(usual=0.7, trust=0.01, lowest=0.4)  # each has a brightness of its own
STROKES = Kind(usual=1.3, trust=0.1, lowest=0.55)  # one ink: fainter marks show through the page


@dataclass(frozen=True)
class Rough:
    """For each cell of the view, without knowing the classes."""

    ground: Pixels
    half: Pixels  # the height above the ground at which the edges nearby are steepest
    radius: float  # cells; half the width of the objects
    strokes: bool
    margin: float  # see MARGIN

    @property
    def reach(self) -> float:
        """σ in cells over which the ground varies."""
        return SOFTEN * self.radius


def rough_levels(split: Split) -> Rough:
    view = split.view
    ground, radius, clutter = _background(split)
    softness = split.blur / (CELL * radius)
    for _ in range(CLIMBS if radius > WIDE and softness < SOFTNESS[0] else 0):
        half, _ = _half_level(view, ground, radius, clutter)
        below = eroded(view.known & (view.mean < ground + half), 1)
        ground = ground + local_mean(view.mean - ground, below, NEAR * radius, 0.0, BLOBS.trust)
    half, kind = _half_level(view, ground, radius, clutter)
    margin = MARGIN[0] if kind is STROKES else float(np.interp(softness, SOFTNESS, MARGIN))
    return Rough(ground, half, radius, kind is STROKES, margin)


def _half_level(view: View, ground: Pixels, radius: float, clutter: float) -> tuple[Pixels, Kind]:
    heights = np.maximum(view.level - ground, np.float32(view.noise_slope))
    feet = (eroded(view.mean, 1) - ground) / heights
    slopes = view.slope * (FOOT * (1 - feet)).clip(0, 1)
    slopes = slopes if slopes.any() else view.slope
    height, slope = view.typical_edge(heights, slopes)
    kind = STROKES if clutter and _are_strokes(view, ground + height, radius) else BLOBS
    typical = (
        height * _dimming(view.steep(slopes) * slopes, heights / height, ground)
        if kind is STROKES
        else height
    )
    weights = np.square(slopes / slope * height / typical)
    half = local_mean(heights, weights, NEAR * radius, kind.usual * typical, kind.trust)
    lowest = np.maximum(kind.lowest * typical, min(CLUTTER * clutter, height), dtype=np.float32)
    return np.maximum(half, lowest), kind


def _dimming(weights: Pixels, heights: Pixels, ground: Pixels) -> Pixels:
    """The share of its contrast that ink keeps on each cell, as shade or a stain brings the ground near."""
    weights = weights / weights.sum()
    shade = ground - np.vdot(weights, ground)
    loss = min(float(np.vdot(weights * shade, heights)), 0.0) / (
        float(np.vdot(weights * shade, shade)) or 1.0
    )
    return np.asarray((1 + loss * shade).clip(DIMMEST, 1), np.float32)


def bright_is_thinner(split: Split) -> float:
    """Near 1 if a window that holds none of the bright things still holds dark ones, and -1 the other way."""
    flat, known = _flattened(split)
    for (_, bright), (_, dark) in zip(_edges_left(flat, known), _edges_left(-flat, known), strict=True):
        if min(bright, dark) <= LEFT:
            break
    return (dark - bright) / max(dark, bright, LEFT)


def _are_strokes(view: View, level: Pixels, radius: float) -> bool:
    if radius > THIN * max(view.grid.shape):
        return False
    coarse = radius * NEAR > 1  # wide things are judged without the holes that their texture makes
    census = Census.of(
        spread(view.mean - level, NEAR * radius) > 0 if coarse else view.grid.above(view.smooth, level)
    )
    return census.length > LONG and census.roundness < ROUND


def _flattened(split: Split) -> tuple[Pixels, Flags]:
    """The cells without the smooth light, and those whose gradient is known."""
    view = split.view
    flat = view.mean - split.light
    if view.missing is None:
        return flat, view.known
    flat[~view.known] = quantile(flat[view.known], 0.5)
    return flat, eroded(view.known, 1)


def _opened(cells: Pixels, radius: int) -> Pixels:
    return -eroded(-eroded(cells, radius), radius)


def _envelope(cells: Pixels, radius: int) -> Pixels:
    """The opening, with a window that may leave by one side, so that light may rise towards the border."""
    tall, wide = (min(radius, size) for size in cells.shape)
    down = _opened(np.pad(cells, ((tall, tall), (0, 0)), "edge"), radius)[tall:-tall]
    across = _opened(np.pad(cells, ((0, 0), (wide, wide)), "edge"), radius)[:, wide:-wide]
    return np.maximum(down, across)


def _steps(cells: Pixels, known: Flags) -> Pixels:
    """The length of the gradient at each known cell, times two."""
    down, across = np.zeros_like(cells), np.zeros_like(cells)
    down[1:-1], across[:, 1:-1] = cells[2:] - cells[:-2], cells[:, 2:] - cells[:, :-2]
    return np.asarray(np.sqrt(down * down + across * across) * known, np.float32)


def _cubed(steps: Pixels) -> float:
    return float(np.vdot(steps * steps, steps))


def _edges_left(cells: Pixels, known: Flags) -> Iterator[tuple[int, float]]:
    """Growing radii, with the share of the edges that remains when all bright things within it are gone."""
    total, radius = _cubed(_steps(cells, known)) or 1.0, 1
    while radius < GROWTH * max(cells.shape) + 1:
        yield radius, _cubed(_steps(_opened(cells, radius), known)) / total
        radius = max(radius + 1, int(radius * GROWTH))


def _object_radius(cells: Pixels, known: Flags) -> float:
    """Half the width in cells of the window that is just too wide for the objects."""
    radii, shares = [0], [1.0]
    for radius, left in _edges_left(cells, known):
        radii.append(radius)
        shares.append(left)
        if left <= LEFT:
            break
    return float(np.interp(LEFT, shares[:-3:-1], radii[:-3:-1])) + 0.5


def _background(split: Split) -> tuple[Pixels, float, float]:
    """The view without its sharp bright things, their radius in cells, and the rest's median deviation."""
    view, (flat, known) = split.view, _flattened(split)
    radius = _object_radius(flat, known)
    ground = _envelope(flat, max(round(WINDOW * radius), 1))
    ground = spread(_without_large_objects(ground, flat, known), SOFTEN * radius)
    calm = (flat - ground)[view.known & (view.slope <= quantile(view.slope[view.known], 0.5))]
    offset = np.float32(quantile(calm, 0.5))  # a lower envelope runs along the bottom of the noise
    return split.light + ground + offset, radius, float(offset - quantile(calm, 0.25))


def _without_large_objects(ground: Pixels, flat: Pixels, known: Flags) -> Pixels:
    """The ground, levelled wherever it stands on edges that are as sharp as the objects'."""
    steps, before = _steps(ground, known), _steps(flat, known)
    sharp = steps * np.vdot(before, before) > SHARP * _cubed(before)
    if not sharp.any():
        return ground
    low = ground < weighted_median(ground[sharp], steps[sharp])
    rest = eroded(low, 1)
    rim = low & ~rest
    if not (rest.any() and rim.any()) or 1 - eroded(~sharp, 1)[rim].mean() < ALL_ALONG:
        return ground
    return np.where(rest, ground, np.minimum(ground, quantile(ground[rest], 0.5)))
