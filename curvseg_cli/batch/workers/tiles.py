"""Worker processes on this machine for the tiles of one image."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from typing import Any

from curvseg_cli import notices
from curvseg_cli.batch import stopping
from curvseg_cli.batch.workers.pool import CONTEXT, begin_as_worker, most_workers
from curvseg_cli.errors import CurvsegError

TILE_BYTES = 700 << 20  # that a worker may need for a tile in colour


def in_processes(jobs: int, memory: int, action: Callable[[Any], Any], tiles: Sequence[Any]) -> Iterator[Any]:
    """As `map`. If a worker dies, half as many go on from its tile, since memory is the likeliest cause."""
    size, done = min(jobs, len(tiles), memory // TILE_BYTES, most_workers()), 0
    if size <= 1:
        yield from map(action, tiles)
        return
    while size:
        pool = ProcessPoolExecutor(size, CONTEXT, begin_as_worker, (notices.Listener(),))
        try:
            with stopping.uninterrupted():
                results = pool.map(action, tiles[done:])
            for result in results:
                done += 1
                yield result
            return
        except BrokenProcessPool:
            size //= 2
        finally:
            pool.shutdown(cancel_futures=True)
    raise CurvsegError("the worker processes for its tiles kept dying: memory may have run out")
