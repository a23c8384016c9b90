"""Feed tasks to workers in order, a few at a time."""

from collections.abc import Iterable, Iterator
from typing import Protocol

from curvseg_cli.batch.job import Outcome, Task
from curvseg_cli.batch.store.names import turn_key


class Workers(Protocol):
    """Local processes, or a cluster."""

    def offer(self, task: Task) -> bool:
        """Take the task if there is room for it, which there is whenever no other is under way."""

    def collect(self) -> list[Outcome]:
        """Wait for tasks to end."""


def schedule(tasks: Iterable[Task], workers: Workers) -> Iterator[Outcome]:
    """The outcomes as they come.

    A task waits for any that may have the same name. So the first image in order gets a contested
    name, however many workers there are.
    """
    under_way: set[str] = set()

    def collect() -> list[Outcome]:
        outcomes = workers.collect()
        under_way.difference_update(turn_key(outcome.name) for outcome in outcomes)
        return outcomes

    for task in tasks:
        key = turn_key(task.name)
        ended: list[Outcome] = []
        while key in under_way or not workers.offer(task):
            yield from ended
            ended = collect()
        under_way.add(key)
        yield from ended  # only now, so that no worker waits for the terminal
    while under_way:
        yield from collect()
