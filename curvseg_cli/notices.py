"""What the stages tell whoever runs them, before they do something costly."""

from contextvars import ContextVar


class Listener:
    """This one lets everything pass. The command and its workers set their own."""

    def compiling(self, modules: set[str]) -> None:
        """A kernel is about to be compiled. The `modules` hold those that may follow."""

    def reserve(self, memory: int) -> None:
        """So many bytes are about to be used for an image. May wait until they are free."""


listener = ContextVar("listener", default=Listener())  # noqa: B039 (it has no state)
