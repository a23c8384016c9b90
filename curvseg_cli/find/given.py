"""Levels that the user gave, or that a model's output has by its nature."""

from typing import NamedTuple

import numpy as np

from curvseg_cli.errors import InputError
from curvseg_cli.find.units import Units, sampled
from curvseg_cli.jit.arrays import Pixels
from curvseg_cli.raster.bands import bands
from curvseg_cli.remarks import Remark
from curvseg_cli.units import HALF

OFF_LEVEL = 0.15  # of the contrast; levels further from the image's own only set a threshold
FARTHEST = 1e6  # contrasts from the levels; a pixel beyond would only overflow the sums that it enters
LARGEST_UNIT = 1e30  # well within float32
OVERSHOOT = 1e-3  # of the range, that rounding may carry a probability beyond it
SURE_LOGIT = 2.0  # at which the sigmoid's tangent reaches 1


class Given(NamedTuple):
    """Two levels in the file's units."""

    units: Units
    background: float
    figure: float

    def shares(self, image: Pixels, top: int = 0, left: int = 0) -> Pixels:
        units, grey, contrast = self.units, image[0], self.figure - self.background
        zero, unit = units.from_file(self.background), contrast / units.scale
        if max(abs(units.low - zero), abs(units.high - zero), 1.0) < FARTHEST * abs(unit) < LARGEST_UNIT:
            return np.divide(np.subtract(grey, np.float32(zero), out=grey), np.float32(unit), out=grey)  # type: ignore[no-any-return]
        with np.errstate(over="ignore"):
            for band in bands(*grey.shape):
                in_file = units.offset + units.scale * grey[band].astype(np.float64)
                grey[band] = ((in_file - self.background) / contrast).clip(-FARTHEST, FARTHEST)
        return grey  # type: ignore[no-any-return]

    def are_plateaus(self, image: Pixels) -> bool:
        """Do they fit the image? Objects may be too thin to reach theirs."""
        sample = self.shares(sampled(image))
        ground, figure = sample[sample <= HALF], sample[sample > HALF]
        is_ground = len(ground) > 0 and abs(float(np.median(ground))) <= OFF_LEVEL
        return is_ground and not (len(figure) and np.median(figure) > 1 + OFF_LEVEL)


def decision_levels(units: Units, white: float, kind: str) -> tuple[Given, list[Remark]]:
    """Two levels with the decision line of a map of probabilities or logits halfway between them."""
    low, high = units.in_file(units.low), units.in_file(units.high)
    if kind == "logits":  # probabilities that are taken for logits are object wherever they are not exactly 0
        doubt = Remark(
            "all values lie from 0 to 1, and logits are cut at 0", "--kind probability cuts at one half"
        )
        return Given(units, -SURE_LOGIT, SURE_LOGIT), [doubt] * (0 <= low < high <= 1 + OVERSHOOT)
    if low < -OVERSHOOT * white or high > (1 + OVERSHOOT) * white:
        raise InputError(
            f"its values run from {low:g} to {high:g}, and a probability from 0 to {white:g}:"
            " give --kind logits, or --levels B,O for another range"
        )
    return Given(units, 0.0, 1.0 if high == 1 and low == 0 else white), []
