"""From a picture to the field that moves the curve. docs/force.md describes the method."""

import sys
from dataclasses import replace

import numpy as np

from curvseg_cli.field.colour import Mix, clearest_mix, likeness
from curvseg_cli.field.doubts import SOFT_EDGE, level_doubts, polarity_doubts
from curvseg_cli.field.drawing import even_out, has_two_values
from curvseg_cli.field.estimate import Estimate, estimate
from curvseg_cli.field.field import Field
from curvseg_cli.field.given import (
    FARTHEST,
    are_plateaus,
    contradicts,
    decision_levels,
    decision_warnings,
    given_coverage,
)
from curvseg_cli.field.grey import Grey, load_grey
from curvseg_cli.field.grid import rescale
from curvseg_cli.field.levels import SLIGHT, Levels
from curvseg_cli.field.noise import CLEAN, pixel_noise
from curvseg_cli.jit.arrays import Flags, Pixels
from curvseg_cli.parameters import DECISION_KINDS, Parameters
from curvseg_cli.raster.blur import blur, convolve
from curvseg_cli.read.picture import Picture
from curvseg_cli.units import HALF, UNIT

SIGNS = {"bright": 1, "dark": -1}
SHARPENING = np.array([1.5, -0.25], np.float32)  # lifts a line 1 px wide that two pixels share to 0.625
LEAST_SMOOTHING = 0.3  # px; a sampled Gaussian that is narrower does nothing
SMOOTHING = 2.6  # px more for each unit of white noise, which then stays 4.6 σ from the half level
MOST_SMOOTHING = 4.0  # px, where no objects were seen; else half a block, or a quarter with texture
SMALLEST_RADIUS = 0.125  # px, that the force rounds a clean image's corners to: F = 1600
CRISP = 0.01  # of plain objects' outline; with less on gentle slopes, only specks misfit, not the edges
SPECK = 12.0  # times the smoothing squared: the area of a peak that noise lifts over the half level
# px that the smallest radius grows by for each px of smoothing on a textured image, in the place of 1/8:
TEXTURE_RADIUS = 0.75


def build_field(picture: Picture, parameters: Parameters, marked: Flags | None = None) -> Field:
    """It has the other polarity if the pixels `marked` as objects show the estimated one to be wrong."""
    field = _field(picture, parameters)
    if marked is None or parameters.object != "auto":
        return field
    area, inside = np.count_nonzero(marked), field.coverage.sum(where=marked)
    if inside < HALF * area and field.coverage.sum() - inside > HALF * (marked.size - area):
        return _field(picture, replace(parameters, object="dark" if field.object == "bright" else "bright"))
    return field


def _field(picture: Picture, parameters: Parameters) -> Field:
    if parameters.kind in DECISION_KINDS:
        return _decision_field(picture, parameters)
    if mix := _mix(picture, parameters):
        field = _intensity_field(replace(picture, grey=mix.grey, channel="grey"), parameters)
        return replace(
            field,
            channel_weights=mix.weights,
            warnings=mix.warnings + field.warnings,
            object=parameters.object if parameters.colour else field.object,
        )
    return _intensity_field(picture, parameters)


def _mix(picture: Picture, parameters: Parameters) -> Mix | None:
    if parameters.colour:
        return likeness(picture, parameters.colour)
    is_free = parameters.levels == "auto" and picture.channel != "alpha"
    return clearest_mix(picture) if is_free else None  # levels that are given speak of the picture's grey


def _decision_field(picture: Picture, parameters: Parameters) -> Field:
    """A model's own output, which is neither estimated nor filtered."""
    grey = load_grey(picture, mend=False)
    levels, two_valued = decision_levels(picture, grey, parameters.kind), has_two_values(grey)
    coverage = _without_missing(given_coverage(grey, *levels), picture)
    force = 10 * UNIT / SMALLEST_RADIUS  # so that a peak just over the line outlasts its curvature
    return Field(
        coverage=coverage,
        filtered=coverage,
        two_valued=two_valued and coverage.min() == 0 and coverage.max() == 1,
        f_min=parameters.f_min or -force,
        f_max=parameters.f_max or force,
        min_area=parameters.min_area or 0.0,
        object="bright",
        levels=levels,
        model=parameters.kind,
        warnings=decision_warnings(grey, parameters.kind),
    )


