"""The door of this layer: polygons or curves. Its kernels are imported only by a run that asks for curves."""

from dataclasses import replace

import numpy as np

from curvseg_cli.edit.missing import cut_out, has_room, held_missing
from curvseg_cli.fit.fit import fitted
from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.partition import Partition
from curvseg_cli.geometry.splines import Splines
from curvseg_cli.geometry.target import Target
from curvseg_cli.jit.arrays import Flags
from curvseg_cli.parameters import Spending
from curvseg_cli.remarks import Remark
from curvseg_cli.stopwatch import loading

REFITS = 4  # of curves; each may take in a pixel whose centre the last only just left out
PIXEL_CORNER = 1.5  # radians; a turn of a right angle is taken for a pixel's corner


def polygons_or_curves(
    target: Target, missing: Flags | None, spending: Spending
) -> tuple[Boundaries | Splines, list[Remark]]:
    """Few vertices or segments along the target.

    Where they take in the centre of a missing pixel again, it is cut out once more if the ceiling allows.
    """
    (outlines, remarks), points = _spent(target, spending), spending.points
    for refits in range(REFITS * spending.curved, -1, -1):
        polygon = outlines.polygon if isinstance(outlines, Splines) else outlines
        if missing is None or not (held := held_missing(polygon, missing)).any():
            break
        regions = 1 + max(polygon.left.max(), polygon.right.max())
        whole = cut_out(Partition.of(polygon, target.width, target.height, regions), held)
        cut = whole.outlines()
        if refits and has_room(whole, points):
            again = replace(target, edge=cut, fallback=cut, corners=np.abs(cut.turns()) > PIXEL_CORNER)
            outlines = _spent(replace(again, scatter=0.0, may_drop=False), spending)[0]
        elif points is None or cut.written_points(cut.counts) <= points:
            return Splines.from_polygon(cut) if spending.curved else cut, remarks
        else:
            fact = f"{np.count_nonzero(held)} pixel(s) without data lie within objects"
            return outlines, [*remarks, Remark(fact, "raise -N to cut them out")]
    return outlines, remarks


def _spent(target: Target, spending: Spending) -> tuple[Boundaries | Splines, list[Remark]]:
    if not spending.fit:
        return target.fallback, []
    if not spending.curved:
        return fitted(target, spending.points, spending.tolerance)
    with loading():
        from curvseg_cli.curves.fit import fitted_curves
    return fitted_curves(target, spending)
