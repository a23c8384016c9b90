"""Feed tasks to workers in order, a few at a time."""

from collections.abc import Callable, Iterable, Iterator
from typing import Protocol

from curvseg_cli.batch.job import Outcome, Task
from curvseg_cli.batch.store.names import turn_key


class Workers(Protocol):
    """Local processes, or a cluster."""

    def offer(self, task: Task) -> bool:
        """Take the task if there is room for it, which there is whenever no other is under way."""

    def collect(self) -> list[Outcome]:
        """Wait for tasks to end."""


def schedule(
    tasks: Iterable[Task], workers: Workers, take_over: Callable[[Task], Outcome]
) -> Iterator[Outcome]:
    """The outcomes as they come. `take_over` does a task that a worker hands back.

    A task waits for any that may have the same name. So the first image in order gets a contested
    name, however many workers there are.
    """
    under_way: dict[str, Task] = {}

    def collect() -> list[Outcome]:
        pairs = [(under_way.pop(turn_key(outcome.name)), outcome) for outcome in workers.collect()]
        return [take_over(task) if outcome.state == "tiled" else outcome for task, outcome in pairs]

    for task in tasks:
        key = turn_key(task.name)
        ended: list[Outcome] = []
        while key in under_way or not workers.offer(task):
            yield from ended
            ended = collect()
        under_way[key] = task
        yield from ended  # only now, so that no worker waits for the terminal
    while under_way:
        yield from collect()
