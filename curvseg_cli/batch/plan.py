"""From inputs to tasks: pages, names, start files, and the files that must not be replaced."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePath
from typing import TYPE_CHECKING

from curvseg_cli.batch.inputs import Identity, Inputs, identity
from curvseg_cli.batch.job import Job, Task, companions
from curvseg_cli.batch.pairing import Images, bare
from curvseg_cli.batch.store import names
from curvseg_cli.errors import CurvsegError
from curvseg_cli.parameters import STARTS
from curvseg_cli.read.partners import find_partner, pair_examples
from curvseg_cli.writers import REPORT

if TYPE_CHECKING:
    from curvseg_cli.read.picture import Plane

ENDINGS = (*names.SUFFIXES, REPORT, *names.RUN_FILES.values())


class Plan:
    """The tasks of a run. They are made twice, to survey and to do them, so that none need be kept."""

    def __init__(self, arguments: Sequence[str], job: Job) -> None:
        self._job = job
        self._inputs = Inputs(arguments, job.folder)
        self._start = None if job.parameters.start in STARTS else Path(job.parameters.start).absolute()
        self._images = job.images and Images(job.images, job.folder)
        self._at_risk: set[Identity | None] = set()  # the inputs that are named like outputs
        self.total = 0
        for task in self._tasks():
            self.total += 1
            for path in (task.source, *companions(job, task).values()):
                if isinstance(path, Path):
                    self._note_risk(path)
        with suppress(CurvsegError):  # learning from them gives the cause
            for pair in pair_examples(Path(job.parameters.like)) if job.parameters.like else ():
                for path in pair:
                    self._note_risk(path)
        self._at_risk.discard(None)

    def __iter__(self) -> Iterator[Task]:
        folder = self._job.folder
        for task in self._tasks():
            if folder and self._at_risk:
                task = replace(task, protected=self._protected(folder, task.name))
            yield task

    def is_input(self, path: Path) -> bool:
        """Whether replacing the output at `path` would replace a file that this run reads."""
        return identity(path, follow=False) in self._at_risk

    def _protected(self, folder: Path, name: str) -> frozenset[str]:
        paths = {suffix: names.output_path(folder, name, suffix) for suffix in (*names.SUFFIXES, REPORT)}
        return frozenset(suffix for suffix, path in paths.items() if self.is_input(path))

    def _note_risk(self, path: Path) -> None:
        spellings = [path, Path(os.path.realpath(path))] if os.path.islink(path) else [path]  # noqa: PTH114
        for spelling in spellings:
            if self._job.file or spelling.name.lower().endswith(ENDINGS):
                self._at_risk.add(identity(spelling, follow=False))

    def _tasks(self) -> Iterator[Task]:
        for found in self._inputs:
            page = self._job.page
            if page != "all":
                yield self._task(found, None if page in (None, 1) else self._page_in_channel(found, page))
                continue
            planes = self._planes(found)
            for plane in planes:
                yield replace(self._task(found, plane.page), is_last_page=plane.page == len(planes))
            if not planes:
                yield self._task(found, 1)

    def _planes(self, found: Task) -> "list[Plane]":
        """None of a file that cannot be opened; reading its first page then gives the cause."""
        from curvseg_cli.read.images import list_planes

        try:
            return [] if found.refusal else list_planes(found.source, **self._job.parameters.reading)
        except CurvsegError:
            return []

    def _page_in_channel(self, found: Task, page: int | None) -> int | None:
        """The page of --channel that has the z and t of this one."""
        planes = [] if self._job.parameters.channel == "auto" else self._planes(found)
        return next((plane.page for plane in planes if page in plane.channels), page)

    def _task(self, found: Task, page: int | None) -> Task:
        start, refusal = self._start, found.refusal
        if start and start.is_dir():
            try:
                start = _partner(start, found.relative, page)
            except CurvsegError as error:
                start, refusal = None, refusal or f"--start: {error}"
        if self._images:
            try:
                image = self._images.of(found)
                found = replace(found, relative=image, image=self._images.folder / image)
            except CurvsegError as error:  # named so that the result replaces the failure, once mended
                found, refusal = (
                    replace(found, relative=bare(found.relative)),
                    refusal or f"--images: {error}",
                )
        name = names.output_name(found.relative, page, self._job.keep_suffix)
        return replace(found, name=name, page=page, start=start, refusal=refusal)


def _partner(folder: Path, relative: PurePath, page: int | None) -> Path:
    """The start outlines of the page, or else those of the whole file."""
    if page is not None:
        for keep_suffix in (True, False):
            with suppress(CurvsegError):
                return find_partner(folder, PurePath(names.output_name(relative, page, keep_suffix) + ".png"))
    return find_partner(folder, relative)
