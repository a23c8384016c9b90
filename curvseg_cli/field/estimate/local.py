"""Levels that vary from place to place: stains, haze, and objects that differ in brightness."""

from dataclasses import dataclass

import numpy as np

from curvseg_cli.field.estimate.census import Census
from curvseg_cli.field.estimate.envelope import SOFTEN, lower_envelope
from curvseg_cli.field.estimate.grid import CELL, eroded, local_mean, quantile, spread
from curvseg_cli.field.estimate.levels import uniform
from curvseg_cli.field.estimate.split import Split
from curvseg_cli.field.estimate.view import QUIET, View
from curvseg_cli.jit.arrays import Flags, Pixels

NEAR = 0.25  # of the objects' radius: σ over which an edge sets the level
ROUND = 0.5  # roundness below which thin objects are strokes: writing has 0.3, and nuclei 0.9
LONG = 25.0  # see Census.length; a word has about as much
THIN = 1 / 16  # of the longer side: the most that the radius of strokes is
CLUTTER = 8.0  # median deviations of the background that the half level keeps above it
RAISED = 0.6  # of the height of haze or tissue: how far its own texture may rise above it
DIMMEST = 0.5  # of the typical contrast of ink
FOOT = (0.4, 0.8)  # of its height: an edge that starts this low counts in full, and this high is texture
WIDE = 6.0  # cells of radius from which the window is too wide to follow the light
CLIMBS = 4  # rounds in which the ground then climbs the soft slopes that the window missed
MARGIN = (0.86, 0.72)  # of the half level, where an object without a plateau is taken to begin,
SOFTNESS = (0.15, 0.24)  # for sharp and for soft edges: their σ as a share of the objects' radius


@dataclass(frozen=True)
class Kind:
    """How the half level follows the edges. Heights are shares of the typical edge's."""

    usual: float  # its height far from any edge
    power: float  # of its slope, that an edge counts with
    trust: float  # the count, as a share of the typical edge's, at which edges nearby weigh as much
    lowest: float


BLOBS = Kind(usual=0.7, power=1.5, trust=0.02, lowest=0.4)  # each has a brightness of its own
STROKES = Kind(usual=1.3, power=2, trust=0.1, lowest=0.55)  # one ink: fainter marks show through the page


@dataclass(frozen=True)
class Rough:
    """For each cell of the view, without knowing the classes."""

    ground: Pixels
    half: Pixels  # the height above the ground at which the edges nearby are steepest
    radius: float  # cells; half the width of the objects
    margin: float = 1.0  # see MARGIN
    strokes: bool = False
    nested: bool = False  # the objects lie inside larger things, which are part of the ground

    @property
    def reach(self) -> float:
        """σ in cells over which the ground varies."""
        return SOFTEN * self.radius

    def inside(self, view: View) -> Flags:
        return view.grid.above(view.smooth, self.ground + self.half)


def rough_levels(split: Split) -> Rough:
    view, envelope = split.view, lower_envelope(split)
    ground, radius, clutter = envelope.ground, envelope.radius, envelope.clutter
    if envelope.inner_contrast:  # most edges nearby are the larger things', and would set the level too low
        return Rough(ground, np.full_like(ground, envelope.inner_contrast / 2), radius, nested=True)
    softness = split.blur / (CELL * radius)
    for _ in range(CLIMBS if radius > WIDE and softness < SOFTNESS[0] else 0):
        half, _ = _half_level(split, ground, radius, clutter)
        below = eroded(view.known & (view.mean < ground + half), 1)
        ground = ground + local_mean(view.mean - ground, below, NEAR * radius, 0.0, BLOBS.trust)
    half, kind = _half_level(split, ground, radius, clutter)
    margin = MARGIN[0] if kind is STROKES else float(np.interp(softness, SOFTNESS, MARGIN))
    return Rough(ground, half, radius, margin, strokes=kind is STROKES)


def _half_level(split: Split, ground: Pixels, radius: float, clutter: float) -> tuple[Pixels, Kind]:
    view = split.view
    heights = np.maximum(view.level - ground, np.float32(view.noise_slope))
    feet = (eroded(view.mean, 1) - ground) / heights
    slopes = view.slope * ((FOOT[1] - feet) / (FOOT[1] - FOOT[0])).clip(0, 1)
    slopes = slopes if slopes.any() else view.slope
    height, slope = view.typical_edge(heights, slopes, STROKES.power)
    if clutter and _are_strokes(view, ground + height, radius):
        kind, rough = STROKES, uniform(CLUTTER * clutter)
        typical = height * _dimming(view.steep(slopes) * slopes, heights / height, ground)
    else:
        height, slope = view.typical_edge(heights, slopes, BLOBS.power)
        kind, typical, haze = BLOBS, uniform(height), ground - split.light
        rough = np.maximum(CLUTTER * clutter, RAISED * (haze - quantile(haze, QUIET)))
    weights = (slopes / slope * height / typical) ** kind.power
    half = local_mean(heights, weights, NEAR * radius, kind.usual * typical, kind.trust)
    lowest = np.maximum(kind.lowest * typical, np.minimum(rough, height), dtype=np.float32)
    return np.maximum(half, lowest), kind


def _dimming(weights: Pixels, heights: Pixels, ground: Pixels) -> Pixels:
    """The share of its contrast that ink keeps on each cell, as shade or a stain brings the ground near."""
    weights = weights / weights.sum()
    shade = ground - np.vdot(weights, ground)
    loss = min(float(np.vdot(weights * shade, heights)), 0.0) / (
        float(np.vdot(weights * shade, shade)) or 1.0
    )
    return np.asarray((1 + loss * shade).clip(DIMMEST, 1), np.float32)


def _are_strokes(view: View, level: Pixels, radius: float) -> bool:
    if radius > THIN * max(view.grid.shape):
        return False
    coarse = radius * NEAR > 1  # wide things are judged without the holes that their texture makes
    census = Census.of(
        spread(view.mean - level, NEAR * radius) > 0 if coarse else view.grid.above(view.smooth, level)
    )
    return census.length > LONG and census.roundness < ROUND
