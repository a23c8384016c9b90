"""Rings of straight lines and cubic Bézier curves."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class CurveRing(NamedTuple):
    """Segments end to end, the last ending where the first begins. It winds as its polygon's ring does.

    All points lie on the grid of results, but for the inner two of a line, which cut it in thirds and
    do not matter.
    """

    controls: NDArray[np.float64]  # (n, 4, 2): the start, two handles and the end of each segment, in px
    straight: NDArray[np.bool_]  # (n,): which segments are lines


Curves = list[list[CurveRing]]  # for each polygon its exterior and then its holes, in the polygon's order
