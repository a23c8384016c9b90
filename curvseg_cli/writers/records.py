"""The results in an output folder, as the run-wide formats find them."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

from curvseg_cli.errors import cause_of
from curvseg_cli.result import FORMAT_VERSION
from curvseg_cli.writers import PARTS, REPORT

STAMPED = ("fingerprint", "settings_fingerprint", "objects", "points", "area")
STDIN = "-"  # as a report's input
KINDS = {"warnings": list, "outputs": list, "parameters": dict}  # in every report
KINDS_OF_RESULTS = dict.fromkeys(("width", "height", "objects"), int)


def stamp(report: dict[str, Any]) -> bytes:
    """A part's first line, in JSON. It tells a part from one that an earlier result of that name left."""
    return json.dumps([report.get(key) for key in STAMPED]).encode() + b"\n"


@dataclass(frozen=True)
class Record:
    """One result, or one failure."""

    folder: Path  # the output folder
    name: PurePosixPath  # of its files within that, without their suffixes
    report: dict[str, Any]

    @property
    def failed(self) -> bool:
        return self.report.get("status") != "ok"

    @property
    def image(self) -> str:
        """The input's path below the folder that was given, which the output folder mirrors."""
        given = self.report.get("input") or STDIN
        return str(self.name if given == STDIN else self.name.parent / Path(str(given)).name)

    @property
    def page(self) -> int | None:
        """The page's number, where the input has several."""
        page: int = self.report.get("parameters", {}).get("page", 1)
        return page if page != 1 or self.report.get("pages") not in (None, 1) else None

    def part(self, suffix: str) -> PurePosixPath:
        """Where a part is stored, within the output folder."""
        return PurePosixPath(f"{PARTS}/{self.name}{suffix}")

    def has_part(self, suffix: str) -> bool:
        """Whether a stamped part is there, and of this very result."""
        expected = stamp(self.report)
        try:
            with (self.folder / self.part(suffix)).open("rb") as file:
                return file.read(len(expected)) == expected
        except OSError:
            return False


def read_records(folder: Path, reports: Iterable[Path]) -> Iterator[Record]:
    """One at a time, in the order of their names. A report that cannot be read counts as a failure."""
    for name in sorted(path.relative_to(folder).as_posix().removesuffix(REPORT) for path in reports):
        yield Record(folder, PurePosixPath(name), _read(folder / f"{name}{REPORT}"))


def _read(path: Path) -> dict[str, Any]:
    try:
        report = json.loads(path.read_bytes())
    except OSError as error:
        return {"error": f"its report cannot be read: {cause_of(error)}"}
    except (ValueError, RecursionError):
        report = None
    if isinstance(report, dict) and report.get("format_version") == FORMAT_VERSION:
        kinds = KINDS | (KINDS_OF_RESULTS if report.get("status") == "ok" else {})
        if all(isinstance(report.get(key), kind) for key, kind in kinds.items()):
            return report
    return {"error": "its report is damaged, or not of this version of curvseg"}
