"""One image's results in the output folder: whose they are, if they are current, and replacing them."""

import itertools
from collections.abc import Container
from dataclasses import replace
from pathlib import Path

from curvseg_cli.batch.job import Job, Task
from curvseg_cli.batch.store import fingerprints, names
from curvseg_cli.batch.store.staging import Staging
from curvseg_cli.errors import CurvsegError
from curvseg_cli.report import Report, read_report
from curvseg_cli.writers import REPORT


def read_results(path: Path) -> Report | None:
    """The report at `path`, if it is whole and tells of results. That of a failure holds no name."""
    try:
        report = read_report(path)
    except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
        return None
    return report if report and report.status == "ok" else None


class Store:
    """The files of one task's name. Only names built here are touched, never one that a report gives."""

    def __init__(self, folder: Path, job: Job, task: Task) -> None:
        self._folder, self._job, self._task = folder, job, task
        self._report_path = self._path(REPORT)
        self.displaced: str | None = None  # the image whose results --overwrite replaces

    def check_name(self) -> Report | None:
        """Raise if the name is not this image's to take. Gives the report of the results that it has now."""
        wanted = names.wanted_suffixes(self._job)
        for suffix in (*wanted, REPORT):
            if suffix in self._task.protected:
                raise CurvsegError(f"{self._path(suffix)} is an input and is not replaced: choose another -o")
        for name, suffix in filter(None, (names.svg_rival(self._task.name, suffix) for suffix in wanted)):
            rival = read_results(self._path(REPORT, name))
            if rival and suffix in rival.output_fingerprints:
                self._contest(rival)
        earlier = read_results(self._report_path)
        if earlier and not self._is_same_image(earlier):
            self._contest(earlier)
        return earlier

    def is_current(self, earlier: Report) -> bool:
        """Whether running the image again would give the files that are there."""
        return (
            not (self._job.strict and earlier.warnings)
            and earlier.settings_fingerprint == fingerprints.of_settings(self._job, self._task)
            and earlier.fingerprint == fingerprints.of_input(self._task.source)
            and all(self._is_intact(earlier, suffix) for suffix in names.wanted_suffixes(self._job))
        )

    def save(self, files: dict[str, bytes], report: Report) -> Report:
        """Replace the name's results by `files`, given by suffix. Gives the report with their list.

        Earlier files in other formats stay if they show the same result, and go if they do not.
        """
        for parent in {self._path(suffix).parent for suffix in (*files, REPORT)}:
            parent.mkdir(parents=True, exist_ok=True)
        with self._staging() as staging:
            earlier = self.check_name() or Report()  # another process may have come first
            others = self._intact(earlier, besides=files)
            for suffix, content in files.items():
                staging.add(self._path(suffix), content)
            written = {suffix: fingerprints.of_bytes(content) for suffix, content in files.items()}
            same_input = earlier.fingerprint == report.fingerprint
            if same_input and earlier.settings_fingerprint == report.settings_fingerprint:
                written |= {suffix: earlier.output_fingerprints[suffix] for suffix in others}
            visible = (self._path(suffix).name for suffix in written if suffix not in names.PART_SUFFIXES)
            report = replace(report, outputs=tuple(visible), output_fingerprints=written)
            stale = set(others) - set(written) - self._task.protected
            staging.commit([report.encode()], map(self._path, stale))
        if self._task.is_last_page:
            self._remove_later_pages()
        return report

    def save_failure(self, report: Report) -> None:
        """Write the report of a failure, unless it would take the place of one of results."""
        self._report_path.parent.mkdir(parents=True, exist_ok=True)
        with self._staging() as staging:
            if not read_results(self._report_path) and REPORT not in self._task.protected:
                staging.commit([report.encode()])

    def has_results(self) -> bool:
        """Whether an earlier run left results of this very input."""
        earlier = read_results(self._report_path)
        return earlier is not None and earlier.input_uri == self._task.uri

    def tidy(self) -> None:
        """Clear what a killed writer left."""
        if (staging := self._staging()).is_present:
            with staging:
                pass

    def _path(self, suffix: str, name: str | None = None) -> Path:
        return names.output_path(self._folder, name or self._task.name, suffix)

    def _staging(self) -> Staging:
        key = names.turn_key(self._task.name).rpartition("/")[2]
        return Staging(self._report_path, [self._path(suffix) for suffix in names.SUFFIXES], key)

    def _is_same_image(self, report: Report) -> bool:
        task = self._task
        return report.input_uri == task.uri or report.fingerprint == fingerprints.of_input(task.source)

    def _contest(self, holder: Report) -> None:
        other = holder.input if holder.input != self._task.given else holder.input_uri
        if not self._job.overwrite:
            raise CurvsegError(
                f"the name {self._task.name} is taken by the results of {other}: "
                "--keep-suffix or another -o keeps both, --overwrite replaces them"
            )
        self.displaced = other

    def _is_intact(self, report: Report, suffix: str, name: str | None = None) -> bool:
        expected = report.output_fingerprints.get(suffix)
        try:
            return expected is not None and expected == fingerprints.of_file(self._path(suffix, name))
        except OSError:
            return False

    def _intact(self, report: Report, besides: Container[str], name: str | None = None) -> list[str]:
        """The suffixes of the report's files that are as they were written. An edited one is the user's."""
        suffixes = (suffix for suffix in names.SUFFIXES if suffix not in besides)
        return [suffix for suffix in suffixes if self._is_intact(report, suffix, name)]

    def _remove_later_pages(self) -> None:
        """A stack that has become shorter loses the results of the pages past its end."""
        for page in itertools.count((self._task.page or 1) + 1):
            name = names.output_name(self._task.relative, page, self._job.keep_suffix)
            report = read_results(self._path(REPORT, name))
            if not report or report.input_uri != self._task.uri:
                return
            for suffix in (*self._intact(report, (), name), REPORT):
                self._path(suffix, name).unlink(missing_ok=True)
