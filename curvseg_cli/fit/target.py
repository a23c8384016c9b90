"""Finding the true edge near the flow's outline, and the vertices that are worth their place on it."""

from typing import NamedTuple

import numpy as np

from curvseg_cli.field.field import Field
from curvseg_cli.fit.arcs import denoised
from curvseg_cli.fit.breaks import Breaks
from curvseg_cli.fit.dense import Border, needed_points
from curvseg_cli.fit.stairs import pixel_outline, smoothed
from curvseg_cli.fit.stations import Stations
from curvseg_cli.fit.synthesis import PIXEL_SPREAD, Lens, edge_blur
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.jit.arrays import Floats, Pixels

# A vertex is worth its place if it lowers ∫ distance² ds by so much, in px³.
WORTH = 0.08  # about 0.04 px of mean error on a curved edge
GENEROUS_WORTH = 0.004  # with -N, which asks for accuracy: about what 8-bit pixels can tell
FIRST_WORTH = 0.5  # on the flow's outline: what a chamfer gains where an edge of it cuts across a corner
STAIRS_WORTH = 0.3  # on a mask: what following its stairs can gain
GENEROUS_MASK_WORTH = 0.05  # on a mask's smoothed outline, with -N
# And in multiples of the scatter, or of the spread cubed:
NOISE_WORTH = 12.0  # the best of many places for a vertex gains that much from noise alone
DENOISED_WORTH = 2.0  # on the smoothed outline: what its remaining ripples can gain
GENEROUS_DENOISED_WORTH = 0.5  # with -N: a vertex that gains less is lost in that outline's own error
ROUNDING_WORTH = 1.5  # what a chamfer gains on a corner that only the lens rounded

WIDE_READING = 1.0  # spreads from the edge; reaches further, and is exact on a sharp edge wherever it lies
NARROW_READING = 0.4  # takes in less noise
MEANS_PER_SCATTER = 8.0  # passes of a mean of three along the offsets, for each px³ of scatter
MOST_MEANS = 4  # enough to keep noise from folding the outline back on itself
MEANS_PER_SPREAD = 1.5  # passes for each px² of it, which blur about as much as the lens
MOST_SHARPENING_MEANS = 30  # bounds the time; the lens then has a σ of 4.5 px
MASK_SCATTER = 0.015  # px³; of the outline that `stairs` makes, measured on arcs


class Target(NamedTuple):
    breaks: Breaks  # on the true edge
    dense: Rings  # a valid outline with the same points, to fall back on
    spread: float  # px; σ of the edge


def least_worth(generous: bool) -> float:
    return GENEROUS_WORTH if generous else WORTH


def flow_target(outline: Rings, field: Field, worth: float) -> Target:
    """The flow's outline as it is."""
    height, width = field.coverage.shape
    dense = outline.keep_vertices(needed_points(outline, width, height))
    return Target(Breaks(dense, Border(dense, width, height), worth), dense, PIXEL_SPREAD)


def grey_target(outline: Rings, field: Field, generous: bool) -> Target:
    """Fit a polygon, see how the image differs from its drawing, correct the outline, and again."""
    height, width = field.coverage.shape
    dense = outline.keep_vertices(needed_points(outline, width, height))
    border = Border(dense, width, height)
    lens = Lens(field.coverage, _canvas(field), edge_blur(dense, field.coverage, field.noise), field.noise)
    scatter = max(lens.scatter, MASK_SCATTER * field.two_valued)
    chance, least = NOISE_WORTH * scatter, least_worth(generous)
    last_reading = NARROW_READING if lens.spread > PIXEL_SPREAD or chance > WORTH else WIDE_READING
    breaks = Breaks(dense, border, max(chance, FIRST_WORTH, ROUNDING_WORTH * lens.spread**3))
    for near, worth in ((WIDE_READING, WORTH), (last_reading, least)):
        stations = Stations(breaks)
        offsets = _filtered(lens.offsets(stations, near), dense, scatter, lens.spread)
        breaks = Breaks(stations.shifted(np.where(border.points, 0.0, offsets)), border, max(worth, chance))
    if chance > least:
        smooth = denoised(Stations(breaks), scatter, border.points)
        ripples = (GENEROUS_DENOISED_WORTH if generous else DENOISED_WORTH) * scatter
        breaks = Breaks(smooth, border, max(least, ripples))
    return Target(breaks, dense, lens.spread)


def _filtered(offsets: Floats, dense: Rings, scatter: float, spread: float) -> Floats:
    """Noisy offsets are smoothed along the outline. Others get back the detail that the lens took."""
    calming = min(round(MEANS_PER_SCATTER * scatter), MOST_MEANS)
    smooth = offsets
    for _ in range(calming or min(int(MEANS_PER_SPREAD * spread**2), MOST_SHARPENING_MEANS)):
        smooth = (smooth[dense.preceding] + smooth + smooth[dense.following]) / 3
    return smooth if calming else 2 * offsets - smooth


def mask_target(outline: Rings, field: Field, generous: bool) -> Target | None:
    """Lines and arcs through the stairs of a two-valued image, or None if the outline holds no pixel."""
    height, width = field.coverage.shape
    corners = pixel_outline(outline, field.coverage, _canvas(field))
    if not len(corners):
        return None
    dense, sloped, sharp, square = smoothed(corners, width, height)
    needed = needed_points(dense, width, height)
    dense, sloped = dense.keep_vertices(needed), sloped.keep_vertices(needed)
    border = Border(dense, width, height)
    sharp, square = sharp[needed], square[needed]
    smooth = denoised(Stations(Breaks(sloped, border, STAIRS_WORTH, square)), MASK_SCATTER, sharp)
    worth = GENEROUS_MASK_WORTH if generous else STAIRS_WORTH
    return Target(Breaks(smooth, border, worth, square), dense, PIXEL_SPREAD)


def _canvas(field: Field) -> Pixels:
    """Room to draw in. The flow is done with the filtered, so that is used up."""
    return np.empty_like(field.filtered) if field.filtered is field.coverage else field.filtered
