"""The last stage: from valid boundaries to the polygons of a result."""

from dataclasses import replace
from typing import TYPE_CHECKING

import shapely

from curvseg_cli.errors import CurvsegError
from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.faces import Faces
from curvseg_cli.geometry.polygons import to_polygons
from curvseg_cli.geometry.splines import Splines
from curvseg_cli.geometry.target import Target
from curvseg_cli.jit.arrays import Flags
from curvseg_cli.parameters import Parameters
from curvseg_cli.regions.labels import Labels
from curvseg_cli.regions.missing import parts_without_missing, without_missing
from curvseg_cli.regions.regions import Regions

if TYPE_CHECKING:
    from curvseg_cli.read.outlines import Outlines


def final_regions(
    outlines: Boundaries | Splines,
    target: Target,
    missing: Flags | None,
    parameters: Parameters,
    warnings: list[str],
) -> Regions:
    """Without the pixels that have no data, largest first, and checked."""
    splines, boundaries = (outlines, outlines.polygon) if isinstance(outlines, Splines) else (None, outlines)
    if boundaries.plain and target.labels is None and splines is None:
        rings = boundaries.as_rings()
        if missing is not None:
            rings = without_missing(rings, missing, parameters, warnings)
        regions = Regions(to_polygons(rings))
    else:
        pieces = Faces(boundaries).pieces()
        labels = None if target.labels is None else target.labels[pieces.regions].tolist()
        regions = Regions(list(pieces.polygons), labels)
        if splines:  # which were fitted round the missing pixels
            regions = replace(regions, curves=splines.rings(pieces))
        elif missing is not None:
            regions = parts_without_missing(regions, missing, parameters, warnings)
    if not shapely.is_valid(regions.polygons).all():
        raise CurvsegError("the outline is not a valid polygon, which is a fault in curvseg")
    if not regions.polygons:
        warnings.append("no objects found")
    return regions


def described(regions: Regions, labels: "Labels | Outlines | None", parameters: Parameters) -> Regions:
    """The regions with what the values of the image, or the labels of the start, meant."""
    if labels is None or labels.kind is None:
        return regions if parameters.kind == "auto" else replace(regions, kind=parameters.kind)
    return replace(
        regions, kind=labels.kind, guessed=labels.guessed, names=labels.names, colours=labels.colours
    )
