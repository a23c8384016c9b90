"""From a picture to the field that moves the curve. docs/force.md describes the method."""

import numpy as np

from curvseg_cli.image.bands import bands
from curvseg_cli.image.blur import blur, convolve
from curvseg_cli.image.estimate.drawing import drawn_levels, has_two_values
from curvseg_cli.image.estimate.grey import Grey, load_grey
from curvseg_cli.image.estimate.grid import rescale
from curvseg_cli.image.estimate.levels import Levels, uniform
from curvseg_cli.image.estimate.noise import pixel_noise
from curvseg_cli.image.estimate.polarity import CLOSE_CALL
from curvseg_cli.image.estimate.survey import survey
from curvseg_cli.image.field import Field
from curvseg_cli.image.picture import Picture
from curvseg_cli.kernels.arrays import Pixels
from curvseg_cli.parameters import Parameters

SIGNS = {"bright": 1, "dark": -1}
CLEAN = 0.025  # noise that sharpening leaves far from the half level
SHARPENING = np.array([1.5, -0.25], np.float32)  # lifts a line 1 px wide that two pixels share to 0.625
LEAST_SMOOTHING = 0.5  # px; a narrower Gaussian does nothing
SMOOTHING = 4.5  # px of σ for each unit of white noise, which leaves at most 0.06 of it
TEXTURE_SMOOTHING = 1.0  # px of the view that the levels were found in
STRONGEST = 1600.0  # the paper's units: a smallest radius of 1/8 px
SPECK = 8.0  # times the smoothing squared: the area of a peak that noise lifts over the half level
LARGEST_COVERAGE = 1e6  # further from the levels, a pixel would only overflow the sums it enters


def build_field(picture: Picture, parameters: Parameters) -> Field:
    published = parameters.preset == "paper"
    automatic = parameters.levels == "auto"
    sign = SIGNS.get(parameters.object) or (1 if picture.channel == "alpha" else None)
    looking = automatic or not published or sign is None
    grey = load_grey(picture, mend=automatic or not published)
    found = (drawn_levels(grey, sign) or survey(grey, sign)) if looking and grey.high > grey.low else None
    sign = sign or (-1 if found and found.typical[1] < found.typical[0] else 1)
    warnings = _doubts(grey, found, parameters)

    scatter, two_valued = 0.0 if found and found.drawn else pixel_noise(grey), has_two_values(grey)
    if automatic:
        levels = _found_levels(grey, found, sign)
        coverage = grey.values
        if found:
            rescale(coverage, found.background, found.contrast, coverage)
        else:
            coverage.fill(0)
    else:
        levels = parameters.levels if isinstance(parameters.levels, tuple) else picture.full_range[::sign]
        coverage = _given_coverage(grey, *levels)
    if picture.missing is not None:
        np.copyto(coverage, 0, where=picture.missing)
    if parameters.levels == "full" and coverage.max() <= 0.5:
        warnings.append(
            f"no pixel is nearer to {levels[1]:g} than to {levels[0]:g}, so none is object: try --levels auto"
        )

    noise, smoothing = _noise(grey, found, scatter, abs(levels[1] - levels[0]))
    drive = coverage if published else _drive(coverage, smoothing, picture)
    force = STRONGEST / (1 + 2 * smoothing)
    return Field(
        coverage=coverage,
        drive=drive,
        smoothing=0.0 if published else smoothing,
        noise=noise,
        two_valued=two_valued and not smoothing,
        f_min=parameters.f_min or -force,
        f_max=parameters.f_max or force,
        min_area=SPECK * smoothing**2 if parameters.min_area is None else parameters.min_area,
        object="bright" if sign > 0 else "dark",
        levels=(float(levels[0]), float(levels[1])),
        warnings=tuple(warnings),
    )


def _found_levels(grey: Grey, found: Levels | None, sign: int) -> tuple[float, float]:
    """In the file's units. Without objects, their grey is put beyond that of any pixel."""
    if found:
        return grey.in_file(found.typical[0]), grey.in_file(found.typical[1])
    middle, span = grey.in_file((grey.low + grey.high) / 2), grey.scale * (grey.high - grey.low)
    return middle, middle + sign * (2 * span or max(abs(middle), 1.0))


def _given_coverage(grey: Grey, ground: float, figure: float) -> Pixels:
    zero, unit = (ground - grey.offset) / grey.scale, (figure - ground) / grey.scale
    coverage = grey.values
    if max(abs(grey.low - zero), abs(grey.high - zero)) < LARGEST_COVERAGE * abs(unit) < 1e30:
        return rescale(coverage, uniform(zero), uniform(unit), coverage)
    for band in bands(*coverage.shape):
        exact = (coverage[band].astype(np.float64) - zero) / unit
        coverage[band] = exact.clip(-LARGEST_COVERAGE, LARGEST_COVERAGE)
    return coverage


def _noise(grey: Grey, found: Levels | None, scatter: float, contrast: float) -> tuple[float, float]:
    """The noise of one pixel of coverage, and the σ in px that smooths it away."""
    noise = min(scatter * grey.scale / contrast, 1e3)
    if found is None:
        return noise, 0.0 if noise < CLEAN else min(LEAST_SMOOTHING + SMOOTHING * noise, 16)
    if found.drawn:
        return 0.0, 0.0
    coarse = found.noise * abs(found.typical[1] - found.typical[0]) * grey.scale / contrast
    white = max(noise, coarse * found.block)
    if white * max(found.blur, 1.0) < CLEAN and not found.textured:
        return max(noise, coarse), 0.0
    smoothing = max(LEAST_SMOOTHING + SMOOTHING * white, found.block * TEXTURE_SMOOTHING * found.textured)
    return max(noise, coarse), min(smoothing, 4.0 * found.block)


def _drive(coverage: Pixels, smoothing: float, picture: Picture) -> Pixels:
    drive = np.empty_like(coverage)
    if smoothing:
        blur(coverage, smoothing, drive)
    else:
        convolve(coverage, SHARPENING, drive)
    if picture.missing is not None:
        np.copyto(drive, 0, where=picture.missing)
    return drive


def _doubts(grey: Grey, found: Levels | None, parameters: Parameters) -> list[str]:
    warnings = []
    if found and found.vote is not None and abs(found.vote) < CLOSE_CALL:
        taken, other = ("bright", "dark") if found.vote >= 0 else ("dark", "bright")
        warnings.append(
            f"the {taken} part was taken as the object, but it is a close call: --object {other} takes the other"
        )
    if found and not found.distinct and parameters.levels == "auto":
        warnings.append(
            "the image hardly separates into object and background: check the outline, or give --levels"
        )
    return warnings
