"""The ends of thin strokes, which a coarse polygon draws as spikes.

One vertex for such an end costs the lines along its sides little, and they meet far beyond it. A true wedge
looks the same to the flow, so the image decides.
"""

import numpy as np

from curvseg_cli.fit.samples import Samples
from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.jit.arrays import Flags
from curvseg_cli.units import TINY

ACUTE = 1.9  # radians; a vertex that turns less lies near its outline
CAP_EDGES = 4  # of the dense outline; a wider end is worth its two vertices anyway
PARALLEL = 0.8  # cosine between the two sides of a stroke, next to its rounded end


def shoulders_of_spikes(samples: Samples[Boundaries], contradicted: Flags) -> Flags:
    """The points of the outline that need a vertex, next to each spike with a `contradicted` point."""
    outline, polygon = samples.outline, samples.polygon
    spikes = np.abs(polygon.turns()) > ACUTE
    spikes[polygon.ends] = False
    if spikes.any():
        spikes &= _near(contradicted, outline)[samples.points]
    tips = np.zeros(outline.points, np.bool_)
    tips[samples.points[spikes]] = True
    return _shoulders(outline) & _near(tips, outline) if spikes.any() else tips


def _near(points: Flags, outline: Boundaries) -> Flags:
    for _ in range(CAP_EDGES - 1):
        points = points | points[outline.preceding] | points[outline.following]
    return points


def _shoulders(outline: Boundaries) -> Flags:
    """The ends of each shortest stretch over which the outline turns back on itself."""
    ahead, lengths = outline.following, outline.sizes.edges + TINY
    dx, dy = (outline.x[ahead] - outline.x) / lengths, (outline.y[ahead] - outline.y) / lengths
    before_x, before_y, ends = dx[outline.preceding], dy[outline.preceding], ahead
    shoulders, turned = np.zeros((2, outline.points), np.bool_)
    for _ in range(CAP_EDGES):
        turned |= turned[ahead]
        (firsts,) = ((before_x * dx[ends] + before_y * dy[ends] < -PARALLEL) & ~turned).nonzero()
        shoulders[firsts] = shoulders[ends[firsts]] = turned[firsts] = True
        ends = ahead[ends]
    return shoulders
