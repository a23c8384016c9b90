"""Where a dense outline meets the image's border."""

import numpy as np

from curvseg_cli.geometry.chains import Chains
from curvseg_cli.jit.arrays import Flags


class Border:
    """Which points of an outline lie on the image's border. The fit keeps them, and keeps them on it."""

    def __init__(self, rings: Chains, width: int, height: int, margin: float = 0.0) -> None:
        self.width, self.height, self.margin = width, height, margin
        self.axes: Flags = np.empty((2, rings.points), np.bool_)  # by x, and by y
        self.axes[0], self.axes[1] = (rings.x == 0) | (rings.x == width), (rings.y == 0) | (rings.y == height)
        self.points: Flags = self.axes[0] | self.axes[1]


def needed_points(chains: Chains, width: int, height: int) -> Flags:
    """All but those that add nothing to a straight stretch of the border."""
    border = Border(chains, width, height)
    if not border.points.any():
        return ~border.points
    along = chains.along_frame(width, height)
    needed: Flags = ~(along & along[chains.preceding] & (border.axes[0] != border.axes[1]))
    needed[chains.ends] = True
    return needed
