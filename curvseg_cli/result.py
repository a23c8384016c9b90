"""What segmenting one image gives."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import shapely

from curvseg_cli import writers
from curvseg_cli.errors import CurvsegError, ParameterError
from curvseg_cli.geometry.paths import paths_of
from curvseg_cli.parameters import Parameters
from curvseg_cli.regions.features import features_of
from curvseg_cli.regions.regions import Regions, measurements
from curvseg_cli.report import Report
from curvseg_cli.stopwatch import Stopwatch

if TYPE_CHECKING:
    from curvseg_cli.find.coverage import Coverage
    from curvseg_cli.find.model import Model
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
    _path: Path | None = dataclasses.field(default=None, repr=False, compare=False)  # absolute
    # Reads the image again, so that a result does not keep a file's pixels in memory:
    _read: Callable[[], Picture] | None = dataclasses.field(default=None, repr=False, compare=False)

    @property
    def labels(self) -> list[int] | None:
        """Each polygon's label, or None if the objects have none."""
        labels = self._regions().labels
        return labels and list(labels)

    @property
    def table(self) -> dict[str, list[Any]]:
        """The columns of `-f csv` by their names, with a value for each polygon. The image is read again."""
        from curvseg_cli.measure.table import table_of

        subject = self._subject()
        return table_of(subject.regions, subject.picture, subject.report)

    def write(self, path: str | os.PathLike[str]) -> list[str]:
        """Write the format that the suffix names, and return its warnings. The image is read again."""
        path, suffixes = Path(path), {row.suffix: name for name, row in writers.FORMATS.items() if row.suffix}
        names = [name for suffix, name in suffixes.items() if path.name.lower().endswith(suffix)]
        names = names or [name for suffix, name in suffixes.items() if suffix.endswith(path.suffix.lower())]
        if len(names) != 1:
            raise ParameterError(f"{path} must end in one of {', '.join(suffixes)}")
        writers.check_extras(names, "pixel")
        subject = self._subject()
        if isinstance(subject.source, Path) and path.exists() and path.samefile(subject.source):
            raise ParameterError(f"{path} is the image itself: give another name")
        path.write_bytes(writers.render(names[0], subject))
        return writers.warnings(names, subject)

    @property
    def paths(self) -> list[str]:
        """Each polygon's SVG path data: its lines and cubic curves with `curves=True`, else its edges."""
        return paths_of(self.polygons, self._regions().curves)

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """A GeoJSON FeatureCollection with one feature per object, and its label if it has one."""
        return {"type": "FeatureCollection", "features": features_of(self._regions())}

    def _subject(self) -> writers.Subject:
        if self._read is None:
            raise CurvsegError("only a result of segment() knows its image")
        picture, report, given = self._read(), Report(**self.report), self.report["input"]
        if (picture.width, picture.height) != (report.width, report.height):
            raise CurvsegError(f"{given}: the image has changed since it was outlined")
        parameters = {"pixel_size": picture.pixel_size} | report.parameters
        return writers.Subject(
            name=Path(given).name if given else "array",
            regions=self._regions(),
            report=dataclasses.replace(report, parameters=parameters),
            picture=picture,
            page=picture.plane.page,
            dpi=picture.dpi,
            source=self._path or b"",
        )

    def _regions(self) -> Regions:
        """Labels and curves belong to the polygons that were found, not to any that a caller put instead."""
        is_as_found = self._found is not None and self._found.polygons == list(self.polygons)
        return self._found if self._found and is_as_found else Regions(self.polygons)


def report_on(
    regions: Regions,
    picture: Picture,
    model: Model | None,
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
    uses_grey = model is not None and model.uses_grey
    of_picture = (text for text in picture.warnings if uses_grey or text not in picture.grey_warnings)
    curves = regions.curves
    return Report(
        status="ok",
        warnings=tuple(map(str, (*of_picture, *remarks))),
        width=picture.width,
        height=picture.height,
        noise=coverage.noise if coverage else 0.0,
        smoothing=coverage.smoothing if coverage else 0.0,
        level_model=model.name if model else parameters.kind if coverage else None,
        confidence=model.confidence if model else None,
        channel_weights=model.channel_weights if model else None,
        palette=regions.palette,
        merged_colours=regions.merged_colours,
        parameters=parameters.as_report() | chosen,
        steps=evolution.steps,
        t=evolution.t,
        stopped=evolution.stopped,
        segments=None if curves is None else sum(ring.pieces for rings in curves for ring in rings),
        **measurements(regions.polygons),
        **stopwatch.readings(),
    )
