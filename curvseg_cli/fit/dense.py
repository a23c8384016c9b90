"""The dense outline that the fit chooses its vertices from, and where it meets the image's border."""

import numpy as np

from curvseg_cli.curve.polygons import settled
from curvseg_cli.curve.rings import Rings
from curvseg_cli.kernels.arrays import Flags

LONGEST_EDGE = 1.4  # px between points, so that every pixel on the edge is read
SMALL_RING_POINTS = 32  # a small ring gets at least so many points to choose its vertices from
SHORTEST_EDGE = 0.3  # px; but none closer than this


class Border:
    """Which points of an outline lie on the image's border. The fit keeps them, and keeps them on it."""

    def __init__(self, rings: Rings, width: int, height: int) -> None:
        x, y, ahead = rings.x, rings.y, rings.following
        self.width, self.height = width, height
        self.axes: Flags = np.stack(((x == 0) | (x == width), (y == 0) | (y == height)))  # by x, and by y
        self.points: Flags = self.axes[0] | self.axes[1]
        self.edges: Flags = (self.axes[0] & (x == x[ahead])) | (self.axes[1] & (y == y[ahead]))
        # Those that add nothing to a straight stretch of the border.
        self.needless: Flags = self.edges & self.edges[rings.preceding] & (self.axes[0] != self.axes[1])


def evened(outline: Rings, width: int, height: int) -> Rings:
    """A settled outline with enough points everywhere, and only the ends of each stretch of the border."""
    outline = outline.keep_vertices(~Border(outline, width, height).needless)
    step = (outline.sizes.perimeters / SMALL_RING_POINTS).clip(SHORTEST_EDGE, LONGEST_EDGE)
    pieces = np.ceil(outline.sizes.edges / step[outline.owners]).astype(np.int64)
    pieces[Border(outline, width, height).edges] = 1
    return settled(outline.subdivided(pieces)) if pieces.max() > 1 else outline
