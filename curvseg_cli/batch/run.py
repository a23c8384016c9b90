"""A whole run: plan it, do it here, in workers or on a cluster, and write the files that cover it."""

import gc
import os
import sys
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from curvseg_cli.batch.job import Job, Outcome
from curvseg_cli.batch.plan import Plan
from curvseg_cli.batch.store.failures import Failures
from curvseg_cli.batch.store.names import RUN_FILES
from curvseg_cli.batch.store.run_files import formats_kept_in, write_run_file
from curvseg_cli.batch.store.staging import replace_file, writing
from curvseg_cli.batch.work import load_code, perform
from curvseg_cli.batch.workers.compiling import SecondCompiler
from curvseg_cli.batch.workers.resources import usable_cores, usable_memory
from curvseg_cli.batch.workers.schedule import schedule
from curvseg_cli.errors import CurvsegError
from curvseg_cli.jit import location
from curvseg_cli.parameters import InMemory
from curvseg_cli.writers import OUTPUTS

if TYPE_CHECKING:
    from curvseg_cli.tiles.whole import Spread

MEMORY_SHARE = 0.75  # of the usable memory; the rest is for the parent, and for images above the estimate
FIRST_INPUTS = 8  # that are held against the examples of --like before the run


class Watcher(Protocol):
    """Hears how a run goes."""

    def planned(self, total: int) -> None: ...
    def compiling(self) -> None: ...
    def learned(self, scores: dict[Path, float]) -> None: ...
    def started(self) -> None: ...
    def tiles(self, done: int, total: int) -> None: ...
    def say(self, text: str) -> None: ...
    def warn(self, text: str) -> None: ...
    def ended(self, outcome: Outcome) -> None: ...


def run_batch(
    arguments: Sequence[str], job: Job, jobs: int | None, scheduler: str | None, watcher: Watcher
) -> None:
    """An image's failure goes to the watcher. A CurvsegError is a failure of the run as a whole."""
    _check_writable(job)
    if job.folder:
        job = replace(job, formats=tuple(dict.fromkeys([*job.formats, *formats_kept_in(job.folder)])))
    plan = Plan(arguments, job)
    if not plan.total:
        raise CurvsegError(f"no images in {', '.join(arguments)}")
    run_formats = [name for name in job.formats if name in RUN_FILES]
    run_files = {name: job.folder / RUN_FILES[name] for name in run_formats} if job.folder else {}
    for path in filter(None, [job.file, *run_files.values()]):
        if plan.is_input(path):
            raise CurvsegError(f"{path} is an input and is not replaced: choose another -o")

    watcher.planned(plan.total)
    outcomes = (
        _on_cluster(plan, job, jobs, scheduler, watcher) if scheduler else _here(plan, job, jobs, watcher)
    )
    kinds: dict[str, str] = {}  # the first image of each kind that has objects
    notices: set[str] = set()
    failures = Failures(job.folder, "html" in job.formats) if job.folder else None
    with closing(outcomes):
        for outcome in outcomes:
            if job.file and outcome.content is not None:
                _write_file(job.file, outcome.content)
            if failures:
                failures.note(outcome)
            watcher.ended(outcome)
            notices.update(outcome.notices)
            if outcome.state != "failed" and outcome.report.objects:
                kinds.setdefault(outcome.report.parameters.get("kind", "intensity"), outcome.label)
    for notice in sorted(notices):
        watcher.say(f"note: {notice}")
    _warn_of_mixed_kinds(kinds, job, watcher)
    for name, path in run_files.items():
        write_run_file(path.parent, name, watcher.warn)


def _warn_of_mixed_kinds(kinds: dict[str, str], job: Job, watcher: Watcher) -> None:
    """A mask with one class looks like any image of two values, so `auto` gives its objects no class."""
    if "classes" in kinds and len(kinds) > 1 and any(OUTPUTS[name].holds_classes for name in job.formats):
        other = min(kinds.keys() - {"classes"})
        watcher.warn(
            f"{kinds['classes']} was read as classes but {kinds[other]} as {other}, so the results disagree"
            " on their classes: --kind reads all images alike"
        )


