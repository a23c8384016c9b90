"""Which pixels are objects: the plain model's answer where it explains the image, and else the network's."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from curvseg_cli.find.ground import Ground, ground_of
from curvseg_cli.find.levels import read_levels
from curvseg_cli.find.model import Reader
from curvseg_cli.find.noise import pixel_noise
from curvseg_cli.find.plain import Plain, plain_model
from curvseg_cli.find.survey import Survey, look, overview_block, survey, view_of
from curvseg_cli.jit.arrays import Flags, Pixels
from curvseg_cli.units import HALF

ALIKE = (
    0.06,
    3.0,
)  # two colours of the border are one within this share of the range, plus so many σ of noise
CLEAR = 0.75  # chance from which the network's word on which part is the ink is taken
LOW_CONFIDENCE = 0.8  # under this there is a warning
LEAST_CONFIDENCE = 0.25  # under this, what the network takes for objects is noise


class Image(NamedTuple):
    """A picture's values, in its `Units`."""

    values: Pixels  # (channels, height, width)
    missing: Flags | None
    brightness: Pixels  # (channels,): the mix that is the picture's grey
    span: float  # from its least value to its greatest
    gamut: tuple[float, float]  # black and white of its type


class Found(NamedTuple):
    """The objects of an image."""

    reader: Reader
    name: str
    levels: tuple[float, float]  # typical grey of ground and object
    confidence: float
    noise: float = 0.0  # of the contrast, as if it were white noise in the pixels
    grain: float = 1.0  # px; the size of detail that is small beside the objects
    is_textured: bool = False
    is_exact: bool = False  # the levels are those of wide and flat parts, the same everywhere
    mix: Pixels | None = None  # of the colours, if the objects were sought in another than their brightness


def find_objects(image: Image, sign: int | None) -> Found | None:
    """None if there are none. `sign` is 1 if they are known to be bright, and -1 if dark."""
    if not image.span:
        return None
    noise = pixel_noise(image.values[image.brightness.argmax()], image.missing)
    ground = ground_of(image.values, image.span, ALIKE[0] * image.span + ALIKE[1] * noise)
    if ground and (found := _plain(image, ground, noise, sign)):
        return found
    seen = survey(image.values, noise, None if sign is None else sign * image.brightness)
    return surveyed(image, seen, noise, sign) if seen.confidence >= LEAST_CONFIDENCE else None


def _plain(image: Image, ground: Ground, noise: float, sign: int | None) -> Found | None:
    model, confidence = plain_model(image.values, ground.colour, noise, image.gamut), 1.0
    if model is None:
        return None
    signs = np.sign(model.inks @ image.brightness)
    if sign is None and not ground.is_sure:
        chance = _chance_of_ink(image.values, model)
        confidence = max(chance, 1 - chance)
        sign = -1 if confidence < CLEAR else int(signs[0]) if chance > HALF else -int(signs[0])
    if sign and (signs == sign).any():
        model = replace(model, inks=model.inks[signs != -sign])
    elif sign:  # the ground is wanted
        model = plain_model(image.values, model.ground + model.inks[0], noise, image.gamut)
        if model is None:
            return None
    paper, rise = float(model.ground @ image.brightness), float(model.inks[0] @ image.brightness)
    return Found(
        model,
        "drawing" if model.is_drawing else "plain",
        (paper, paper + rise),
        confidence,
        model.noise,
        is_exact=not model.is_thin,
    )


def _chance_of_ink(image: Pixels, model: Plain) -> float:
    """That the model's ink is the object, and not its ground, as the network sees an overview."""
    block = overview_block(image)
    view = view_of(image, block)
    ink = replace(model, reach=0).shares(view.copy()) > HALF
    if ink.all() or not ink.any():
        return 1.0
    chances = look(view, block).chances
    return HALF + float(chances[ink].mean() - chances[~ink].mean()) / 2


def surveyed(image: Image, seen: Survey, noise: float, sign: int | None) -> Found | None:
    """The objects that some chances stand for, with the levels that the image has there."""
    known = (
        None
        if image.missing is None
        else view_of(image.missing[None].astype(np.float32), seen.block)[0] < HALF
    )
    setting = known, image.values.shape[1:], image.brightness, noise
    reading = read_levels(seen.view, seen.chances, *setting)
    if reading and sign and (reading.typical[1] - reading.typical[0]) * sign < 0:
        reading = read_levels(seen.view, 1 - seen.chances, *setting)
    if reading is None:
        return None
    mix = None if reading.levels.mix is image.brightness else reading.levels.mix
    figures = seen.confidence, reading.noise, max(seen.grain, 1.0), reading.is_textured
    return Found(reading.levels, reading.name, reading.typical, *figures, reading.levels.gain.size == 1, mix)