def _intensity_field(picture: Picture, parameters: Parameters) -> Field:
    published, automatic = parameters.preset == "paper", parameters.levels == "auto"
    grey = load_grey(picture, mend=automatic or not published)
    two_valued = has_two_values(grey)
    sign = _known_sign(picture, parameters, grey, two_valued)
    seen = (
        estimate(grey, sign) if automatic or not published or not sign else Estimate(None, pixel_noise(grey))
    )
    found = seen.levels
    sign = sign or (-1 if found and found.typical[1] < found.typical[0] else 1)
    levels = _levels(picture, parameters, grey, found, sign)
    warnings = [*polarity_doubts(seen), *(level_doubts(grey, seen, sign) if automatic else ())]

    coverage = _found_coverage(grey, found) if automatic else given_coverage(grey, *levels)
    coverage = _without_missing(coverage, picture)
    if parameters.levels == "full" and coverage.max() <= HALF:
        background, figure = levels
        warnings.append(
            f"no pixel is nearer to {figure:g} than to {background:g}, so none is object: try --levels auto"
        )

    contrast = max(abs(levels[1] - levels[0]) / grey.scale, sys.float_info.min)
    noise = found.white_noise if found else seen.noise
    noise, textured = min(noise / contrast, FARTHEST), not published and _is_textured(found, automatic)
    is_dither = two_valued and not (found or automatic or published)  # whose pixels were asked for
    smoothing = 0.0 if is_dither else _smoothing(noise, found, textured)
    force = UNIT / (SMALLEST_RADIUS + (TEXTURE_RADIUS if textured else SMALLEST_RADIUS) * smoothing)
    speck = SPECK * max(smoothing, found.block / 2 if found and textured else 0) ** 2
    is_crisp = textured and found is not None and found.plain and found.off_edges < CRISP
    calibrated = automatic or (are_plateaus(coverage) and not contradicts(grey, found, levels))
    may_sharpen = calibrated and not (found and found.block > 2)
    filtered = coverage if published else _filtered(coverage, smoothing, may_sharpen)
    return Field(
        coverage=coverage,
        filtered=_without_missing(filtered, picture),
        smoothing=0.0 if published else smoothing,
        noise=min(seen.noise / contrast, noise) if is_crisp else noise,
        two_valued=two_valued and not smoothing,
        calibrated=calibrated,
        textured=textured and not is_crisp,
        f_min=parameters.f_min or -force,
        f_max=parameters.f_max or force,
        min_area=speck if parameters.min_area is None else parameters.min_area,
        object="bright" if sign > 0 else "dark",
        levels=levels,
        model=(found.model if found else "none") if automatic else "given",
        warnings=tuple(warnings),
    )


def _known_sign(picture: Picture, parameters: Parameters, grey: Grey, two_valued: bool) -> int | None:
    """1 for bright objects and -1 for dark ones, where the options or the kind of image say so."""
    is_mask = two_valued and (grey.in_file(grey.low), grey.in_file(grey.high)) == (0, 1)
    return SIGNS.get(parameters.object) or (
        1 if parameters.colour or picture.channel == "alpha" or is_mask else None
    )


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
    coverage = rescale(grey.values, found.background, found.contrast)
    if found.model == "fills":
        even_out(coverage)
    return coverage


def _is_textured(found: Levels | None, automatic: bool) -> bool:
    """Objects hardly wider than the blur have no plateau either. Given their levels, a blur explains them."""
    if found is None or not found.textured:
        return False
    return automatic or found.edge_width <= SOFT_EDGE or found.misfit > 2 * SLIGHT


def _smoothing(noise: float, found: Levels | None, textured: bool) -> float:
    """σ in px of the Gaussian that keeps the noise from the half level. Texture is left to the flow."""
    if noise < CLEAN and not textured:
        return 0.0
    most = (0.2 + found.block / (4 if textured else 2)) if found else MOST_SMOOTHING
    return min(LEAST_SMOOTHING + SMOOTHING * noise, most)


def _filtered(coverage: Pixels, smoothing: float, may_sharpen: bool) -> Pixels:
    if may_sharpen and not smoothing:
        return convolve(coverage, SHARPENING)
    return blur(coverage, smoothing)


def _without_missing(values: Pixels, picture: Picture) -> Pixels:
    if picture.missing is not None:
        np.copyto(values, 0, where=picture.missing)
    return values
