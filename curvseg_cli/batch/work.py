"""One task from its input to its files. The same in this process, in a worker and on a cluster."""

from __future__ import annotations

import contextlib
import traceback
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from curvseg_cli import writers
from curvseg_cli.batch.job import Job, Outcome, Task
from curvseg_cli.batch.store import fingerprints, names
from curvseg_cli.batch.store.results import Store
from curvseg_cli.errors import CurvsegError, InputError, cause_of
from curvseg_cli.report import Report
from curvseg_cli.stopwatch import Stopwatch, loading

if TYPE_CHECKING:
    from curvseg_cli.read.picture import Picture
    from curvseg_cli.tiles.whole import Spread


def load_code(job: Job) -> None:
    """Import the stages and the writers that the job needs."""
    import curvseg_cli.pipeline

    if job.parameters.curved:  # now, so that a first run begins with the slowest kernels
        import curvseg_cli.curves.fit  # noqa: F401
    writers.load(job.formats, job.coordinates)


def perform(
    task: Task, job: Job, get_ready: Callable[[], None] = lambda: None, spread: Spread | None = None
) -> Outcome:
    """Never raises. `get_ready` is called once the image is read, and its time counts as start-up.

    `spread` shares out the tiles of a large image. Without it, such an image is handed back.
    """
    attempt = _Attempt(task, job, spread)
    try:
        outcome = attempt.carry_out(get_ready)
    except Exception as error:
        outcome = attempt.fail(cause_of(error), traceback.format_exc())
    return replace(outcome, overhead=attempt.stopwatch.overhead())


def fail(task: Task, job: Job, cause: str) -> Outcome:
    """Record the failure of a task whose own process cannot."""
    return _Attempt(task, job).fail(cause)


