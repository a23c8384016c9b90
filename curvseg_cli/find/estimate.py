"""From a picture and the options to its model. docs/finding.md describes the method."""

import math
import sys

import numpy as np

from curvseg_cli.field.noise import CLEAN
from curvseg_cli.find.colour import likeness
from curvseg_cli.find.given import FARTHEST, Given, decision_levels
from curvseg_cli.find.model import Handling, Model, Source, colours_of, grey_of
from curvseg_cli.find.noise import pixel_noise
from curvseg_cli.find.objects import LOW_CONFIDENCE, Found, Image, find_objects
from curvseg_cli.find.units import Units
from curvseg_cli.jit.arrays import Flags
from curvseg_cli.parameters import DECISION_KINDS, InMemory, Parameters
from curvseg_cli.read.decoders.channels import COLOURS, LUMINANCE
from curvseg_cli.read.picture import Picture
from curvseg_cli.remarks import Remark
from curvseg_cli.units import HALF, UNIT

SIGNS = {"bright": 1, "dark": -1}
LEAST_SMOOTHING = 0.3  # px; a sampled Gaussian that is narrower does nothing
SMOOTHING = 2.6  # px more for each unit of white noise, which then stays 4.6 σ from the half level
MOST_SMOOTHING = 4.0  # px, where no objects were seen; else half their grain, or a quarter with texture
SMALLEST_RADIUS = 0.125  # px, that the force rounds a clean image's corners to: F = 1600
TEXTURE_RADIUS = 0.75  # px that it grows by for each px of smoothing on a textured image, in the place of 1/8
SPECK = 12.0  # times the smoothing squared: the area of a peak that noise lifts over the half level
OFF_PLATEAU = 0.03  # of the contrast; given levels this far from plateaus that are known only set a threshold
CHANCE_MISSES = (
    5  # start outlines that would hit an object if they were strewn at random, and of which none does
)


def estimate(picture: Picture, options: Parameters, start: Flags | None = None) -> Model:
    """`start` are the pixels that the outlines of --start hold."""
    if options.kind in DECISION_KINDS:
        return _decision_model(picture, options)
    sign = SIGNS.get(options.object)
    model = _intensity_model(picture, options, sign)
    if (
        start is not None
        and options.object == "auto"
        and not options.like
        and _contradicts(start, model, picture)
    ):
        return _intensity_model(picture, options, -SIGNS[model.object])
    return model


def _decision_model(picture: Picture, options: Parameters) -> Model:
    """A model's own output, which is neither estimated nor filtered."""
    units = Units.of(grey_of(picture), picture.missing, mend=False)
    given, remarks = decision_levels(units, float(picture.full_range[1]), options.kind)
    force = 10 * UNIT / SMALLEST_RADIUS  # so that a peak just over the line outlasts its curvature
    return Model(
        source=grey_of,
        units=units,
        reader=given,
        handling=Handling(options.f_min or -force, options.f_max or force, options.min_area or 0.0),
        name=options.kind,
        object="bright",
        levels=given[1:],
        remarks=tuple(remarks),
    )


def _intensity_model(picture: Picture, options: Parameters, sign: int | None) -> Model:
    published, automatic = options.preset == "paper", options.levels == "auto"
    is_free = automatic and picture.colour is not None and picture.channel != "alpha"
    source: Source = colours_of if is_free else grey_of
    remarks: list[Remark] = []
    weights = None
    if options.colour:
        source, remarks = likeness(picture, options.colour)
        weights = source.weights
    stored = source(picture)
    units = Units.of(stored, picture.missing, mend=automatic or not published)
    image = units.values(stored, picture.missing)
    is_mask = (units.in_file(units.low), units.in_file(units.high)) == (0, 1) and not (image % 1).any()
    sign = sign or (1 if options.colour or picture.channel == "alpha" or is_mask else None)
    gamut = units.from_file(picture.full_range[0]), units.from_file(picture.full_range[1])
    brightness = np.ones(1, np.float32) if len(image) == 1 else LUMINANCE
    if len(image) > 1 and picture.channel in COLOURS:
        brightness = np.eye(3, dtype=np.float32)[COLOURS.index(picture.channel)]
    seen = Image(image, picture.missing, brightness, units.high - units.low, gamut)
    if isinstance(options.like, InMemory):
        (found, remarks), sign = options.like.content.find(picture, seen, units), None
    else:
        found = find_objects(seen, sign) if automatic or not published or not sign else None
    sign = sign or (-1 if found and found.levels[1] < found.levels[0] else 1)

    if automatic and found:
        reader, levels = found.reader, (units.in_file(found.levels[0]), units.in_file(found.levels[1]))
        if found.mix is not None:
            weights = tuple(found.mix.tolist())
        handling = _handling(found, found.noise, True, options)
    else:
        levels = _given_levels(picture, options, units, sign)
        reader = given = Given(units, *levels)
        contrast = max(abs(levels[1] - levels[0]) / units.scale, sys.float_info.min)
        noise = (
            found.noise * abs(found.levels[1] - found.levels[0])
            if found
            else pixel_noise(image[0], picture.missing)
        )
        calibrated = not automatic and given.are_plateaus(image) and not _lie_elsewhere(found, units, levels)
        if found and found.is_soft:  # given their levels, a blur explains objects that have no plateau
            found = found._replace(is_textured=False)
        is_dither = not found and not ((image > units.low) & (image < units.high)).any()
        handling = _handling(
            found, 0.0 if is_dither else min(noise / contrast, FARTHEST), calibrated, options
        )
        if (
            options.levels == "full"
            and max(given.shares(np.array([[[units.low, units.high]]], np.float32))[0]) <= HALF
        ):
            fact = f"no pixel is nearer to {levels[1]:g} than to {levels[0]:g}, so none is object"
            remarks.append(Remark(fact, "try --levels auto"))
    confidence = round(found.confidence, 3) if found else None
    if automatic and not remarks and not options.like:
        remarks = _doubts(found, units, sign)
    return Model(
        source=source,
        units=units,
        reader=reader,
        handling=handling,
        name=(found.name if found else "none") if automatic else "given",
        object=options.object if options.colour else "bright" if sign > 0 else "dark",
        levels=levels,
        channel_weights=weights,
        confidence=confidence if automatic else None,
        remarks=tuple(remarks),
    )


