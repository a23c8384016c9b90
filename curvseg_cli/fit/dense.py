"""The dense outline that the fit chooses its vertices from, and where it meets the image's border."""

import numpy as np

from curvseg_cli.geometry.chains import Chains
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.jit.arrays import Flags

SMALL_RING_POINTS = 32  # a small ring gets about so many points to choose its vertices from
SHORTEST_STEP = 0.3  # px; but none closer than this


class Border:
    """Which points of an outline lie on the image's border. The fit keeps them, and keeps them on it."""

    def __init__(self, rings: Chains, width: int, height: int) -> None:
        self.width, self.height = width, height
        self.axes: Flags = np.empty((2, rings.points), np.bool_)  # by x, and by y
        self.axes[0], self.axes[1] = (rings.x == 0) | (rings.x == width), (rings.y == 0) | (rings.y == height)
        self.points: Flags = self.axes[0] | self.axes[1]


def along_border(chains: Chains, width: int, height: int) -> Flags:
    """The edges that lie on the image's border."""
    (on_x, on_y), x, y, ahead = Border(chains, width, height).axes, chains.x, chains.y, chains.following
    along: Flags = (on_x & (x == x[ahead])) | (on_y & (y == y[ahead]))
    return along


def needed_points(chains: Chains, width: int, height: int) -> Flags:
    """All but those that add nothing to a straight stretch of the border."""
    border = Border(chains, width, height)
    if not border.points.any():
        return ~border.points
    along = along_border(chains, width, height)
    needed: Flags = ~(along & along[chains.preceding] & (border.axes[0] != border.axes[1]))
    needed[chains.ends] = True
    return needed


def densified(rings: Rings, longest: float) -> Rings:
    """The same shapes with a point about every `longest` px, and more on small rings."""
    step = (rings.sizes.perimeters / SMALL_RING_POINTS).clip(SHORTEST_STEP, longest)
    pieces = np.rint(rings.sizes.edges / step.repeat(rings.counts)).astype(np.int64)
    return rings.subdivided(np.maximum(pieces, 1)) if pieces.max(initial=0) > 1 else rings
