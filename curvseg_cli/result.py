"""What segmenting one image gives."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from curvseg_cli.geometry.paths import paths_of
from curvseg_cli.parameters import Parameters
from curvseg_cli.regions.features import features_of
from curvseg_cli.regions.regions import Regions
from curvseg_cli.report import Report
from curvseg_cli.stopwatch import Stopwatch
from curvseg_cli.units import MEASURE_DECIMALS

if TYPE_CHECKING:
    from curvseg_cli.field.field import Field
    from curvseg_cli.find.coverage import Coverage
    from curvseg_cli.flow.evolve import Evolution
    from curvseg_cli.read.picture import Picture
    from curvseg_cli.remarks import Remark


@dataclasses.dataclass(frozen=True)
class Result:
    """The outlines of one image, and the report on how they were found.

    `polygons` are valid and disjoint, largest first, in px with the origin at the image's top left
    corner and y down. Exteriors have positive shoelace area and holes negative.
    """

    polygons: list[shapely.Polygon]
    report: dict[str, Any]
    _found: Regions | None = dataclasses.field(default=None, repr=False, compare=False)

    @property
    def paths(self) -> list[str]:
        """Each polygon's SVG path data: its lines and cubic curves with `curves=True`, else its edges."""
        return paths_of(self.polygons, self._regions().curves)

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """A GeoJSON FeatureCollection with one feature per object, and its label if it has one."""
        return {"type": "FeatureCollection", "features": features_of(self._regions())}

    def _regions(self) -> Regions:
        """Labels and curves belong to the polygons that were found, not to any that a caller put instead."""
        is_as_found = self._found is not None and self._found.polygons == list(self.polygons)
        return self._found if self._found and is_as_found else Regions(self.polygons)


def report_on(
    regions: Regions,
    picture: Picture,
    model: Field | None,
    coverage: Coverage | None,
    evolution: Evolution,
    parameters: Parameters,
    remarks: list[Remark],
    stopwatch: Stopwatch,
) -> Report:
    """What was found, with the values that the parameters left to the image. Labels have no model."""
    kind = regions.kind if parameters.kind == "auto" else parameters.kind  # labels may come from --start
    chosen: dict[str, Any] = {"channel": picture.channel, "kind": kind}
    chosen["min_area"] = coverage.min_area if coverage else parameters.min_area or 0.0
    if model and coverage:
        chosen |= {"object": model.object, "levels": list(model.levels)}
        chosen |= {"f_min": coverage.f_min, "f_max": coverage.f_max}
        if model.channel_weights:
            chosen["channel"] = "auto"
    uses_grey = model is not None and not model.channel_weights
    of_picture = (text for text in picture.warnings if uses_grey or text not in picture.grey_warnings)
    curves = regions.curves
    return Report(
        status="ok",
        warnings=tuple(map(str, (*of_picture, *remarks))),
        width=picture.width,
        height=picture.height,
        noise=coverage.noise if coverage else 0.0,
        smoothing=coverage.smoothing if coverage else 0.0,
        level_model=model.model if model else None,
        channel_weights=model.channel_weights if model else None,
        parameters=parameters.as_report() | chosen,
        steps=evolution.steps,
        t=evolution.t,
        stopped=evolution.stopped,
        segments=None if curves is None else sum(ring.pieces for rings in curves for ring in rings),
        **measurements(regions.polygons),
        **stopwatch.readings(),
    )


def measurements(polygons: list[shapely.Polygon]) -> dict[str, Any]:
    """The report's counts and sizes."""
    shapes = np.array(polygons, object)
    holes = int(shapely.get_num_interior_rings(shapes).sum())
    return {
        "objects": len(polygons),
        "holes": holes,
        "points": int(shapely.get_num_coordinates(shapes).sum()) - len(polygons) - holes,
        "area": round(float(shapely.area(shapes).sum()), MEASURE_DECIMALS),
        "perimeter": round(float(shapely.length(shapes).sum()), MEASURE_DECIMALS),
    }
