"""The results in an output folder, as the run-wide formats find them."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from curvseg_cli.errors import cause_of
from curvseg_cli.report import Report, read_report
from curvseg_cli.writers import OWN_FOLDER, PARTS, REPORT

STAMPED = ("fingerprint", "settings_fingerprint", "objects", "points", "area")
FAILED = f"{OWN_FOLDER}/failed"  # has the report of each image that failed when it was last run
STDIN = "-"  # as a report's input


def stamp(report: Report) -> bytes:
    """A part's first line, in JSON. It tells a part from one that an earlier result of that name left."""
    return json.dumps([getattr(report, key) for key in STAMPED]).encode() + b"\n"


def source_of(report: Report) -> tuple[str | None, int]:
    """The file and the page that a report is of."""
    return report.input_uri, report.parameters.get("page", 1)


@dataclass(frozen=True)
class Record:
    """One result, or one failure."""

    folder: Path  # the output folder
    name: PurePosixPath  # of its files within that, without their suffixes
    report: Report

    @property
    def failed(self) -> bool:
        return self.report.status != "ok"

    @property
    def image(self) -> str:
        """The path of the input, or of its image, below the folder that the output folder mirrors."""
        given = self.report.image or self.report.input or STDIN
        return str(self.name if given == STDIN else self.name.parent / Path(given).name)

    @property
    def page(self) -> int | None:
        """The page's number, where the input has several."""
        _, page = source_of(self.report)
        return page if page != 1 or self.report.pages not in (None, 1) else None

    @property
    def title(self) -> str:
        """What a table or a page calls it."""
        return f"{self.image}, page {self.page}" if self.page else self.image

    def part(self, suffix: str) -> PurePosixPath:
        """Where a part is stored, within the output folder."""
        return PurePosixPath(f"{PARTS}/{self.name}{suffix}")

    def read_part(self, suffix: str, most: int = -1) -> bytes | None:
        """What follows the stamp, up to `most` bytes, if the part is there and of this very result."""
        expected = stamp(self.report)
        try:
            with (self.folder / self.part(suffix)).open("rb") as file:
                return file.read(most) if file.read(len(expected)) == expected else None
        except OSError:
            return None


def read_records(folder: Path, reports: Iterable[Path]) -> Iterator[Record]:
    """One at a time, by name, those in FAILED first. A report that cannot be read counts as a failure."""
    names = (path.relative_to(folder).as_posix().removesuffix(REPORT) for path in reports)
    for name in sorted(names, key=lambda name: (not name.startswith(FAILED), name)):
        yield Record(folder, PurePosixPath(name), _read(folder / f"{name}{REPORT}"))


def _read(path: Path) -> Report:
    try:
        return read_report(path) or Report(error="its report is damaged, or not of this version of curvseg")
    except OSError as error:
        return Report(error=f"its report cannot be read: {cause_of(error)}")
