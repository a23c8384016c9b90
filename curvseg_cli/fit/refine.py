"""The true edges: a map's borders, corrected by analysis by synthesis."""

from dataclasses import replace

import numpy as np

from curvseg_cli.find.coverage import Coverage
from curvseg_cli.fit.arcs import SIGNIFICANT, denoised
from curvseg_cli.fit.breaks import Breaks
from curvseg_cli.fit.dense import Border
from curvseg_cli.fit.samples import Samples
from curvseg_cli.fit.spikes import blunted
from curvseg_cli.fit.synthesis import Camera, Contrasts, Scores, edge_blur
from curvseg_cli.fit.target import (
    LEAST_PENALTY,
    MASK_SCATTER,
    PENALTY,
    PIXEL_SPREAD,
    RIPPLE_PENALTY,
    least_penalty,
    target_near,
)
from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.partition import Partition
from curvseg_cli.geometry.target import Target
from curvseg_cli.jit.arrays import Floats

FIRST_PENALTY = 0.5  # px³, on the flow's outline: what a chamfer gains where an edge of it cuts a corner
# Penalties of a vertex in multiples of the scatter, or of the spread cubed:
NOISE_PENALTY = 12.0  # the best of many places for a vertex gains that much from noise alone
GENEROUS_DENOISED_PENALTY = 0.5  # with -N: less is lost in the smoothed outline's own error
ROUNDING_PENALTY = 1.5  # what a chamfer gains on a corner that only the blur rounded

ROUND = 0.95  # 4π area / perimeter², which is 1 for a circle and 0.79 for a square
SLENDER = 0.4  # the same, for a bar 6 times as long as it is wide
SPIKE_MISFIT = 0.4  # px for each px² of spread; the first polygon is nearer than that to a true wedge
THIN = 2.5  # px; a stroke's serifs are then about a pixel
RIPPLE_MEANS = 12  # passes of a mean of three, which leave the offsets that are no noise
WHITE_RIPPLE = 0.85  # the median of the rest that white noise gives, for each unit of it and px of spread
MOST_RIPPLE = 1.5  # more is detail that the polygon has yet to follow
WIDE_READING = 1.0  # spreads from the edge; reaches further, and is exact on a sharp edge wherever it lies
NARROW_READING = 0.4  # takes in less noise
MEANS_PER_SCATTER = 8.0  # passes of a mean of three along the offsets, for each px³ of scatter
MOST_MEANS = 4  # enough to keep noise from folding the outline back on itself
MEANS_PER_SPREAD = 1.5  # passes for each px² of it, which smooth about as much as the camera
MOST_SHARPENING_MEANS = 30  # bounds the time; the blur then has a σ of 4.5 px


def refined_target(partition: Partition, edge: Boundaries, coverage: Coverage, generous: bool) -> Target:
    """Fit a polygon to the edge, see how the image differs from its drawing, correct the edge, and again."""
    dense, known, contrasts = partition.borders, partition.corners, Contrasts(partition, coverage)
    border, seams = Border(dense, partition.width, partition.height), ~contrasts.visible.repeat(dense.counts)
    held = border.points if known is None else border.points | known
    camera: Camera | Scores = Scores(contrasts)
    if coverage.calibrated:
        camera = Camera(contrasts, edge_blur(edge, contrasts, coverage.noise), coverage.noise)
    scatter = max(camera.scatter, MASK_SCATTER * coverage.two_valued)
    noise_penalty, least = NOISE_PENALTY * scatter, least_penalty(generous)
    last_reading = NARROW_READING if camera.spread > PIXEL_SPREAD or noise_penalty > PENALTY else WIDE_READING
    floor = max(noise_penalty, LEAST_PENALTY)
    penalties, floors = _first_penalties(
        dense, max(noise_penalty, ROUNDING_PENALTY * camera.spread**3), floor
    )
    corners = np.zeros(dense.points, np.bool_) if known is None else known
    for is_first, near in ((True, WIDE_READING), (False, last_reading)):
        samples = Samples(*Breaks(edge, border, penalties, corners, noise_penalty=floors).outcome())
        offsets = camera.offsets(samples, near)
        if seams.any():  # the image says nothing of them
            offsets[seams] = samples.offsets()[seams]
        edge = samples.shifted(np.where(held, 0.0, _filtered(offsets, dense, scatter, camera.spread)))
        if is_first and coverage.calibrated:
            misfit = SPIKE_MISFIT * camera.spread**2 + SIGNIFICANT * coverage.noise
            edge, shoulders = blunted(edge, samples, np.abs(offsets) > misfit, held)
            corners = corners | shoulders
        penalties, floors = max(PENALTY, noise_penalty), floor
        del samples  # or a page of text would hold two sets at once, at 3 bytes a pixel each
    if coverage.noise and coverage.calibrated:
        scatter *= _ripple(offsets, dense, WHITE_RIPPLE * coverage.noise * camera.spread) ** 2
    penalty = max(least, NOISE_PENALTY * scatter)
    if penalty > least:
        held = held.copy()
        held[dense.ends] = True
        edge = denoised(Samples(*Breaks(edge, border, penalty, corners).outcome()), scatter, held)
        penalty = max(least, (GENEROUS_DENOISED_PENALTY if generous else RIPPLE_PENALTY) * scatter)
        floor = max(RIPPLE_PENALTY * scatter, LEAST_PENALTY)
    target = target_near(edge, partition, coverage, penalty, scatter, camera.spread)
    return replace(target, corners=corners, noise_penalty=floor)


def _first_penalties(dense: Boundaries, least: float, floor: float) -> tuple[float | Floats, float | Floats]:
    """Of each chain, and the least if it is a small ring.

    A coarse polygon restores rounded corners. A round ring has none, and thin strokes would lose serifs.
    """
    areas, perimeters = np.abs(dense.sizes.areas), dense.sizes.perimeters
    roundness = 4 * np.pi * areas / perimeters**2
    is_thin = dense.closed & (roundness < SLENDER) & (2 * areas < THIN * perimeters)
    penalties = np.where(is_thin, PENALTY, FIRST_PENALTY).clip(least)
    return penalties, np.where(roundness > ROUND, floor, penalties)


def _ripple(offsets: Floats, dense: Boundaries, expected: float) -> float:
    """How many times more the last offsets scatter than the noise explains, as JPEG's do along an edge."""
    smooth = offsets
    for _ in range(RIPPLE_MEANS):
        smooth = (smooth[dense.preceding] + smooth + smooth[dense.following]) / 3
    return min(max(float(np.median(np.abs(offsets - smooth))) / expected, 1.0), MOST_RIPPLE)


def _filtered(offsets: Floats, dense: Boundaries, scatter: float, spread: float) -> Floats:
    """Noisy offsets are smoothed along the outline. Others get back the detail that the blur took."""
    denoising = min(round(MEANS_PER_SCATTER * scatter), MOST_MEANS)
    sharpening = min(int(MEANS_PER_SPREAD * spread**2), MOST_SHARPENING_MEANS)
    smooth = offsets
    for _ in range(denoising or sharpening):
        smooth = (smooth[dense.preceding] + smooth + smooth[dense.following]) / 3
    return smooth if denoising else 2 * offsets - smooth
