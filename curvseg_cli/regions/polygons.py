"""The last stage: from valid boundaries to the polygons of a result."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import shapely

from curvseg_cli.errors import CurvsegError
from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.faces import Faces
from curvseg_cli.geometry.splines import Splines
from curvseg_cli.jit.arrays import Indices
from curvseg_cli.regions.labels import Labels
from curvseg_cli.regions.regions import Regions

if TYPE_CHECKING:
    from curvseg_cli.read.outlines import Outlines


def final_regions(outlines: Boundaries | Splines, labels: Indices | None, max_area: float | None) -> Regions:
    """Largest first, and checked. Region r has the label labels[r]."""
    pieces = Faces(outlines.polygon if isinstance(outlines, Splines) else outlines).pieces()
    if not shapely.is_valid(pieces.polygons).all():
        raise CurvsegError("the outline is not a valid polygon, which is a fault in curvseg")
    # The fit may have taken an object just past the limit.
    kept = np.s_[np.count_nonzero(shapely.area(pieces.polygons) > max_area) if max_area else 0 :]
    curves = outlines.rings(pieces)[kept] if isinstance(outlines, Splines) else None
    found = None if labels is None else labels[pieces.regions[kept]].tolist()
    return Regions(list(pieces.polygons[kept]), found, curves=curves)


def described(regions: Regions, labels: "Labels | Outlines | None", kind: str) -> Regions:
    """The regions with what the values of the image, or the labels of the start, meant."""
    if labels is None or labels.kind is None:
        return regions if kind == "auto" else replace(regions, kind=kind)
    return replace(
        regions, kind=labels.kind, guessed=labels.guessed, names=labels.names, colours=labels.colours
    )