def _on_cluster(
    plan: Plan, job: Job, jobs: int | None, scheduler: str, watcher: Watcher
) -> Generator[Outcome, None, None]:
    from curvseg_cli.batch.workers.cluster import Cluster

    job = _taught(plan, job, watcher)
    _start_collecting()
    with Cluster(job, scheduler, jobs, watcher.say) as cluster:
        if job.folder:
            job.folder.mkdir(parents=True, exist_ok=True)  # by which workers know that it is shared
        watcher.started()
        yield from schedule(
            plan, cluster, partial(perform, job=job, spread=partial(_watched, cluster.spread, watcher))
        )


def _here(plan: Plan, job: Job, jobs: int | None, watcher: Watcher) -> Generator[Outcome, None, None]:
    """A single image needs no workers, and no Numba if it is skipped or cannot be read."""

    def get_ready() -> None:
        _load_without_scipy(job, every_kernel=plan.total > 1)  # once, for all workers to share
        _start_collecting()

    def spread(action: Callable[[Any], Any], tiles: Sequence[Any]) -> Iterator[Any]:
        from curvseg_cli.batch.workers.tiles import in_processes

        return in_processes(jobs or usable_cores(), int(MEMORY_SHARE * usable_memory()), action, tiles)

    for warning in location.take_warnings():
        watcher.warn(warning)
    with SecondCompiler(watcher.compiling):
        job = _taught(plan, job, watcher)
        in_parent = partial(perform, job=job, spread=partial(_watched, spread, watcher))
        if plan.total == 1:
            watcher.started()
            yield from (in_parent(task, get_ready=get_ready) for task in plan)
            return
        from curvseg_cli.batch.workers.pool import Pool

        get_ready()
        watcher.started()
        with Pool(job, jobs or usable_cores(), int(MEMORY_SHARE * usable_memory())) as pool:
            yield from schedule(plan, pool, in_parent)


def _watched(
    spread: "Spread", watcher: Watcher, action: Callable[[Any], Any], tiles: Sequence[Any]
) -> Iterator[Any]:
    for done, result in enumerate(spread(action, tiles), 1):
        watcher.tiles(done, len(tiles))
        yield result


def _taught(plan: Plan, job: Job, watcher: Watcher) -> Job:
    """With what the examples of --like teach. Examples that fit none of the first inputs are one error."""
    if not job.parameters.like:
        return job
    _load_without_scipy(job, every_kernel=False)
    from curvseg_cli.find.learning import check_inputs, with_lesson

    parameters, scores = with_lesson(job.parameters)
    if plan.total > 1:
        check_inputs({task.label: task.source for task in islice(plan, FIRST_INPUTS)}, parameters)
    like = parameters.like
    assert isinstance(like, InMemory)
    watcher.learned(scores)
    for warning in like.content.warnings:  # once, and not for each image
        watcher.warn(warning)
    like.content = replace(like.content, warnings=())
    return replace(job, parameters=parameters)


def _load_without_scipy(job: Job, every_kernel: bool) -> None:
    """Where SciPy is installed, Numba imports it along with the first kernel, in a quarter of a short run.

    No stage needs it. It is hidden only for this while, so whatever needs it later finds it.
    """
    sys.modules.setdefault("scipy", None)  # type: ignore[arg-type]
    try:
        from curvseg_cli.jit.kernel import imported_kernels

        load_code(job)
        for kernel in imported_kernels:
            if kernel.load_if_cached() and not every_kernel:
                break
    finally:
        if sys.modules["scipy"] is None:
            del sys.modules["scipy"]


def _start_collecting() -> None:
    """What is loaded lasts as long as the process. Left out of collections, it stays shared after a fork."""
    gc.freeze()
    gc.enable()


def _check_writable(job: Job) -> None:
    """Find out before any work, and without making a folder that may stay empty."""
    if target := job.folder or (job.file and job.file.parent):
        nearest = next(path for path in (target, *target.parents) if os.path.lexists(path))
        if not (os.path.isdir(nearest) and os.access(nearest, os.W_OK | os.X_OK)):  # noqa: PTH112
            raise CurvsegError(f"cannot write to {target}: choose another -o")


def _write_file(path: Path, content: bytes) -> None:
    with writing(path):
        if path.exists() and not path.is_file():  # a named pipe or a device must not be renamed away
            path.write_bytes(content)
        else:
            replace_file(path, content)
