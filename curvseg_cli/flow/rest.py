"""The test of rest: a ring rests when it has kept its shape through a window of time."""

import numpy as np

from curvseg_cli.flow.kernels.rest import stop_resting
from curvseg_cli.flow.scheme import Scheme
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.jit.arrays import Flags, Indices

WINDOW_TRAVEL = 14.0  # px that the force would move a free front in the shortest window
WINDOW_GROWTH = 0.25  # later windows last this share of the time so far, and so notice slower creeping
WINDOW_JITTERS = 20.0  # or so many times the largest step, on a coarse curve whose steps are long
CREEP = 0.003  # a front at this share of the force's speed still moves
REST_DISTANCES = (0.1, 0.5)  # px; but the first never counts as movement, and the second always does
# Of its length. What an outline that began on the level lines does after that is creeping, which took
# four fifths of the flow's time on photographs and changed their Dice by under 0.002.
SHORTENING = 0.02


class TimeWindow:
    """The rings as they were at time `t`, to compare with when the window is over."""

    def __init__(self, scheme: Scheme, rings: Rings, t: float, began: float, by_length: bool) -> None:
        """`began` is when the flow did. `by_length`, all rings rest once they stop shortening."""
        self._by_length = by_length
        self._scheme, self._anchor, self._opened, self._jitter = scheme, rings, t, 0.0
        self.origins: Indices = np.arange(len(rings))  # the ring that each present one came from
        shortest = WINDOW_TRAVEL * min(1 / scheme.weakest, scheme.longest_step)
        self._end = t + max(shortest, WINDOW_GROWTH * (t - began))

    def note_step(self, tau: float) -> None:
        """An undamped step throws a vertex on an edge to and fro by up to τ·|F|, which is no movement."""
        if not self._scheme.damped:
            self._jitter = max(self._jitter, tau * self._scheme.strongest)

    def is_over(self, t: float) -> bool:
        return t >= self._end and (t - self._opened) * self._scheme.weakest >= WINDOW_JITTERS * self._jitter

    def still_moving(self, rings: Rings, moving: Flags, t: float) -> Flags:
        """Which of the moving rings changed their shape, wherever their vertices slid."""
        if self._by_length:
            before, after = self._anchor.sizes.perimeters.sum(), rings.sizes.perimeters.sum()
            return np.full(len(rings), after < (1 - SHORTENING) * before)
        least, most = REST_DISTANCES
        creep = CREEP * self._scheme.weakest * (t - self._opened)
        tolerance, then, moving = min(max(creep, least), most) + self._jitter, self._anchor, moving.copy()
        stop_resting(
            rings.x, rings.y, rings.starts, then.x, then.y, then.starts, self.origins, tolerance, moving
        )
        return moving
