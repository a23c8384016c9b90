"""Coverage from levels that the user gave, or that a model's output has by its nature."""

import numpy as np

from curvseg_cli.errors import InputError
from curvseg_cli.field.grey import Grey
from curvseg_cli.field.grid import SAMPLE, quantile, rescale, sampled, uniform
from curvseg_cli.field.levels import Levels
from curvseg_cli.jit.arrays import Pixels
from curvseg_cli.raster.bands import bands
from curvseg_cli.read.picture import Picture
from curvseg_cli.units import HALF

OFF_LEVEL = 0.15  # of the contrast; levels further from the image's own only set a threshold
OFF_PLATEAU = 0.03  # and so do those that are this far from a plateau which is known exactly
FARTHEST = 1e6  # contrasts from the levels; a pixel beyond would only overflow the sums that it enters
LARGEST_UNIT = 1e30  # well within float32
OVERSHOOT = 1e-3  # of the range, that rounding may carry a probability beyond it
SURE_LOGIT = 2.0  # at which the sigmoid's tangent reaches 1


def given_coverage(grey: Grey, background: float, figure: float) -> Pixels:
    """Made in the place of the grey values. The levels are in the file's units."""
    values, zero, unit = (
        grey.values,
        (background - grey.offset) / grey.scale,
        (figure - background) / grey.scale,
    )
    if max(abs(grey.low - zero), abs(grey.high - zero), 1.0) < FARTHEST * abs(unit) < LARGEST_UNIT:
        return rescale(values, uniform(zero), uniform(unit))
    with np.errstate(over="ignore"):
        for band in bands(*values.shape):
            in_file = grey.offset + grey.scale * values[band].astype(np.float64)
            values[band] = ((in_file - background) / (figure - background)).clip(-FARTHEST, FARTHEST)
    return values


def are_plateaus(coverage: Pixels) -> bool:
    """Do the levels that were given fit the image? Objects may be too thin to reach theirs."""
    sample = sampled(coverage, SAMPLE)
    ground, figure = sample[sample <= HALF], sample[sample > HALF]
    is_ground = len(ground) > 0 and abs(quantile(ground, 0.5)) <= OFF_LEVEL
    return is_ground and not (len(figure) and quantile(figure, 0.5) > 1 + OFF_LEVEL)


def contradicts(grey: Grey, found: Levels | None, given: tuple[float, float]) -> bool:
    """Whether the image has wide and flat plateaus that lie elsewhere than the levels that were given."""
    if found is None or found.block == 1 or not found.has_one_contrast:
        return False
    own = sorted(map(grey.in_file, found.typical))
    return not np.allclose(own, sorted(given), rtol=0, atol=OFF_PLATEAU * abs(given[1] - given[0]))


def decision_levels(picture: Picture, grey: Grey, kind: str) -> tuple[float, float]:
    """Two levels with the decision line of a map of probabilities or logits halfway between them."""
    if kind == "logits":
        return -SURE_LOGIT, SURE_LOGIT
    low, high, white = grey.in_file(grey.low), grey.in_file(grey.high), float(picture.full_range[1])
    if low < -OVERSHOOT * white or high > (1 + OVERSHOOT) * white:
        raise InputError(
            f"its values run from {low:g} to {high:g}, and a probability from 0 to {white:g}:"
            " give --kind logits, or --levels B,O for another range"
        )
    return 0.0, 1.0 if high == 1 and low == 0 else white


def decision_warnings(grey: Grey, kind: str) -> tuple[str, ...]:
    """Probabilities that are taken for logits are object wherever they are not exactly 0."""
    if kind == "logits" and 0 <= grey.in_file(grey.low) < grey.in_file(grey.high) <= 1 + OVERSHOOT:
        return ("all values lie from 0 to 1, and logits are cut at 0: --kind probability cuts at one half",)
    return ()
