"""The map of the rings that the flow leaves: one region on its background."""

import numpy as np

from curvseg_cli.find.coverage import Coverage
from curvseg_cli.flow.evolve import AREA_SLACK, too_few
from curvseg_cli.flow.spacing import dense_step
from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.clipping import within_image
from curvseg_cli.geometry.count import topped_up
from curvseg_cli.geometry.partition import Partition
from curvseg_cli.geometry.polygons import clipped, settled
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.jit.arrays import Floats, Pixels
from curvseg_cli.remarks import Remark
from curvseg_cli.units import HALF

SMALL_RING_POINTS = 32  # a small ring gets about so many points to choose its vertices from
UNFILLED = 0.05  # of a pixel; with less missing, the object is taken to fill it
SHORTEST_STEP = 0.3  # px; but none closer than this


def dense_map(rings: Rings, coverage: Coverage, may_be_trimmed: bool) -> Partition:
    """For the fit: with a point about every pixel, and more on small rings."""
    step = (rings.sizes.perimeters / SMALL_RING_POINTS).clip(SHORTEST_STEP, dense_step(coverage))
    pieces = (rings.sizes.edges / step.repeat(rings.counts)).round().astype(int)
    if pieces.max(initial=0) > 1:
        rings = rings.subdivided(pieces.clip(1))
    if may_be_trimmed and coverage.calibrated and not (coverage.textured or coverage.two_valued):
        image = coverage.values[0]
        rings = rings.moved(
            _trimmed(rings, rings.x, rings.y, image), _trimmed(rings, rings.y, rings.x, image.T)
        )
    rings = settled(within_image(rings, coverage.width, coverage.height))
    return map_of(rings.without_specks(AREA_SLACK * coverage.min_area), coverage)


def _trimmed(rings: Rings, across: Floats, along: Floats, image: Pixels) -> Floats:
    """The coordinates across the columns, put back inside where ink ends within the first or last column.

    The flow takes an object to go on beyond any pixel that it half covers. One that does fills some of them.
    """
    height, width = image.shape
    (points,) = ((across < HALF) | (across > width - HALF)).nonzero()
    if not len(points) or width < 4:
        return across
    rows, is_last = along[points].astype(np.int64).clip(0, height - 1), across[points] > HALF
    outer, inner = image[rows, -1 * is_last], image[rows, np.where(is_last, -2, 1)]
    runs = np.cumsum(np.diff(points, prepend=-2) > 1) - 1
    is_full, missing = np.bincount(runs, outer > 1 - UNFILLED) > 0, np.bincount(runs, inner - outer)
    ends = (~is_full & (missing > UNFILLED * np.bincount(runs)))[runs]
    insets = (1 - outer / np.maximum(inner, HALF)).clip(UNFILLED, HALF)
    across = across.copy()
    across[points[ends]] = across[points].clip(insets, width - insets)[ends]
    return across


def flow_map(rings: Rings, coverage: Coverage, points: int | None) -> tuple[Partition, list[Remark]]:
    """With the flow's own vertices: exactly so many, but for what clipping to the image adds or takes."""
    rings, remarks = settled(rings).without_specks(coverage.min_area), []
    if points is not None and (before := len(rings)):
        rings = topped_up(rings, points)
        if len(rings) < before:
            remarks.append(too_few(points, before - len(rings)))
        if rings.points < points:
            remarks.append(Remark(f"the outline is too short for -N {points}: it has {rings.points}"))
    rings = clipped(rings, coverage.width, coverage.height)
    return map_of(rings.without_specks(coverage.min_area), coverage), remarks


def map_of(rings: Rings, coverage: Coverage) -> Partition:
    """The rings must be settled."""
    return Partition.of(Boundaries.from_rings(rings), coverage.width, coverage.height)
