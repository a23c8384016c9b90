"""Each image's latest failure, kept for the gallery: the report under its name may be another's, or older."""

import os
from contextlib import suppress
from pathlib import Path

from curvseg_cli.batch.job import Outcome
from curvseg_cli.batch.store import fingerprints
from curvseg_cli.batch.store.staging import replace_file
from curvseg_cli.report import read_report
from curvseg_cli.writers import REPORT
from curvseg_cli.writers.records import FAILED, source_of


class Failures:
    """They are forgotten when their file is run again, or is gone."""

    def __init__(self, folder: Path, has_gallery: bool) -> None:
        self._folder, self._has_gallery = folder / FAILED, has_gallery
        self._earlier: dict[str | None, list[Path]] = {}  # by the input's address
        for path in self._folder.rglob(f"*{REPORT}"):
            with suppress(OSError):
                if (report := read_report(path)) and _is_file(report.input_uri or ""):
                    self._earlier.setdefault(report.input_uri, []).append(path)
                else:
                    path.unlink()

    def note(self, outcome: Outcome) -> None:
        with suppress(OSError):  # the disk may be what failed
            for path in self._earlier.pop(outcome.report.input_uri, ()):
                path.unlink(missing_ok=True)
            if outcome.state == "failed" and self._has_gallery:
                name = fingerprints.of_bytes(repr(source_of(outcome.report)).encode()) + REPORT
                replace_file((self._folder / outcome.name).with_name(name), outcome.report.encode())


def _is_file(uri: str) -> bool:
    from urllib.request import url2pathname  # a slow import

    return os.path.isfile(url2pathname(uri.removeprefix("file:")))  # noqa: PTH113 (Path.is_file can raise)
