"""What --snapshots keeps. Imports no kernel, so that a writer can name it."""

from typing import NamedTuple

from curvseg_cli.jit.arrays import Floats


class Snapshot(NamedTuple):
    """The curve at one moment of its evolution."""

    t: float  # in the paper's units
    rings: list[Floats]  # each (n, 2) in px, not closed and not clipped to the image
