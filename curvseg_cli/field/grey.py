"""The grey values that the search reads."""

from dataclasses import dataclass

import numpy as np

from curvseg_cli.field.grid import SAMPLE, sampled
from curvseg_cli.jit.arrays import Flags, Pixels

FEWEST_STEPS = 4  # between the darkest and the brightest; larger steps are drawn, not rounded


@dataclass(frozen=True)
class Grey:
    values: Pixels
    missing: Flags | None  # where `values` holds the median in place of data
    low: float  # the extremes of `values`
    high: float
    step: float  # between neighbouring values that the file could hold
    full_range: tuple[float, float]  # black and white of the file's type, as `values` would hold them
    between: float  # the share of a sample of the pixels that lies between the extremes

    @classmethod
    def of(cls, values: Pixels, missing: Flags | None, full_range: tuple[float, float]) -> "Grey":
        sample = sampled(values, SAMPLE).ravel()
        if missing is not None:
            sample = sample[~sampled(missing, SAMPLE).ravel()]
            sample = values[~missing] if len(sample) < SAMPLE else sample
        sample, low, high = np.sort(sample), float(values.min()), float(values.max())
        gaps = sample[1:] - sample[:-1]
        step = float(gaps.min(initial=(high - low) / FEWEST_STEPS, where=gaps > 0))
        between = max(int(sample.searchsorted(high) - sample.searchsorted(low, "right")), 0)
        return cls(values, missing, low, high, step, full_range, between / max(len(sample), 1))
