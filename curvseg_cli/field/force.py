"""From a picture to the field that moves the curve. docs/force.md describes the method."""

import sys

import numpy as np

from curvseg_cli.field.estimate.doubts import doubts
from curvseg_cli.field.estimate.drawing import drawn_levels, has_two_values
from curvseg_cli.field.estimate.grey import SAMPLE, Grey, load_grey
from curvseg_cli.field.estimate.grid import quantile, rescale, sampled
from curvseg_cli.field.estimate.levels import Levels, uniform
from curvseg_cli.field.estimate.noise import pixel_noise, smoothing_for
from curvseg_cli.field.estimate.survey import survey
from curvseg_cli.field.estimate.tones import even_out
from curvseg_cli.field.field import Field
from curvseg_cli.jit.arrays import Pixels
from curvseg_cli.parameters import Parameters
from curvseg_cli.raster.bands import bands
from curvseg_cli.raster.blur import blur, convolve
from curvseg_cli.read.picture import Picture

SIGNS = {"bright": 1, "dark": -1}
SHARPENING = np.array([1.5, -0.25], np.float32)  # lifts a line 1 px wide that two pixels share to 0.625
SOFT = 1.0  # px; σ of edges from which an image holds no such line, and sharpening would only ring
OFF_LEVEL = 0.15  # of the contrast; levels further from the image's own only set a threshold
STRONGEST = 1600.0  # in the paper's units: a smallest radius of 1/8 px
WEAKENING = 1.0  # per px of smoothing: the smallest radius grows by an eighth of it
SPECK = 12.0  # times the smoothing squared: the area of a peak that noise lifts over the half level
FARTHEST = 1e6  # contrasts from levels that were given; a pixel beyond would only overflow the sums it enters
LARGEST_UNIT = 1e30  # well within float32


def build_field(picture: Picture, parameters: Parameters) -> Field:
    published, automatic = parameters.preset == "paper", parameters.levels == "auto"
    sign = SIGNS.get(parameters.object) or (1 if picture.channel == "alpha" else None)
    grey = load_grey(picture, mend=automatic or not published)
    found, noise = _look(grey, sign) if automatic or not published or not sign else (None, pixel_noise(grey))
    sign = sign or (-1 if found and found.typical[1] < found.typical[0] else 1)
    two_valued = has_two_values(grey)

    levels = _levels(picture, parameters, grey, found, sign)
    coverage = _found_coverage(grey, found) if automatic else _given_coverage(grey, *levels)
    if picture.missing is not None:
        np.copyto(coverage, 0, where=picture.missing)
    contrast = max(abs(levels[1] - levels[0]) / grey.scale, sys.float_info.min)
    as_drawn = two_valued and not (found or automatic or published)  # a dither, whose pixels were asked for
    smoothing = 0.0 if as_drawn else smoothing_for(found, noise, contrast)
    force = STRONGEST / (1 + WEAKENING * smoothing)
    calibrated = automatic or _are_plateaus(coverage)
    sharpen = calibrated and not smoothing and not (found and found.blur > SOFT)
    return Field(
        coverage=coverage,
        filtered=coverage if published else _filtered(coverage, smoothing, sharpen, picture),
        smoothing=0.0 if published else smoothing,
        noise=min(max(noise, found.scatter if found else 0.0) / contrast, FARTHEST),
        two_valued=two_valued and not smoothing,
        calibrated=calibrated,
        f_min=parameters.f_min or -force,
        f_max=parameters.f_max or force,
        min_area=SPECK * smoothing**2 if parameters.min_area is None else parameters.min_area,
        object="bright" if sign > 0 else "dark",
        levels=levels,
        warnings=doubts(grey, found, parameters, coverage, levels),
    )


def _look(grey: Grey, sign: int | None) -> tuple[Levels | None, float]:
    """The levels that the image has, if it has objects, and the noise of its pixels."""
    if grey.high == grey.low:
        return None, 0.0
    if drawn := drawn_levels(grey, sign):
        return drawn, 0.0
    noise = pixel_noise(grey)
    found = survey(grey, sign, noise)
    return found, min(noise, found.white_noise) if found else noise  # dense objects pass for noise


def _levels(
    picture: Picture, parameters: Parameters, grey: Grey, found: Levels | None, sign: int
) -> tuple[float, float]:
    """Background and object in the file's units."""
    if isinstance(parameters.levels, tuple):
        return parameters.levels
    if parameters.levels == "full":
        black, white = map(float, picture.full_range)
        return (black, white) if sign > 0 else (white, black)
    if found:
        return grey.in_file(found.typical[0]), grey.in_file(found.typical[1])
    middle, span = grey.in_file((grey.low + grey.high) / 2), grey.scale * (grey.high - grey.low)
    return middle, middle + sign * (2 * span or max(abs(middle), 1.0))  # an object grey that no pixel is near


def _found_coverage(grey: Grey, found: Levels | None) -> Pixels:
    """Made in the place of the grey values."""
    if found is None:
        grey.values.fill(0)
        return grey.values
    coverage = rescale(grey.values, found.background, found.contrast, grey.values)
    if found.toned:
        even_out(coverage)
    return coverage


def _given_coverage(grey: Grey, background: float, figure: float) -> Pixels:
    """Made in the place of the grey values."""
    values, zero, unit = (
        grey.values,
        (background - grey.offset) / grey.scale,
        (figure - background) / grey.scale,
    )
    if max(abs(grey.low - zero), abs(grey.high - zero), 1.0) < FARTHEST * abs(unit) < LARGEST_UNIT:
        return rescale(values, uniform(zero), uniform(unit), values)
    with np.errstate(over="ignore"):
        for band in bands(*values.shape):
            in_file = grey.offset + grey.scale * values[band].astype(np.float64)
            values[band] = ((in_file - background) / (figure - background)).clip(-FARTHEST, FARTHEST)
    return values


def _are_plateaus(coverage: Pixels) -> bool:
    """Do the levels that were given fit the image? Objects may be too thin to reach theirs."""
    sample = sampled(coverage, SAMPLE)
    ground, figure = sample[sample <= 0.5], sample[sample > 0.5]
    is_ground = len(ground) > 0 and abs(quantile(ground, 0.5)) <= OFF_LEVEL
    return is_ground and not (len(figure) and quantile(figure, 0.5) > 1 + OFF_LEVEL)


def _filtered(coverage: Pixels, smoothing: float, sharpen: bool, picture: Picture) -> Pixels:
    filtered = np.empty_like(coverage)
    if sharpen:
        convolve(coverage, SHARPENING, filtered)
    else:
        blur(coverage, smoothing, filtered)
    if picture.missing is not None:
        np.copyto(filtered, 0, where=picture.missing)
    return filtered