def _given_levels(picture: Picture, options: Parameters, units: Units, sign: int) -> tuple[float, float]:
    """Background and object in the file's units. If none were found, an object that no pixel is near."""
    if isinstance(options.levels, tuple):
        return options.levels
    if options.levels == "full":
        black, white = map(float, picture.full_range)
        return (black, white) if sign > 0 else (white, black)
    middle, span = units.in_file((units.low + units.high) / 2), units.scale * (units.high - units.low)
    return middle, middle + sign * (2 * span or max(abs(middle), 1.0))


def _lie_elsewhere(found: Found | None, units: Units, given: tuple[float, float]) -> bool:
    """Whether the image has flat plateaus that lie elsewhere than the levels that were given."""
    if found is None or not found.is_exact:
        return False
    ground, figure = map(units.in_file, found.levels)
    slack = OFF_PLATEAU * abs(given[1] - given[0])
    return not np.allclose(sorted((ground, figure)), sorted(given), rtol=0, atol=slack)


def _handling(found: Found | None, noise: float, calibrated: bool, options: Parameters) -> Handling:
    """Smoothing keeps noise from the half level. Texture is left to the flow, under a weaker force."""
    published = options.preset == "paper"
    textured, smoothing = found is not None and found.is_textured and not published, 0.0
    if textured or noise >= CLEAN:
        most = (0.2 + max(found.grain, 1) / (4 if textured else 2)) if found else MOST_SMOOTHING
        smoothing = min(LEAST_SMOOTHING + SMOOTHING * noise, most)
    force = UNIT / (SMALLEST_RADIUS + (TEXTURE_RADIUS if textured else SMALLEST_RADIUS) * smoothing)
    speck = SPECK * max(smoothing, found.grain / 2 if found and textured else 0) ** 2
    is_crisp = textured and found is not None and found.crisp_noise < math.inf
    sharpens = calibrated and not published and not (found and found.grain > 2)
    return Handling(
        f_min=options.f_min or -force,
        f_max=options.f_max or force,
        min_area=speck if options.min_area is None else options.min_area,
        smoothing=0.0 if published else smoothing,
        noise=min(noise, found.crisp_noise) if found and is_crisp else noise,
        calibrated=calibrated,
        textured=textured and not is_crisp,
        sharpens=sharpens,
        has_hairlines=sharpens and found is not None and found.name == "drawing",
    )


def _doubts(found: Found | None, units: Units, sign: int) -> list[Remark]:
    if found is None and units.high > units.low:
        background, figure = (units.in_file(units.low), units.in_file(units.high))[::sign]
        fact = "the image looks like noise, texture or uneven light alone"
        return [Remark(fact, f"--levels {background:g},{figure:g} outlines it all the same")]
    if found is None or found.confidence >= LOW_CONFIDENCE:
        return []
    if found.remarks:
        return list(found.remarks)
    taken, other = ("bright", "dark")[::sign]
    fact = (
        f"it is not clear what the objects are (confidence {found.confidence:.2f}); {taken} ones were taken"
    )
    return [
        Remark(fact, f"check them; --object {other} takes the other part, and --like learns from an example")
    ]


def _contradicts(start: Flags, model: Model, picture: Picture) -> bool:
    """Do the outlines hold what the model takes for background, more often than chance would have it?"""
    shares = model.apply(picture).values[0].clip(0, 1)
    if start.all() or not start.any():
        return False
    inside, outside = float(shares.mean(where=start)), float(shares.mean(where=~start))
    corners = start[1:, 1:] & ~(start[:-1, 1:] | start[1:, :-1] | start[:-1, :-1])  # about one an outline
    return inside < min(HALF, outside / 2) and (
        outside > HALF or outside * int(np.count_nonzero(corners)) > CHANCE_MISSES
    )
