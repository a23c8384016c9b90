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


def blunted(
    corrected: Boundaries, samples: Samples[Boundaries], contradicted: Flags, held: Flags
) -> tuple[Boundaries, Flags]:
    """The corrected edge, put back round each spike with a `contradicted` point; and the shoulders there."""
    outline, polygon, points = samples.outline, samples.polygon, samples.points
    spikes, tips = (np.abs(polygon.turns()) > ACUTE) & ~held[points], np.zeros(outline.points, np.bool_)
    spikes[polygon.ends] = False
    if spikes.any():
        spikes &= _near(contradicted, outline)[points]
    if not spikes.any():
        return corrected, tips
    tips[points[spikes]] = True
    caps = _near(tips, outline)
    x, y = np.where(caps, outline.x, corrected.x), np.where(caps, outline.y, corrected.y)
    return corrected.moved(x, y), _shoulders(outline) & caps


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
