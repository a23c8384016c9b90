"""What a writer is given."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from curvseg_cli.units import MM_PER_INCH

if TYPE_CHECKING:
    from curvseg_cli.flow.snapshot import Snapshot
    from curvseg_cli.read.picture import Picture
    from curvseg_cli.regions.regions import Regions
    from curvseg_cli.report import Report


@dataclass(frozen=True, kw_only=True)
class Subject:
    """One page of one image, and what was found in it."""

    name: str  # for display; may hold any character
    regions: Regions
    report: Report
    picture: Picture
    page: int = 1  # of the file, counted from 1
    snapshots: list[Snapshot] = field(default_factory=list)
    dpi: tuple[float, float] | None = None  # along x and y, from the flag or the file
    source: Path | bytes = b""  # the input file, which says where on Earth it lies
    coordinates: str = "pixel"  # or "map"

    @property
    def pixel_mm(self) -> tuple[float, float] | None:
        """The width and height of a pixel in mm, where the resolution is known."""
        return None if self.dpi is None else (MM_PER_INCH / self.dpi[0], MM_PER_INCH / self.dpi[1])
