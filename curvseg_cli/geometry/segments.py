"""Rings of straight lines, and cubic Bézier curves or circular arcs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class CurveRing(NamedTuple):
    """Segments end to end, the last ending where the first begins. It winds as its polygon's ring does.

    All points lie on the grid of results, but for the inner two of a line, which cut it in thirds and
    do not matter. An arc is drawn by cubics of at most a quarter turn, whose own points lie anywhere.
    """

    controls: NDArray[np.float64]  # (n, 4, 2): the start, two handles and the end of each segment, in px
    straight: NDArray[np.bool_]  # (n,): which segments are lines
    # Of lines and arcs: tan(turn / 4) of the one that begins with each segment, or NaN if none does.
    bulges: NDArray[np.float64] | None = None

    @property
    def arcs(self) -> NDArray[np.float64]:
        """The start's x and y and the bulge of each line and arc. A positive one turns from x toward y."""
        assert self.bulges is not None
        return np.column_stack((self.controls[:, 0], self.bulges))[~np.isnan(self.bulges)]

    @property
    def is_circle(self) -> bool:
        """A circle is kept as its two halves."""
        return self.bulges is not None and self.arcs[:, 2].tolist() in ([1, 1], [-1, -1])

    @property
    def pieces(self) -> int:
        """Its lines, cubics and arcs. A circle is one."""
        return len(self.straight) if self.bulges is None else len(self.arcs) - self.is_circle


Curves = list[list[CurveRing]]  # for each polygon its exterior and then its holes, in the polygon's order