class _Attempt:
    """Fills in the report as things become known, so that of a failure holds all that was."""

    def __init__(self, task: Task, job: Job, spread: Spread | None = None) -> None:
        self._task, self._job, self._spread = task, job, spread
        self._store = Store(job.folder, job, task) if job.folder else None
        self._known: dict[str, Any] = {"input": task.given, "input_uri": task.uri}
        self._known["image"] = task.image and task.relative.as_posix()
        self._found = Report(parameters=job.parameters.as_report())  # until the pipeline gives its own
        self._pixel_size = job.given_pixel_size  # until the file gives its own
        self._page = task.page or 1  # until the file gives that of the channel
        self.stopwatch = Stopwatch()

    def carry_out(self, get_ready: Callable[[], None]) -> Outcome:
        task, store = self._task, self._store
        if task.refusal:
            raise CurvsegError(task.refusal)
        earlier = store.check_name() if store else None
        if store and earlier and self._job.resume and store.is_current(earlier):
            store.tidy()
            return Outcome(task.label, task.name, "skipped", earlier)
        with self.stopwatch.stage("read"):
            if (picture := self._read()) is None:
                return Outcome(task.label, task.name, "tiled", self._found)
            image = self._read_image(task.image, picture) if task.image else picture
            image = _as_needed(image, self._job)
        with loading():
            get_ready()
        subject = self._trace(picture, image)
        with self.stopwatch.stage("write"):
            files = _render(subject, self._job)
        report = self._report()
        notices = tuple(writers.warnings(self._job.formats, subject, "notices"))
        if self._job.page == "all" and _mixes_channels(picture):
            notices += ("each channel of a hyperstack was outlined on its own: --channel N takes one",)
        if store is None:
            return Outcome(task.label, task.name, "done", report, content=next(iter(files.values())))
        try:
            report = store.save(files, report)
        except OSError as error:
            raise CurvsegError(f"cannot write to {self._job.folder}: {cause_of(error)}") from error
        return Outcome(task.label, task.name, "done", report, tuple(store.notes), notices)

    def fail(self, cause: str, trace: str = "") -> Outcome:
        """What is no file gets no report on disk: it may be a slip of the keyboard."""
        task, store = self._task, self._store
        report = replace(self._report(), status="error", error=cause)
        notes: list[str] = []
        with contextlib.suppress(OSError):  # the disk may be what failed
            if store and store.has_results():
                notes.append("its earlier results stand")
            if store and (isinstance(task.source, bytes) or task.source.is_file()):
                notes += store.save_failure(report)
        return Outcome(task.label, task.name, "failed", report, tuple(notes), traceback=trace)

    def _read(self) -> Picture | None:
        """The fingerprint comes second, so that a file which its header rules out is not read in full."""
        with loading():
            from curvseg_cli.read.images import read_picture

        task, parameters = self._task, self._job.parameters
        state = fingerprints.file_state(task.source)
        read = partial(read_picture, task.source, page=task.page or 1, **parameters.reading)
        picture = read(keep_open=self._job.page == "all", may_tile=isinstance(task.source, Path))
        if picture.tiled and self._job.page == "all" and picture.plane.slices * picture.plane.frames > 1:
            picture = read()  # the planes of a stack share one model, which tiles cannot
        if picture.tiled and not self._spread:
            return None
        self._known["fingerprint"] = fingerprints.of_task(self._job, task)
        if fingerprints.file_state(task.source) != state:
            raise CurvsegError("the file changed while it was read")
        self._known |= {"width": picture.width, "height": picture.height, "pages": picture.pages}
        self._page = picture.plane.page
        self._known["settings_fingerprint"] = fingerprints.of_settings(self._job, task)
        return picture

    def _read_image(self, path: Path, mask: Picture) -> Picture:
        """The image that the input is a mask of. A stack of masks takes the same plane of a stack."""
        from curvseg_cli.read.images import list_planes, read_picture

        try:
            planes = list_planes(path) if mask.pages > 1 else []
            index = mask.plane.page - 1
            if len(planes) != mask.pages:  # then one mask may be for all channels
                planes = [plane for plane in planes if plane.c == 1]
                index = mask.plane.rank - 1
            if len(planes) > 1 and len(planes) not in (mask.pages, mask.planes):
                raise InputError(f"it has {len(planes)} pages, and the mask {mask.planes}")
            page, most = planes[index].page if len(planes) > 1 else 1, self._job.parameters.max_pixels
            image = read_picture(
                path,
                page=page,
                max_pixels=most,
                crop=self._job.parameters.crop,
                guess_no_data=False,
                may_tile=bool(mask.tiled),
            )
            image = replace(image, plane=mask.plane) if len(planes) == 1 else image
            if (image.width, image.height) != (mask.width, mask.height):
                turned = f" once turned by its EXIF orientation {image.orientation}" * (image.orientation > 1)
                size = f"{image.width} × {image.height} px{turned}"
                raise InputError(f"it has {size}, and the mask {mask.width} × {mask.height}")
        except InputError as error:
            raise InputError(f"--images: {path}: {error}") from error
        return image

    def _trace(self, picture: Picture, image: Picture) -> writers.Subject:
        """`picture` is outlined, and `image` is shown and measured."""
        from curvseg_cli.batch.stacks import guess_for
        from curvseg_cli.pipeline import trace

        task, job = self._task, self._job
        parameters = replace(job.parameters, start=str(task.start)) if task.start else job.parameters
        self._pixel_size = self._pixel_size or picture.pixel_size or image.pixel_size
        parameters = parameters.in_pixels(self._pixel_size)
        with self.stopwatch.stage("force"):
            guess = guess_for(task.source, picture, parameters) if job.page == "all" else (None, None)
        if picture.tiled and self._spread:
            from curvseg_cli.tiles.whole import trace_large

            regions, self._found, snapshots, read = trace_large(
                picture, parameters, self.stopwatch, self._spread
            )
            image = _as_needed(read, job) if image is picture else image
        else:
            regions, self._found, snapshots = trace(picture, parameters, self.stopwatch, *guess)
        if picture.planes > 1 and job.page is None:
            advice = "give --page N or --page all" + ", and --channel N" * _mixes_channels(picture)
            self._found = self._found.warned(f"only the first of {picture.planes} pages was read: {advice}")
        subject = writers.Subject(
            name=task.relative.as_posix() + ("" if task.page is None else f", page {task.page}"),
            regions=regions,
            report=self._report(),
            picture=image,
            page=task.page or 1,
            snapshots=snapshots,
            dpi=job.given_dpi or picture.dpi,
            source=task.image if task.image and image.map_grid and not picture.map_grid else task.source,
            coordinates=job.coordinates,
        )
        self._found = self._found.warned(*writers.warnings(job.formats, subject))
        if job.strict and self._found.warnings:
            raise CurvsegError(f"{'; '.join(self._found.warnings)} (--strict makes a warning an error)")
        return subject

    def _report(self) -> Report:
        """The pipeline's report, with what is known of the file and the time up to now."""
        flags: dict[str, Any] = {
            "page": self._page,
            "coordinates": self._job.coordinates,
            "dpi": self._job.dpi,
            "images": self._job.images and str(self._job.images),
        }
        flags |= {"pixel_size": list(self._pixel_size) if self._pixel_size else None}
        known = self._known | self.stopwatch.readings()
        return replace(self._found, parameters=self._found.parameters | flags, **known)


def _as_needed(image: Picture, job: Job) -> Picture:
    """Whole, if only the box of --crop was read and a format covers more."""
    if image.tiled:
        return image
    covering = [f"-f {name}" for name in job.formats if name in ("mask", "labels", "html")]
    covering += ["--snapshots"] * (job.parameters.snapshots is not None)
    if covering and image.width * image.height > job.parameters.max_pixels:
        raise InputError(
            f"{covering[0]} covers the whole image, which is over the limit of {job.parameters.max_pixels:,}"
            " pixels: --max-pixels raises it"
        )
    return image.window(image.whole) if covering else image


def _mixes_channels(picture: Picture) -> bool:
    return len(picture.plane.channels) > 1 and picture.planes == picture.pages


def _render(subject: writers.Subject, job: Job) -> dict[str, bytes]:
    files: dict[str, bytes] = {}
    for name in job.formats:
        suffix = writers.OUTPUTS[name].suffix
        files |= {suffix: writers.render(name, subject)} if suffix else writers.run_parts(name, subject)
    if job.parameters.snapshots is not None:
        files[names.EVOLUTION] = writers.render("evolution", subject)
    return files
