"""The workers of a Dask scheduler, which share a file system with this process."""

import contextlib
import logging
import pickle
import queue
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from typing import Any, Self

import distributed

from curvseg_cli.batch.job import Job, Outcome, Task
from curvseg_cli.batch.work import fail, load_code, perform
from curvseg_cli.errors import CurvsegError
from curvseg_cli.version import VERSION

CONNECT_SECONDS = 2.5  # to reach a scheduler, and as long again for its greeting; covers a lost packet
SILENCE_SECONDS = 120  # after which a scheduler that has answered counts as lost, not as busy
BUNDLE_SECONDS = 0.2  # of work in one Dask task, whose overhead is a few ms
MAX_BUNDLE = 32  # images in one Dask task; more would share out badly at the end of a run
BUNDLES_PER_THREAD = 2  # one at work and one waiting
COUNT_SECONDS = 2.0  # between looks at how many workers there are


class Cluster:
    """Sends tasks in bundles, at most `limit` bundles at a time. Dask reruns those of a dead worker."""

    def __init__(self, job: Job, address: str, limit: int | None, say: Callable[[str], None]) -> None:
        self._job, self._address, self._limit, self._say = job, address, limit, say
        self._bundle: list[Task] = []
        self._bundle_size = 1
        self._sent: dict[Any, list[Task]] = {}
        self._ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._suspects: deque[Task] = deque()  # of having killed workers
        self._is_trial = False  # what was sent last is one of those, with nothing beside it
        self._threads: int | None = None
        self._counted = -COUNT_SECONDS

    def __enter__(self) -> Self:
        connect: Any = distributed.Client
        logging.disable()  # each fault gets our one line, in place of Dask's tracebacks
        try:
            self._client = _within(
                2 * CONNECT_SECONDS,
                lambda: connect(self._address, timeout=CONNECT_SECONDS, set_as_default=False),
            )
        except Exception as error:
            logging.disable(logging.NOTSET)
            cause = "" if isinstance(error, OSError) else f" ({error})"
            message = f"no Dask scheduler answers at {self._address}{cause}: check --scheduler"
            raise CurvsegError(message) from error
        return self

    def __exit__(self, *_: object) -> None:
        with contextlib.suppress(Exception):
            _within(CONNECT_SECONDS, self._client.close)
        logging.disable(logging.NOTSET)

    def offer(self, task: Task) -> bool:
        if self._suspects or (self._is_trial and self._sent) or len(self._sent) >= self._room():
            return False
        self._bundle.append(task)
        if len(self._bundle) >= self._bundle_size:
            self._flush()
        return True

    def collect(self) -> list[Outcome]:
        self._flush()
        if self._suspects and not self._sent:
            self._send([self._suspects.popleft()], is_trial=True)
        try:
            future = self._ended.get(timeout=COUNT_SECONDS)
        except queue.Empty:
            self._room()
            return []
        tasks = self._sent.pop(future)
        try:
            outcomes: list[Outcome] = self._result(future)
        except distributed.KilledWorker:
            return self._after_deaths(tasks)
        except CurvsegError:
            raise
        except Exception as error:
            if future.cancelled():
                raise self._lost() from error
            raise CurvsegError(f"a worker of {self._address} cannot run curvseg: {error}") from error
        self._resize(outcomes)
        return outcomes

    def spread(self, action: Callable[[Any], Any], tiles: Sequence[Any]) -> Iterator[Any]:
        """As `map`, for the tiles of one image."""
        sent: deque[Any] = deque()
        for tile in tiles:
            sent.append(self._client.submit(_remote_call(action, tile), pure=False))
            while sent and (len(sent) >= self._room() or tile is tiles[-1]):
                yield self._result(sent.popleft())

    def _result(self, future: Any) -> Any:
        if isinstance(result := future.result(), str):
            advice = f"install curvseg {VERSION}, as here, for every worker"
            raise CurvsegError(f"a worker of {self._address} has {result}: {advice}")
        return result

    def _after_deaths(self, tasks: list[Task]) -> list[Outcome]:
        """Dask gave up on a bundle, and blames all that its workers held. So each image is tried alone."""
        if self._is_trial:
            return [fail(tasks[0], self._job, "every worker that tried it died")]
        self._suspects += tasks
        return []

    def _resize(self, outcomes: list[Outcome]) -> None:
        """Skipped and failed images say nothing of the work to come."""
        if seconds := [outcome.report.wall_seconds for outcome in outcomes if outcome.state == "done"]:
            fitting = int(BUNDLE_SECONDS * len(seconds) / sum(seconds))
            self._bundle_size = max(1, min(fitting, 2 * self._bundle_size, MAX_BUNDLE))

    def _flush(self) -> None:
        if self._bundle:
            self._send(self._bundle)
            self._bundle = []

    def _send(self, tasks: list[Task], *, is_trial: bool = False) -> None:
        if self._client.status != "running":
            raise self._lost()
        future = self._client.submit(_remote_call(perform_bundle, self._job, tasks), pure=False)
        self._sent[future], self._is_trial = tasks, is_trial
        future.add_done_callback(self._ended.put)

    def _room(self) -> int:
        if time.monotonic() > self._counted + COUNT_SECONDS:
            try:
                threads = sum(_within(SILENCE_SECONDS, self._client.nthreads).values())
            except Exception as error:
                raise self._lost() from error
            if threads == 0 and self._threads != 0:
                self._say(f"waiting for workers to join {self._address}")
            self._threads, self._counted = threads, time.monotonic()
        return self._limit or BUNDLES_PER_THREAD * (self._threads or 1)

    def _lost(self) -> CurvsegError:
        return CurvsegError(f"lost the Dask scheduler at {self._address}: --resume does what is left")


def _within(seconds: float, action: Callable[[], Any]) -> Any:
    """The action's result, or TimeoutError. Dask waits for ever on a port that accepts and then is silent."""
    answer: Future[Any] = Future()

    def act() -> None:
        try:
            answer.set_result(action())
        except Exception as error:
            answer.set_exception(error)

    threading.Thread(target=act, daemon=True).start()
    return answer.result(seconds)


def _remote_call(*call: Any) -> Callable[[], Any]:
    """What a worker runs. It gives the result of a function and its arguments, or else its own version.

    A local function travels whole, and the bundle as bytes. So any release can run it as far as the check,
    and the scheduler needs no curvseg at all.
    """
    bundle, version = pickle.dumps(call), VERSION

    def curvseg_bundle() -> Any:
        try:
            from curvseg_cli.version import VERSION as INSTALLED
        except ImportError:
            return "no curvseg"
        if version != INSTALLED:
            return f"curvseg {INSTALLED}"
        action, *arguments = pickle.loads(bundle)
        return action(*arguments)

    return curvseg_bundle


def perform_bundle(job: Job, tasks: list[Task]) -> list[Outcome]:
    if job.folder and not job.folder.is_dir():
        raise CurvsegError(f"a worker does not see {job.folder}: -o must be on a shared file system")
    load_code(job)
    return [perform(task, job) for task in tasks]
