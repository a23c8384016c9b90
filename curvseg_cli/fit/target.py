"""What a vertex costs, and the targets from stairs."""

from functools import partial

import numpy as np

from curvseg_cli.find.coverage import Coverage
from curvseg_cli.fit.arcs import fitted_arcs
from curvseg_cli.fit.breaks import Breaks
from curvseg_cli.fit.dense import Border, needed_points
from curvseg_cli.fit.enlarged import at_own_size
from curvseg_cli.fit.samples import Samples
from curvseg_cli.fit.stairs import between_centres, enclosed_pixels, smoothed
from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.dissolve import parted
from curvseg_cli.geometry.faces import Faces
from curvseg_cli.geometry.partition import Partition
from curvseg_cli.geometry.target import Target
from curvseg_cli.jit.arrays import Flags

# The penalty of a vertex, in px³: it stays only if it lowers ∫ distance² ds by more.
PENALTY = 0.1  # about 0.04 px of mean error on a curved edge
GENEROUS_PENALTY = 0.004  # with -N, which asks for accuracy: about what 8-bit pixels can tell
STAIRS_PENALTY = 0.3  # on a mask: what following its stairs can gain
GENEROUS_MASK_PENALTY = 0.02  # on a mask's smoothed outline, with -N
MASK_NOISE_PENALTY = 0.1  # on a small ring of a mask: what the ripples of its smoothed outline can gain
LEAST_PENALTY = 0.002  # on the smallest rings; a vertex that gains less follows the pixels' grid
RIPPLE_PENALTY = 2.0  # scatters; what the ripples of a smoothed outline can gain

PIXEL_SPREAD = 0.5  # px; σ of a pixel's own area and of bilinear reading together
REACH = 8.0  # spreads from the dense outline that the fit may go
MASK_SCATTER = 0.015  # px³; of the outline that `stairs` makes, measured on arcs
SPECK_AREA = 4  # px²; so few pixels show no slope or arc, and keep their sides


def target_near(
    edge: Boundaries,
    partition: Partition,
    coverage: Coverage,
    penalty: float,
    scatter: float = 0.0,
    spread: float = PIXEL_SPREAD,
) -> Target:
    """For an edge with a point for each of the map's. The known corners stay where they are."""
    dense, known = partition.borders, partition.corners
    return Target(
        edge=edge if known is None else edge.at(np.where(known[:, None], dense.xy, edge.xy)),
        fallback=dense,
        corners=np.zeros(edge.points, np.bool_) if known is None else known,
        penalty=penalty,
        noise_penalty=max(RIPPLE_PENALTY * scatter, LEAST_PENALTY),
        scatter=scatter,
        spread=spread,
        reach=REACH * spread + coverage.smoothing,
        width=partition.width,
        height=partition.height,
    )


def least_penalty(generous: bool) -> float:
    return GENEROUS_PENALTY if generous else PENALTY


def mask_target(outlines: Boundaries, coverage: Coverage, generous: bool) -> Target | None:
    """Lines and arcs through the stairs of a two-valued image, or None if the outlines hold no pixel."""
    corners = Boundaries.from_rings(enclosed_pixels(outlines, coverage.values[0]))
    if not len(corners):
        return None
    return at_own_size(partial(_stairs_target, generous=generous), corners, coverage.width, coverage.height)


def pixel_target(borders: Boundaries, width: int, height: int, generous: bool) -> Target:
    """The same between regions that touch, where rectangles and specks keep their sides."""
    borders = parted(borders)  # a narrow wedge of background ends in a diagonal row, which are no pinholes
    faces = Faces(borders)
    rectangles = faces.areas == faces.extents(borders.x) * faces.extents(borders.y)
    as_drawn = rectangles | ((faces.areas > 0) & (faces.areas <= SPECK_AREA))
    exact = np.asarray(as_drawn[faces.cycle].reshape(-1, 2).any(axis=1))
    return _stairs_target(borders, width, height, generous, exact)


def _stairs_target(
    corners: Boundaries, width: int, height: int, generous: bool, exact: Flags | None = None
) -> Target:
    """Lines and arcs through borders that follow the pixels' sides, but for the `exact` chains."""
    exact = np.zeros(len(corners), np.bool_) if exact is None else exact
    dense, sloped, sharp, square = smoothed(corners, exact, width, height)
    needed = needed_points(dense, width, height)
    dense, sloped = dense.keep_vertices(needed), sloped.keep_vertices(needed)
    sharp, square = sharp[needed], square[needed]
    samples = Samples(*Breaks(sloped, Border(dense, width, height), STAIRS_PENALTY, square).outcome())
    arcs, smoother = fitted_arcs(samples, MASK_SCATTER, sharp)
    return Target(
        edge=between_centres(arcs, dense, sharp, smoother),
        fallback=dense,
        corners=square,
        penalty=GENEROUS_MASK_PENALTY if generous else STAIRS_PENALTY,
        noise_penalty=MASK_NOISE_PENALTY,
        scatter=MASK_SCATTER,
        spread=PIXEL_SPREAD,
        reach=REACH * PIXEL_SPREAD,
        width=width,
        height=height,
    )
