"""Taking the noise out of an outline: corners stay sharp, sides straight, and the rest becomes smooth arcs.

A polygon with only the vertices that the data demands says where the outline has detail. Each of its
edges is given the parabola that fits best. Where those meet at an angle, there is a corner.
"""

import numpy as np

from curvseg_cli.fit.kernels import spline
from curvseg_cli.fit.samples import Samples
from curvseg_cli.geometry.chains import AnyChains, Chains
from curvseg_cli.jit.arrays import Flags, Floats

SIGNIFICANT = 3.0  # standard deviations that a kink or a bulge must exceed to be more than noise
KINK_SHARE = 0.5  # of a vertex's turn that the parabolas must leave unexplained at a corner
SHARP_TURN = 1.7  # radians; a vertex that turns more is a corner however noisy, as no arc has so few
END_SLOPE_VARIANCE = 180.0  # of a parabola's end against its chord, times scatter / length³
SCALE_SHARE = 0.4  # of an edge's length is the scale of smoothing, which leaves about one unknown an edge
SCALE_GROWTH = 1.6  # from one edge of an arc to the next, at most
INFLECTION_SHARE = 0.5  # of that scale where the bend changes side: the edge is long, yet curvature varies
LARGEST_SCALE = 12.0  # px; wider smoothing gained nothing on the generated shapes
LONGEST_OVERLAP = 200  # points that a ring is continued for at either end, after which it forgets them
SHORTEST_STEP = 0.05  # px between samples, for the solver's sake: an edge may have no length


class Spline:
    """Smooths values along a dense outline, as much at each point as its `stiffness` in px⁶ says."""

    def __init__(self, outline: Chains, steps: Floats, stiffness: Floats) -> None:
        overlaps = np.minimum((outline.counts + 1) // 2, LONGEST_OVERLAP) * outline.closed
        rows = outline.counts + 2 * overlaps + spline.BAND
        steps, factors = np.maximum(steps, SHORTEST_STEP), np.zeros((rows.sum(), spline.BAND))
        spline.factorise(outline.starts, overlaps, steps, stiffness, factors)
        self._system, self._scratch = (outline.starts, overlaps, steps, factors), np.empty((rows.max(), 2))

    def smooth(self, x: Floats, y: Floats) -> None:
        """In place."""
        spline.solve(*self._system, x, y, self._scratch)


def denoised(samples: Samples[AnyChains], scatter: float, held: Flags) -> AnyChains:
    """The samples' outline, smoothed. `scatter` is as in `Camera`. `held` are known corners, and all ends."""
    return fitted_arcs(samples, scatter, held)[0]


def fitted_arcs(samples: Samples[AnyChains], scatter: float, held: Flags) -> tuple[AnyChains, Spline]:
    """The `denoised` outline, and the spline that made it, which can smooth corrections to it alike."""
    polygon, outline = samples.polygon, samples.outline
    ahead, behind, offsets = polygon.following, polygon.preceding, samples.offsets()
    lengths = np.maximum(polygon.sizes.edges, SHORTEST_STEP)
    turns = polygon.turns()

    legendre = 6 * samples.shares * (1 - samples.shares) - 1
    bulges = np.bincount(samples.edges, offsets * legendre * samples.steps, polygon.points)
    slopes = 30 * bulges / lengths**2  # of each parabola's ends against its chord
    noise_floor = SIGNIFICANT**2 * END_SLOPE_VARIANCE * scatter / lengths**3
    kinks = turns - slopes - slopes[behind]
    corners = kinks**2 > np.maximum(noise_floor + noise_floor[behind], (KINK_SHARE * turns) ** 2)
    corners |= held[samples.points] | (np.abs(turns) > SHARP_TURN)
    corners[polygon.ends] = True
    straight = corners & corners[ahead] & (slopes**2 < noise_floor)

    stiffness = (_scales(polygon, lengths, turns, corners) ** 6)[samples.edges]
    corners[polygon.ends[1]] = False  # a cut parts a point from those before it
    cut = samples.points[corners]
    for _ in range(spline.BAND - 1):
        stiffness[cut], cut = 0.0, outline.preceding[cut]
    rough = samples.shifted(np.where(straight[samples.edges] | held, 0.0, offsets))
    smoother = Spline(outline, samples.steps, stiffness)
    x, y, kept = rough.x, rough.y, (rough.x[held], rough.y[held])
    smoother.smooth(x, y)
    x[held], y[held] = kept
    return outline.moved(x, y), smoother


def _scales(polygon: Chains, lengths: Floats, turns: Floats, corners: Flags) -> Floats:
    """The length in px over which each edge is smoothed."""
    ahead, behind = polygon.following, polygon.preceding
    inflections = (turns * turns[ahead] < 0) & ~corners & ~corners[ahead]
    scales = SCALE_SHARE * lengths * np.where(inflections, INFLECTION_SHARE, 1.0)
    neighbours = np.minimum(
        np.where(corners, scales, scales[behind]), np.where(corners[ahead], scales, scales[ahead])
    )
    return np.minimum(np.minimum(scales, SCALE_GROWTH * neighbours), LARGEST_SCALE)
