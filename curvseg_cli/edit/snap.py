"""Moving the seam between two neighbours onto the edge that the image shows between them, if it shows one.

An edge is a step in brightness, or a line that is darker or brighter than both its sides.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from curvseg_cli.edit.seams import extents, loose_ends, means, smoothed, tangents
from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.jit.arrays import Flags, Floats, Pixels
from curvseg_cli.raster.sampling import sampled
from curvseg_cli.units import HALF

STEP = 0.5  # px between the samples across a seam
FLANK = 5  # samples from an edge to either side of it: beyond a blurred step, or a line 4 px wide
MARGIN = 2.5  # px of depth from which the blur of an object's own outline has died down
WINDOW = 4  # points to either side along a seam that are read together
FAINTEST = 0.08  # of the contrast; the least edge, which is more than shading gives over two flanks
CHANCE = 5.0  # times the median step: 3.4 σ of noise or texture, which a search across a seam rarely meets
OWN_SHARE = 0.8  # of its distance from this seam that a sample must keep from other borders; 1 but for stairs
FAR_WEIGHT = 0.5  # of an edge at the end of the reach, so that of two edges the nearer one counts
BATCH_POINTS = 10_000  # are read at once, which takes some 50 MB


class Surroundings(NamedTuple):
    """Images of one size."""

    image: Pixels  # with a contrast of 1
    depth: Pixels  # px from the outline of the whole object
    part_depth: Pixels  # px from that outline or from a seam


def snapped_to_edges(seams: Boundaries, images: Surroundings, reach: float) -> Boundaries:
    """The seams, moved by up to `reach` px."""
    smooth, batches, ends = smoothed(seams, WINDOW / 2), seams.starts[:-1] // BATCH_POINTS, seams.ends
    normals = _normals(smooth)
    readings = (
        _edge_offsets(smooth.take(batches == batch), images, round(reach / STEP))
        for batch in np.unique(batches)
    )
    offsets, seen, known = map(np.concatenate, zip(*readings, strict=True))
    known &= ~_near_junctions(seams)
    shifts = (smooth.xy - seams.xy + offsets[:, None] * normals) * seen[:, None]
    shifts = means(seams, _continued(seams, shifts, known), WINDOW)
    joined = seams.agreed_shifts(normals[ends], (normals * shifts).sum(axis=1)[ends])
    points = seams.xy + shifts + _eased(seams, joined - shifts[ends])
    points[ends] = seams.xy[ends] + joined  # exactly, so that they still meet
    return seams.at(points)


def _normals(seams: Boundaries) -> Floats:
    return tangents(seams, WINDOW)[:, ::-1] * (-1, 1)


def _edge_offsets(seams: Boundaries, images: Surroundings, reach: int) -> tuple[Floats, Flags, Flags]:
    """For each point: the best edge's offset along its normal, if that is an edge, and if we can tell.

    `reach` is in samples. Twice as many are read, so that most show the objects without an edge.
    """
    span = 2 * reach + FLANK
    across: Floats = STEP * np.arange(-span - FLANK, span + FLANK + 1, dtype=np.float64)
    x, y = seams.xy.T[..., None] + across * _normals(seams).T[..., None]
    inside = means(seams, (sampled(images.depth, x, y) < MARGIN).astype(np.float64), WINDOW) == 0
    readable = inside[:, : -2 * FLANK] & inside[:, 2 * FLANK :]
    steps, lines, slopes = _edges(means(seams, sampled(images.image, x, y), WINDOW))
    least = max(FAINTEST, CHANCE * float(np.median(steps[readable]))) if readable.any() else np.inf

    across, x, y = across[FLANK:-FLANK], x[:, FLANK:-FLANK], y[:, FLANK:-FLANK]
    near = np.abs(across) <= STEP * reach
    allowed = readable & near & _own_side(sampled(images.part_depth, x, y), across)
    strengths = np.maximum(steps - _widened(lines), lines) * allowed
    best = (strengths * (1 - (1 - FAR_WEIGHT) * np.abs(across) / (STEP * reach))).argmax(axis=1)
    points = np.arange(len(best))
    found = strengths[points, best] > least
    seen = found & (means(seams, found[:, None].astype(np.float64), 2 * WINDOW)[:, 0] > HALF)

    # Either measure is flat on top where the edge is sharp, so its place is the centre of what makes it.
    bumps = np.where((lines >= strengths)[points, best][:, None], lines, slopes)
    top = np.where(np.abs(across - across[best, None]) <= STEP * FLANK, bumps, -1.0).argmax(axis=1)
    around = (top[:, None] + np.arange(-FLANK, FLANK + 1)).clip(0)
    weights = np.take_along_axis(bumps, around, axis=1) ** 2 + np.finfo(float).tiny
    return np.average(across[around], axis=1, weights=weights), seen, seen | readable[:, near].all(axis=1)


def _edges(profiles: Floats) -> tuple[Floats, Floats, Floats]:
    """The height of a step and of a line, and the slope, at each sample but the flanks."""
    left, middle, right = profiles[:, : -2 * FLANK], profiles[:, FLANK:-FLANK], profiles[:, 2 * FLANK :]
    wide = np.pad(profiles, ((0, 0), (FLANK, FLANK)), mode="edge")
    lines = np.zeros_like(middle)
    for sides in ((left, right), (wide[:, : -4 * FLANK], wide[:, 4 * FLANK :])):
        lines = np.max((lines, np.minimum(*sides) - middle, middle - np.maximum(*sides)), axis=0)
    return np.abs(right - left), lines, np.abs(np.gradient(middle, axis=1))


def _widened(lines: Floats) -> Floats:
    """The highest line near each sample. So much of a step there is only that line's side."""
    padded = np.pad(lines, ((0, 0), (2 * FLANK, 2 * FLANK)))
    return np.asarray(sliding_window_view(padded, 4 * FLANK + 1, axis=1).max(axis=2))


