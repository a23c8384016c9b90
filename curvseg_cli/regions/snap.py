"""Moving the seam between two neighbours onto the edge that the image shows between them, if it shows one.

An edge is a step in brightness, or a line that is darker or brighter than both its sides.
"""

import numpy as np

from curvseg_cli.jit.arrays import Flags, Floats, Pixels
from curvseg_cli.raster.sampling import sampled
from curvseg_cli.regions.seams import Seams

STEP = 0.5  # px between the samples across a seam
FLANK = 5  # samples from an edge to either side of it: beyond a blurred step, or a line 4 px wide
MARGIN = 2.5  # px of depth from which the blur of an object's own outline has died down
WINDOW = 4  # points to either side along a seam that are read together
FAINTEST = 0.08  # of the contrast; the least edge, which is more than shading gives over two flanks
CHANCE = 5.0  # times the median step: 3.4 σ of noise or texture, which a search across a seam rarely meets
LINE_WEIGHT = 1.5  # so that a line outweighs the steps that are its own sides
FAR_WEIGHT = 0.5  # of an edge at the end of the reach, so that of two edges the nearer one counts
JUNCTION_DAMPING = 0.05  # keeps a junction of nearly parallel seams from sliding along them


def snapped_to_edges(seams: Seams, image: Pixels, depth: Pixels, reach: float) -> Seams:
    """The seams, moved by up to `reach` px. `depth` is each pixel's distance from the objects' outlines."""
    smooth = seams.smoothed(WINDOW / 2)
    normals = smooth.tangents(WINDOW)[:, ::-1] * (-1, 1)
    offsets, seen, known = _edge_offsets(smooth, normals, image, depth, round(reach / STEP))
    known &= ~_near_junctions(seams)
    shifts = (smooth.points - seams.points + offsets[:, None] * normals) * seen[:, None]
    shifts = seams.means(_continued(seams, shifts, known), WINDOW)
    shifts[seams.ends] = _end_shifts(seams, normals[seams.ends], shifts[seams.ends])
    return seams.moved(seams.points + shifts)


def _edge_offsets(
    seams: Seams, normals: Floats, image: Pixels, depth: Pixels, reach: int
) -> tuple[Floats, Flags, Flags]:
    """For each point: the best edge's offset along its normal, if that is an edge, and if we can tell.

    `reach` is in samples. Twice as many are read, so that most show the objects without an edge.
    """
    across = STEP * np.arange(-2 * (reach + FLANK), 2 * (reach + FLANK) + 1)
    x, y = seams.points.T[..., None] + across * normals.T[..., None]
    profiles = seams.means(sampled(image, x, y), WINDOW)
    inside = seams.means((sampled(depth, x, y) < MARGIN).astype(np.float64), WINDOW) == 0
    left, middle, right = profiles[:, : -2 * FLANK], profiles[:, FLANK:-FLANK], profiles[:, 2 * FLANK :]
    readable = inside[:, : -2 * FLANK] & inside[:, 2 * FLANK :]
    steps = np.abs(right - left)
    lines = np.maximum(np.minimum(left, right) - middle, middle - np.maximum(left, right))
    least = max(FAINTEST, CHANCE * float(np.median(steps[readable]))) if readable.any() else np.inf

    near = np.s_[:, reach + FLANK : -reach - FLANK]
    offsets = across[FLANK:-FLANK][near[1]]
    strengths = (np.maximum(steps, LINE_WEIGHT * lines) * readable)[near]
    best = (strengths * (1 - (1 - FAR_WEIGHT) * np.abs(offsets / offsets[-1]))).argmax(axis=1)
    found = strengths[np.arange(len(best)), best] > least
    seen = found & (seams.means(found[:, None].astype(np.float64), 2 * WINDOW)[:, 0] > 0.5)

    # Either measure is flat on top where the edge is sharp, so its place is the centre of what makes it.
    is_line = (LINE_WEIGHT * lines > steps)[near][np.arange(len(best)), best]
    bumps = np.where(is_line[:, None], lines.clip(0), np.abs(np.gradient(middle, axis=1)))
    around = (best + reach + FLANK)[:, None] + np.arange(-FLANK, FLANK + 1)
    weights = np.take_along_axis(bumps, around, axis=1) ** 2 + np.finfo(float).tiny
    centres = (weights * across[around + FLANK]).sum(axis=1) / weights.sum(axis=1)
    return centres, seen, seen | readable[near].all(axis=1)


def _near_junctions(seams: Seams) -> Flags:
    """The points whose window takes in another seam's edge, but for the middle third of a short seam."""
    points, firsts, lasts = np.arange(len(seams.lines)), seams.firsts[seams.lines], seams.lasts[seams.lines]
    span = np.minimum(2 * WINDOW, (lasts - firsts) // 3)
    loose_first, loose_last = seams.loose.reshape(2, -1)[:, seams.lines]
    return np.asarray(((points < firsts + span) & ~loose_first) | ((points > lasts - span) & ~loose_last))


def _continued(seams: Seams, shifts: Floats, known: Flags) -> Floats:
    """Where nothing is known, as near the outline, the shift of the nearest point on the seam where it is."""
    points, count = np.arange(len(known)), len(known)
    before = np.maximum.accumulate(np.where(known, points, -count))
    after = np.minimum.accumulate(np.where(known, points, 2 * count)[::-1])[::-1]
    has_before, has_after = before >= seams.firsts[seams.lines], after <= seams.lasts[seams.lines]
    goes_back = has_before & ~(has_after & (after - points < points - before))
    return shifts[np.where(goes_back, before, np.where(has_after, after, points))]


def _end_shifts(seams: Seams, normals: Floats, shifts: Floats) -> Floats:
    """One shift for all the ends at a junction, which best agrees with each one's own along its normal."""
    junctions = seams.junctions
    matrices = np.tile(JUNCTION_DAMPING * np.eye(2), (junctions.max() + 1, 1, 1))
    pulls = np.zeros((len(matrices), 2, 1))
    projections = normals[:, :, None] * normals[:, None]
    np.add.at(matrices, junctions, projections)
    np.add.at(pulls, junctions, projections @ shifts[:, :, None])
    return np.asarray(np.linalg.solve(matrices, pulls)[junctions, :, 0], np.float64)
