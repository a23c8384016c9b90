"""The evolution: rounds of time steps, with surgery, resampling and the test of rest between them."""

import math

import numpy as np

from curvseg_cli.flow.kernels.step import MIN_PERIMETER
from curvseg_cli.flow.rest import TimeWindow
from curvseg_cli.flow.scheme import TIME_UNIT, Scheme
from curvseg_cli.flow.snapshot import Snapshot
from curvseg_cli.flow.spacing import Spacing
from curvseg_cli.geometry.count import largest
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.geometry.topology import EdgeGrid, untangle
from curvseg_cli.jit.arrays import Flags
from curvseg_cli.parameters import MAX_SNAPSHOTS
from curvseg_cli.units import MAX_POINTS

ROUND_TRAVEL = 2.0  # px that the force can move a front between two searches for crossings
ROUND_STEPS = 400  # steps in a round at most
DAMPED_ROUND_STEPS = 3  # damped steps in a round: fronts move 1.5 px in them
ROUND_WORK = 5_000_000  # vertex steps in a round at most: a fifth of a second, so Ctrl-C is answered
SAFE_TRAVEL = 0.5  # px; until a vertex has moved so far, not even the sides of a 1 px line have met

MAX_STEPS = 1_000_000  # of the paper's kind; its own experiments need under 50,000
MAX_WORK = 1_500_000_000  # vertex steps: about half a minute
DAMPED_STEPS_PER_PIXEL = 10  # of width plus height: time for a front to cross the image several times
DAMPED_STEP_COST = 6  # in steps of the paper's kind, for the surgery after every few of them
DAMPED_STEPS_PER_VERTEX = 60  # of the start are allowed however large it is; photographs need about 30


class Flow:
    """Rings that move by one scheme. Run it, then read the attributes."""

    def __init__(self, scheme: Scheme, *, t_end: float | None = None, snapshots: float | None = None) -> None:
        """`t_end` and the interval between `snapshots` are in the paper's units."""
        self.scheme = scheme
        self.steps = 0
        self.stopped = "converged"
        self.snapshots: list[Snapshot] = []
        self.snapshots_cut_short = False
        self.crowded_out = 0  # rings dropped for want of vertices
        self._t, self._work = 0.0, 0
        self._t_end = math.inf if t_end is None else t_end * TIME_UNIT
        self._interval = snapshots

    @property
    def t(self) -> float:
        """In the paper's units."""
        return self._t / TIME_UNIT

    def run(
        self, rings: Rings, spacing: Spacing, *, spaced: bool = False, patience: float = math.inf
    ) -> Rings:
        """Evolve until rest, `t_end` or a limit.

        `spaced` keeps the start's vertices where they are. After `patience` steps, the rings need
        only stop shortening to be at rest.
        """
        self._rings, self._spacing, self._began, self._patience = rings, spacing, self._t, patience
        self._travel = 0.0  # px at most that a vertex has moved since all rings were last untangled
        self._moving: Flags = np.ones(len(rings), np.bool_)
        self._open_window()
        self._renew(np.full(len(rings), not spaced))
        self._open_window()
        self._first_points = self._rings.points
        while not (reason := self._reason_to_stop()):
            self._round()
        self.stopped = reason
        if self._interval and not (self.snapshots and math.isclose(self.snapshots[-1].t, self.t)):
            self.snapshots.append(Snapshot(self.t, self._rings.arrays()))
        return self._rings

    def _open_window(self) -> None:
        self._window = TimeWindow(
            self.scheme, self._rings, self._t, self._began, self.steps >= self._patience
        )

    def _reason_to_stop(self) -> str | None:
        if not len(self._rings):
            return "vanished"
        if self._t >= self._t_end:
            return "t_end"
        if not self._moving.any():
            return "converged"
        most_steps, most_work = MAX_STEPS, MAX_WORK
        if self.scheme.damped:
            most_steps = DAMPED_STEPS_PER_PIXEL * sum(self.scheme.filtered.shape) + ROUND_STEPS
            most_work = max(MAX_WORK // DAMPED_STEP_COST, DAMPED_STEPS_PER_VERTEX * self._first_points)
        return "step_limit" if self.steps >= most_steps or self._work >= most_work else None

    def _round(self) -> None:
        before, scheme = self._rings, self.scheme
        points = int(before.counts[self._moving].sum())
        left = self._t_end - self._t
        self._rings, passed, steps, tau = scheme.advanced(
            before,
            self._moving,
            enough=math.inf if scheme.damped else ROUND_TRAVEL / scheme.strongest,
            at_most=left,
            max_steps=min(DAMPED_ROUND_STEPS if scheme.damped else ROUND_STEPS, ROUND_WORK // points + 1),
        )
        self._take_snapshots(before, passed, steps)
        self._t = self._t_end if passed == left else self._t + passed
        self.steps += max(steps, 1)
        self._work += steps * points
        self._window.note_step(tau)

        window_over = self._window.is_over(self._t)
        cut = self._operate(before, window_over)
        if window_over and self._t_end == math.inf:
            self._moving = self._window.still_moving(self._rings, self._moving, self._t)
        if self._moving.any():
            self._renew(cut & self._moving)
        if window_over:
            self._open_window()

    def _operate(self, before: Rings, window_over: bool) -> Flags:
        """Drop the rings that shrank away, cut and rejoin those that cross, and say which were cut.

        Within a window, only the moving rings are searched for crossings.
        """
        now = self._rings
        self._travel += math.sqrt(((now.x - before.x) ** 2 + (now.y - before.y) ** 2).max())
        turned = (now.sizes.areas * before.sizes.areas <= 0).any()
        self._keep(now.sizes.perimeters >= MIN_PERIMETER)
        if not turned and not (self._travel > SAFE_TRAVEL and (window_over or self._moving_rings_cross())):
            return np.zeros(len(self._rings), np.bool_)
        self._travel = 0.0
        self._rings, sources, cut = untangle(self._rings)
        self._moving, self._window.origins = self._moving[sources] | cut, self._window.origins[sources]
        return cut

    def _moving_rings_cross(self) -> bool:
        return len(EdgeGrid(self._rings.take(self._moving)).crossings()[0]) > 0

    def _keep(self, chosen: Flags) -> None:
        self._rings, self._moving = self._rings.take(chosen), self._moving[chosen]
        self._window.origins = self._window.origins[chosen]

    def _renew(self, stale: Flags) -> None:
        if self._spacing.points is not None:
            kept = largest(self._rings, self._spacing.points)
            self.crowded_out += int((~kept).sum())
            self._keep(kept)
            stale = stale[kept]
        self._rings, resampled = self._spacing.renewed(self._rings, stale, self._moving)
        self._moving |= resampled

    def _take_snapshots(self, before: Rings, passed: float, steps: int) -> None:
        """Repeat the round on a copy up to each moment that is due, so that snapshots change no result."""
        while self._interval and not self.snapshots_cut_short:
            due = len(self.snapshots) * self._interval
            wait = due * TIME_UNIT - self._t
            if wait > passed:
                return
            rings = self.scheme.advanced(before, self._moving, enough=wait, at_most=wait, max_steps=steps)[0]
            self.snapshots.append(Snapshot(due, rings.arrays()))
            count = len(self.snapshots)
            self.snapshots_cut_short = count > MAX_SNAPSHOTS or count * rings.points > MAX_POINTS