def _own_side(depths: Floats, across: Floats) -> Flags:
    """The samples before the middle of a part. An edge beyond that is another seam's."""
    own, middle = depths >= OWN_SHARE * np.abs(across), len(across) // 2
    for side in (own[:, middle:], own[:, middle::-1]):
        np.logical_and.accumulate(side, axis=1, out=side)
    return own


def _near_junctions(seams: Boundaries) -> Flags:
    """The points whose window takes in another seam's edge, but for the middle third of a short seam."""
    points, firsts, lasts = extents(seams)
    span = np.minimum(2 * WINDOW, (lasts - firsts) // 3)
    loose_first, loose_last = loose_ends(seams)[:, seams.owners]
    return np.asarray(((points < firsts + span) & ~loose_first) | ((points > lasts - span) & ~loose_last))


def _continued(seams: Boundaries, shifts: Floats, known: Flags) -> Floats:
    """Where nothing is known, as near the outline, the shift of the nearest point on the seam where it is."""
    (points, firsts, lasts), count = extents(seams), len(known)
    before = np.maximum.accumulate(np.where(known, points, -count))
    after = np.minimum.accumulate(np.where(known, points, 2 * count)[::-1])[::-1]
    has_before, has_after = before >= firsts, after <= lasts
    goes_back = has_before & ~(has_after & (after - points < points - before))
    return shifts[np.where(goes_back, before, np.where(has_after, after, points))]


def _eased(seams: Boundaries, at_ends: Floats) -> Floats:
    """A shift of each of the ends, fading along its seam, so that it leaves no kink."""
    points, firsts, lasts = extents(seams)
    shares = 1 - np.array((points - firsts, lasts - points)) / np.minimum(4 * WINDOW, lasts - firsts)
    return np.asarray((shares.clip(0)[..., None] * at_ends[:, seams.owners]).sum(axis=0))
