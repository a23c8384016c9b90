"""One image's results in the output folder: whose they are, if they are current, and replacing them."""

import errno
import itertools
import os
from collections.abc import Container, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from curvseg_cli.batch import stopping
from curvseg_cli.batch.job import Job, Task
from curvseg_cli.batch.store import fingerprints, names
from curvseg_cli.batch.store.staging import Staging
from curvseg_cli.errors import CurvsegError
from curvseg_cli.report import Report, is_as_written, read_report
from curvseg_cli.writers import REPORT

NO_SUCH_FILE = (errno.ENOENT, errno.ENOTDIR, errno.EISDIR, errno.ENAMETOOLONG)


def read_results(path: Path) -> Report | None:
    """The report at `path`, if it is whole and tells of results. That of a failure holds no name."""
    try:
        report = read_report(path)
    except OSError as error:
        if error.errno in NO_SUCH_FILE:
            return None
        raise
    return report if report and report.status == "ok" else None


class Store:
    """The files of one task's name. Only names built here are touched, never one that a report gives."""

    def __init__(self, folder: Path, job: Job, task: Task) -> None:
        self._folder, self._job, self._task = folder, job, task
        self._report_path = self._path(REPORT)
        self._rival = Report()  # of another name that spells one of these files too
        self.notes: dict[str, None] = {}  # warnings on earlier files, which are no part of the report

    def check_name(self) -> Report | None:
        """Raise if the name is not this image's to take. Gives the report of the results that it has now."""
        wanted = names.wanted_suffixes(self._job)
        for suffix in (*wanted, REPORT):
            if suffix in self._task.protected:
                raise CurvsegError(f"{self._path(suffix)} is an input and is not replaced: choose another -o")
            if self._task.name + suffix in map(names.RUN_FILES.get, self._job.formats):
                advice = "--keep-suffix keeps both"
                raise CurvsegError(
                    f"{self._task.name}{suffix} is the name of the whole folder's file: {advice}"
                )
        for name, suffix in filter(None, (names.svg_rival(self._task.name, suffix) for suffix in wanted)):
            rival = read_results(self._path(REPORT, name))
            if rival and suffix in rival.output_fingerprints:
                self._contest(rival)
                self._rival = rival
        earlier = read_results(self._report_path)
        if earlier and not self._is_same_image(earlier):
            self._contest(earlier)
        return earlier

    def is_current(self, earlier: Report) -> bool:
        """Whether running the image again would give the files that are there."""
        return (
            not (self._job.strict and earlier.warnings)
            and earlier.settings_fingerprint == fingerprints.of_settings(self._job, self._task)
            and earlier.fingerprint == fingerprints.of_task(self._job, self._task)
            and all(self._is_intact(earlier, suffix) for suffix in names.wanted_suffixes(self._job))
        )

    def save(self, files: dict[str, bytes], report: Report) -> Report:
        """Replace the name's results by `files`, given by suffix. Gives the report with their list.

        Earlier files in other formats stay if they show the same result, and go if they do not.
        """
        for parent in {self._path(suffix).parent for suffix in files}:
            parent.mkdir(parents=True, exist_ok=True)
        with self._turn() as staging:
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
            staging.draft([report.encode()])
            foreign = [suffix for suffix in files if self._is_foreign(suffix, (report, earlier))]
            self._commit(staging, stale, foreign)
        self._remove_later_pages()
        return report

    def save_failure(self, report: Report) -> list[str]:
        """Write the report of a failure, unless it would take the place of one of results. Gives notes."""
        self.notes.clear()
        with self._turn() as staging:
            if not read_results(self._report_path) and REPORT not in self._task.protected:
                staging.draft([report.encode()])
                self._commit(staging, (), ())
        return list(self.notes)

    def has_results(self) -> bool:
        """Whether an earlier run left results of this very input."""
        earlier = read_results(self._report_path)
        return earlier is not None and earlier.input_uri == self._task.uri

    def tidy(self) -> None:
        """Do what a killed writer left undone."""
        if self._staging().is_present:
            with self._turn():
                pass
        self._remove_later_pages()

    @contextmanager
    def _turn(self) -> Iterator[Staging]:
        """Take the name's lock, and take back what a killed writer had put in place without its report.

        The draft of that report tells which files those are, so they are never taken for the user's.
        """
        with self._staging() as staging:
            with stopping.uninterrupted():
                if draft := read_results(staging.draft_path):
                    standing = self._intact(read_results(self._report_path) or Report(), ())
                    for suffix in self._intact(draft, besides={*standing, *self._task.protected}):
                        self._path(suffix).unlink()
            yield staging

    def _commit(self, staging: Staging, stale: Iterable[str], foreign: Iterable[str]) -> None:
        if os.path.lexists(self._report_path) and not is_as_written(self._report_path):
            foreign = (*foreign, REPORT)
        self.notes |= dict.fromkeys(staging.commit(map(self._path, stale), map(self._path, foreign)))

    def _is_foreign(self, suffix: str, reports: Iterable[Report]) -> bool:
        """Whether a file is in the way that is neither an earlier output nor the very one to be written."""
        path = self._path(suffix)
        if suffix in names.PART_SUFFIXES or not os.path.lexists(path):
            return False
        ours = [report.output_fingerprints.get(suffix) for report in reports]
        found = fingerprints.of_output(path)
        return found is None or found not in (*ours, *self._rival.output_fingerprints.values())

    def _path(self, suffix: str, name: str | None = None) -> Path:
        return names.output_path(self._folder, name or self._task.name, suffix)

    def _staging(self) -> Staging:
        key = names.turn_key(self._task.name).rpartition("/")[2]
        return Staging(self._report_path, [self._path(suffix) for suffix in names.SUFFIXES], key)

    def _is_same_image(self, report: Report) -> bool:
        task = self._task
        return report.input_uri == task.uri or report.fingerprint == fingerprints.of_task(self._job, task)

    def _contest(self, holder: Report) -> None:
        other = holder.input if holder.input != self._task.given else holder.input_uri
        if not self._job.overwrite:
            is_alike = Path(holder.input or "").name.casefold() == self._task.relative.name.casefold()
            remedy = "another -o" if is_alike else "--keep-suffix or another -o"
            raise CurvsegError(
                f"the name {self._task.name} is taken by the results of {other}: "
                f"{remedy} keeps both, --overwrite replaces them"
            )
        self.notes[f"replaced the results of {other}"] = None

    def _is_intact(self, report: Report, suffix: str, name: str | None = None) -> bool:
        expected = report.output_fingerprints.get(suffix)
        return expected is not None and expected == fingerprints.of_output(self._path(suffix, name))

    def _intact(self, report: Report, besides: Container[str], name: str | None = None) -> list[str]:
        """The suffixes of the report's files that are as they were written. An edited one is the user's."""
        suffixes = (suffix for suffix in names.SUFFIXES if suffix not in besides)
        return [suffix for suffix in suffixes if self._is_intact(report, suffix, name)]

    def _remove_later_pages(self) -> None:
        """A stack that has become shorter loses the results of the pages past its end."""
        if not self._task.is_last_page:
            return
        later: list[Path] = []
        for page in itertools.count((self._task.page or 1) + 1):
            name = names.output_name(self._task.relative, page, self._job.keep_suffix)
            report = read_results(self._path(REPORT, name))
            if not report or report.input_uri != self._task.uri:
                break
            later += [self._path(suffix, name) for suffix in (REPORT, *self._intact(report, (), name))]
        for path in reversed(later):  # so that whatever a kill leaves is found again
            path.unlink(missing_ok=True)
