"""The numbers of one evolution, converted from the paper's units to px."""

import math
import sys
from dataclasses import dataclass

import numpy as np

from curvseg_cli.find.coverage import Coverage
from curvseg_cli.flow.kernels import step
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.jit.arrays import Flags, Pixels
from curvseg_cli.parameters import Motion
from curvseg_cli.units import UNIT

TIME_UNIT = UNIT**2  # px² in one unit of the paper's time
LONG_STEP = 10.0  # px that the force alone would move a vertex in a damped step, before λ divides it
SLOWEST = 0.1  # 1/px; a weaker force does not lengthen the damped step further
MAX_MARGIN = 50.0  # px outside the image; a force that rounds corners more widely finds no edge anyway


@dataclass(frozen=True, kw_only=True)
class Scheme:
    """v = k + F on one image. Lengths are in px, times in px², and F in 1/px."""

    filtered: Pixels
    f_min: float
    f_max: float
    epsilon: float
    omega: float
    lambda_: float
    longest_step: float = math.inf
    damped: bool = False  # long steps that lead to the same rest, but do not keep time

    @classmethod
    def chosen(cls, coverage: Coverage, motion: Motion) -> "Scheme":
        """The paper's steps where time matters or its preset was asked for, and damped ones elsewhere."""
        f_min, f_max, omega = coverage.f_min / UNIT, coverage.f_max / UNIT, motion.omega / TIME_UNIT
        longest, automatic = math.inf, motion.preset == "auto"
        damped = automatic and motion.t_end is None
        if damped:
            longest = LONG_STEP / max(min(f_max, -f_min), SLOWEST) / (1 + motion.lambda_)
            omega = min(omega, 1 / longest)
        elif automatic:  # F is explicit, and a strong one would throw vertices to and fro across the edge
            longest = 1 / (f_max - f_min) / (1 + motion.lambda_)
        return cls(
            filtered=coverage.filtered,
            f_min=f_min,
            f_max=f_max,
            epsilon=motion.epsilon,
            omega=omega,
            lambda_=motion.lambda_,
            longest_step=longest,
            damped=damped,
        )

    @property
    def strongest(self) -> float:
        return max(self.f_max, -self.f_min, sys.float_info.epsilon)

    @property
    def weakest(self) -> float:
        return max(min(self.f_max, -self.f_min), sys.float_info.epsilon)

    @property
    def margin(self) -> float:
        """How far an object continues outside the image: past the radius that the force rounds to."""
        return min(1.0 + 2.0 / self.weakest, MAX_MARGIN)

    def advanced(
        self, rings: Rings, moving: Flags, *, enough: float, at_most: float, max_steps: int
    ) -> tuple[Rings, float, int, float]:
        """The rings after some steps, the time and the steps taken, and the largest τ."""
        x, y, moving = rings.x.copy(), rings.y.copy(), moving.copy()
        work = np.empty((step.ROWS, rings.points + step.PADDING * len(rings)))
        force = self.f_min, self.f_max, self.margin
        settings = self.epsilon, self.omega, *force, self.lambda_, self.longest_step
        taken = step.advance(
            x, y, rings.starts, moving, work, self.filtered, settings, self.damped, enough, at_most, max_steps
        )
        return rings.moved(x, y), *taken
