"""What the stages tell whoever runs them, before they do something costly."""

from contextvars import ContextVar


class Listener:
    """This one lets everything pass. The command and its workers set their own."""

    def compiling(self) -> None:
        """A kernel is about to be compiled."""

    def reserve(self, points: int) -> None:
        """Work on an outline of so many points is about to begin. May wait until there is memory for it."""


listener = ContextVar("listener", default=Listener())  # noqa: B039 (it has no state)
