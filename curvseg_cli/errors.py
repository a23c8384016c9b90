"""Faults that the user can mend. Each message is one line: the cause, and the flag that helps."""


class CurvsegError(Exception):
    """An input or an option that curvseg cannot work with."""


class ParameterError(CurvsegError, ValueError):
    """An option is out of range or contradicts another."""


class InputError(CurvsegError):
    """A file or an array cannot be read as an image or as outlines."""
