"""What curves must follow: the true edge, but where they fail, ever more strictly the valid outline."""

import numpy as np

from curvseg_cli.curves.kernels.knots import HELD, HELD_X, HELD_Y, SHARP, SQUARE
from curvseg_cli.fit.dense import Border
from curvseg_cli.fit.fit import chosen_breaks
from curvseg_cli.geometry.chains import Chains
from curvseg_cli.geometry.target import Target
from curvseg_cli.jit.arrays import Flags, Floats, Indices
from curvseg_cli.units import DECIMALS

# A dense point's level is the number of faults that it has been near.
WEIGHT_STEP = 4.0  # times as much does its distance count at each level
FALLEN_BACK = 2  # from this level it lies on the fallback
CANDIDATE = 3  # may be a knot
PINNED = 5  # is a corner that cannot move. Where all are, the curves are the fallback, which is valid

STAIR_POINTS = 3  # known corners so few points apart may be the steps of a slope


class Demands:
    """For each point of a target: where the curves should pass, how much that matters, and by what rules."""

    def __init__(self, target: Target, circular: bool) -> None:
        self.target, self.chains, self.circular = target, target.fallback, circular
        self.levels = np.zeros(self.chains.points, np.int64)
        self.spots: Floats = np.column_stack((target.edge.x, target.edge.y))
        on_x, on_y = Border(self.chains, target.width, target.height).axes
        self.rules: Indices = HELD_X * on_x + HELD_Y * on_y + SQUARE * target.corners
        self.rules[_lone(target.corners, self.chains)] |= SHARP
        self.spots[on_x, 0], self.spots[on_y, 1] = self.chains.x[on_x], self.chains.y[on_y]
        if (ends := self.chains.ends).size:
            polygon = chosen_breaks(target).polygon()
            self.spots[ends, 0], self.spots[ends, 1] = polygon.x[polygon.ends], polygon.y[polygon.ends]
            self.spots[ends], self.rules[ends] = self.spots[ends].round(DECIMALS), HELD | SHARP
        self.candidates: Flags = self.rules > 0  # for knots, besides the vertices of a polygon

    def tighten(self, faults: Indices, reach: int) -> Flags:
        """Raise the level of these points and so many more to either side. Returns the changed chains."""
        chains, near = self.chains, np.zeros(self.chains.points, np.bool_)
        near[faults] = True
        for links in (chains.preceding, chains.following):
            moving = faults
            for _ in range(reach):
                moving = links[moving]
                near[moving] = True
        near = chains.shared(near)
        points = np.flatnonzero(near)
        levels = self.levels[points] = np.minimum(self.levels[points] + 1, PINNED)
        share = (1 / np.maximum(FALLEN_BACK + 1 - levels, 1))[:, None]
        safe = np.column_stack((chains.x[points], chains.y[points]))
        self.spots[points] = (1 - share) * self.spots[points] + share * safe
        self.spots[chains.ends] = self.spots[chains.ends].round(DECIMALS)  # or its chains may round apart
        self.rules[points[levels == PINNED]] = HELD | SHARP
        outermost = ~(near[chains.preceding[points]] & near[chains.following[points]])
        self.candidates[points[outermost | (levels >= CANDIDATE)]] = True
        return chains.total(near) > 0

    def weights(self, firsts: Indices, lasts: Indices) -> Floats:
        """Of the pieces between these points. A change of level is a candidate, so a piece has only one."""
        inner = np.minimum(
            self.levels[self.chains.following[firsts]], self.levels[self.chains.preceding[lasts]]
        )
        weights: Floats = WEIGHT_STEP**inner
        return weights


def _lone(corners: Flags, chains: Chains) -> Indices:
    """The corners that have no other within STAIR_POINTS."""
    points = np.flatnonzero(corners)
    crowded = np.zeros(len(points), np.bool_)
    for links in (chains.preceding, chains.following):
        moving = points
        for _ in range(STAIR_POINTS):
            moving = links[moving]
            crowded |= corners[moving]
    return points[~crowded]
