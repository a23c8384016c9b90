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
SPIKE_MISFIT = 0.4  # px for each px² of spread; the first polygon is nearer than that to a true wedge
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
    penalty = max(noise_penalty, FIRST_PENALTY, ROUNDING_PENALTY * camera.spread**3)
    floor = max(noise_penalty, LEAST_PENALTY)
    # The first polygon is coarse, so that it restores the corners that were rounded. A round ring has none.
    roundness = 4 * np.pi * np.abs(dense.sizes.areas) / dense.sizes.perimeters**2
    floors: float | Floats = np.where(roundness > ROUND, floor, penalty)
    corners = np.zeros(dense.points, np.bool_) if known is None else known
    for reading, (near, next_penalty) in enumerate(((WIDE_READING, PENALTY), (last_reading, least))):
        samples = Samples(*Breaks(edge, border, penalty, corners, noise_penalty=floors).outcome())
        offsets = camera.offsets(samples, near)
        if seams.any():  # the image says nothing of them
            offsets[seams] = samples.offsets()[seams]
        edge = samples.shifted(np.where(held, 0.0, _filtered(offsets, dense, scatter, camera.spread)))
        if reading == 0:
            misfit = SPIKE_MISFIT * camera.spread**2 + SIGNIFICANT * coverage.noise
            edge, shoulders = blunted(edge, samples, (np.abs(offsets) > misfit) & ~seams)
            corners = corners | shoulders
        penalty, floors = max(next_penalty, noise_penalty), floor
        del samples  # or a page of text would hold two sets at once, at 3 bytes a pixel each
    if noise_penalty > least:
        held = held.copy()
        held[dense.ends] = True
        edge = denoised(Samples(*Breaks(edge, border, penalty, corners).outcome()), scatter, held)
        penalty = max(least, (GENEROUS_DENOISED_PENALTY if generous else RIPPLE_PENALTY) * scatter)
        floor = max(RIPPLE_PENALTY * scatter, LEAST_PENALTY)
    target = target_near(edge, partition, coverage, penalty, scatter, camera.spread)
    return replace(target, corners=corners, noise_penalty=floor)


def _filtered(offsets: Floats, dense: Boundaries, scatter: float, spread: float) -> Floats:
    """Noisy offsets are smoothed along the outline. Others get back the detail that the blur took."""
    denoising = min(round(MEANS_PER_SCATTER * scatter), MOST_MEANS)
    sharpening = min(int(MEANS_PER_SPREAD * spread**2), MOST_SHARPENING_MEANS)
    smooth = offsets
    for _ in range(denoising or sharpening):
        smooth = (smooth[dense.preceding] + smooth + smooth[dense.following]) / 3
    return smooth if denoising else 2 * offsets - smooth
