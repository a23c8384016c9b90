"""Which pixels are objects: the plain model's answer where it explains the image, and else the search's."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from curvseg_cli.field.colour import clearest_mix
from curvseg_cli.field.doubts import SOFT_EDGE, doubts
from curvseg_cli.field.estimate import search
from curvseg_cli.field.grey import Grey
from curvseg_cli.field.levels import SLIGHT
from curvseg_cli.field.search import Threshold, mixed
from curvseg_cli.find.ground import Ground, ground_of
from curvseg_cli.find.levels import read_levels
from curvseg_cli.find.model import Reader
from curvseg_cli.find.noise import pixel_noise
from curvseg_cli.find.plain import Plain, plain_model
from curvseg_cli.find.survey import Survey, look, overview_block, view_of
from curvseg_cli.find.units import sampled
from curvseg_cli.jit.arrays import Flags, Pixels
from curvseg_cli.remarks import Remark
from curvseg_cli.units import HALF

ALIKE = (
    0.06,
    3.0,
)  # two colours of the border are one within this share of the range, plus so many σ of noise
CLEAR = 0.75  # chance from which the network's word on which part is the ink is taken
LOW_CONFIDENCE = 0.8  # under this there is a warning
UNTRIMMED = 4.0  # odds on the border's commonest colour where edges have shades, as trimming would have shown
GRAIN = 1.25  # spreads; a plain image has no finer detail
CRISP = 0.01  # of plain objects' outline; with less on gentle slopes, only specks misfit, not the edges
SEARCH_CONFIDENCE = (
    0.9,
    0.7,
)  # about the search's mean Dice on real images, with no doubt and with one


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
    crisp_noise: float = math.inf  # that of the pixels, where only specks and blots make the texture
    is_soft: bool = False  # the objects are hardly wider than the blur, which is all their texture
    remarks: tuple[Remark, ...] = ()  # on why the confidence is low


def find_objects(image: Image, sign: int | None) -> Found | None:
    """None if there are none. `sign` is 1 if they are known to be bright, and -1 if dark."""
    if not image.span:
        return None
    noise = pixel_noise(image.values[image.brightness.argmax()], image.missing)
    ground = ground_of(image.values, image.span, ALIKE[0] * image.span + ALIKE[1] * noise)
    if ground and (found := _plain(image, ground, noise, sign)):
        return found
    return _searched(image, noise, sign)


def _searched(image: Image, noise: float, sign: int | None) -> Found | None:
    mix = clearest_mix(image.values, image.brightness)
    values = mixed(image.values, mix)
    if len(mix) > 1 and mix is image.brightness and not (sampled(image.values) % 1).any():
        np.rint(values, out=values)  # the search takes the step between values for their rounding
    grey = Grey.of(values, image.missing, image.gamut)
    seen = search(grey, sign, noise if len(mix) == 1 else pixel_noise(grey.values, image.missing))
    if (levels := seen.levels) is None:
        return None
    remarks, contrast = tuple(doubts(seen, levels)), levels.typical_contrast
    is_crisp = levels.plain and levels.off_edges < CRISP
    return Found(
        Threshold(levels, grey.values.shape, mix),
        levels.model,
        levels.typical,
        SEARCH_CONFIDENCE[bool(remarks)],
        levels.white_noise / contrast,
        levels.block,
        levels.textured,
        is_exact=levels.block > 1 and levels.has_one_contrast,
        mix=None if mix is image.brightness else mix,
        crisp_noise=seen.noise / contrast if is_crisp else math.inf,
        is_soft=levels.edge_width > SOFT_EDGE and levels.misfit <= 2 * SLIGHT,
        remarks=remarks,
    )


def _plain(image: Image, ground: Ground, noise: float, sign: int | None) -> Found | None:
    model, confidence = plain_model(image.values, ground.colour, noise, image.gamut), 1.0
    is_painted = len(image.values) > 1 and not noise  # else its shades may be light on another ground
    if model is None or (model.reach and not (ground.is_sure or is_painted)):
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
        max(GRAIN * model.spread, 1.0),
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
    chance = HALF + float(chances[ink].mean() - chances[~ink].mean()) / 2
    odds = UNTRIMMED if model.spread else 1.0
    return odds * chance / (odds * chance + 1 - chance)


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
