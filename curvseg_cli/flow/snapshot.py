"""What --snapshots keeps. Imports no kernel, so that a writer can name it."""

from typing import NamedTuple

import numpy as np

from curvseg_cli.jit.arrays import Floats


class Snapshot(NamedTuple):
    """The curve at one moment of its evolution."""

    t: float  # in the paper's units
    rings: list[Floats]  # each (n, 2) in px, not closed and not clipped to the image

    def moved(self, x: int, y: int) -> "Snapshot":
        return Snapshot(self.t, [np.add(ring, (x, y)) for ring in self.rings])
