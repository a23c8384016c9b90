"""Scenes with known objects, as cameras, scanners and microscopes might show them.

Every strength is drawn from a wide range, so that real images are among the likely ones. Objects have a
contrast of about 1 on a ground of about 0; which way and in what colour is drawn last.
"""

import math
from typing import NamedTuple

import cv2
import numpy as np

from training import shapes
from training.chance import FINE, SIDE, Chance, blur, reduced
from training.shapes import CANVAS

# px of width, as twice the area over the perimeter, at which the network should see each kind of object:
STROKE_WIDTH = 2.2  # less than for others, as the image itself shows their edges well
BODY_WIDTH = 6.0
LAYOUTS = {
    shapes.scattered: 0.31,
    shapes.cells: 0.08,
    shapes.packed: 0.19,
    shapes.grains: 0.14,
    shapes.figure: 0.17,
    shapes.strokes: 0.07,
    shapes.patches: 0.04,
}
PAGES, GLOWING, EMPTY = 0.22, 0.15, 0.05  # shares of the scenes


class Example(NamedTuple):
    image: np.ndarray  # (SIDE, SIDE, 3)
    truth: np.ndarray  # (SIDE, SIDE): the share of each pixel that is object
    zoom: float  # octaves by which to enlarge the scene for its objects to have the width above


class Subject(NamedTuple):
    """A scene before its surroundings and the camera."""

    truth: np.ndarray
    tone: np.ndarray  # of the objects, and what they do to the ground near them
    clutter: np.ndarray  # what is no object
    width: float  # px
    wanted_width: float
    faintest: float = 1.0  # the contrast that noise must not drown


def example(*seed: int) -> Example:
    chance = Chance(*seed)
    kind = chance.random()
    subject = (
        _page(chance) if kind < PAGES else _glowing(chance) if kind < PAGES + GLOWING else _bodies(chance)
    )
    if chance.often(EMPTY):
        nothing = np.zeros_like(subject.truth)
        subject = subject._replace(truth=nothing, tone=nothing, clutter=nothing, wanted_width=1.0)
    image, truth = _surrounded(chance, _coloured(chance, subject), subject)
    return Example(
        _photographed(chance, image, subject), truth, math.log2(subject.wanted_width / subject.width)
    )


def _width(share: np.ndarray) -> float:
    """Twice the area over the perimeter in px of the scene: a stroke's width, or a disc's radius."""
    sides = sum(float(np.abs(np.diff(share, axis=axis)).sum()) for axis in (0, 1))
    return float(np.clip(2 * share.sum() / (np.pi / 4 * sides + 1) / FINE, 0.3, SIDE / 3))


def _page(chance: Chance) -> Subject:
    """Ink that may fade, on paper with stains, and with the other side showing through."""
    size, write = shapes.any_type_size(chance), chance.pick((shapes.printed, shapes.written))
    ink = write(chance, size)
    if chance.often(0.3):  # a margin, or the end of the text
        ink[chance.integers(CANVAS // 4, CANVAS) :] = 0
    truth, width = reduced(ink), min(_width(ink), size / 6 / FINE)
    fading = chance.log(0.02, 0.25) * chance.field(size * chance.log(0.1, 1))
    tone = truth * np.exp(fading + chance.log(0.02, 0.25) * chance.field(chance.log(1, 3)))
    clutter = np.zeros_like(truth)
    if chance.often(0.6) and truth.any():
        back = blur(reduced(write(chance, size))[:, ::-1].copy(), width * chance.log(0.1, 0.6))
        clutter += chance.uniform(0.12, 0.5) * back * (1 + 0.25 * chance.field(size / 2)).clip(0)
    for _ in range(chance.pick((0, 0, 1, 2))):
        stain = chance.texture(max(size * chance.log(0.4, 4), 12)) - chance.uniform(0, 1.5)
        clutter += chance.log(0.08, 0.7) * (stain * chance.log(0.5, 8)).clip(0, 1)
    if chance.often(0.12):  # a slip that was pasted on
        slip = (
            reduced(shapes.figure(chance) > 0)
            if chance.often(0.3)
            else chance.ramp() > chance.uniform(-0.6, 0.6)
        )
        clutter += chance.log(0.15, 0.9) * slip
    if chance.often(0.2):  # fibres and cracks
        clutter += chance.log(0.08, 0.35) * (1 - 6 * np.abs(chance.field(chance.log(5, 25)))).clip(0)
    if chance.often(0.15):  # ruled or folded
        clutter[chance.integers(SIDE) :: int(size * chance.log(0.6, 6))] += chance.uniform(0.05, 0.3)
    return Subject(
        truth,
        tone + chance.uniform(0.3, 1) * clutter * truth,
        clutter,
        width,
        STROKE_WIDTH,
        min(width, 1) * 0.7,
    )


def _glowing(chance: Chance) -> Subject:
    """Nuclei as fluorescence shows them: soft, thin at their rims, speckled, and of any brightness."""
    radius = chance.log(1.5, 6) if chance.often(0.4) else chance.log(4, 18)
    numbers = shapes.scattered(chance, FINE * radius, least_share=0.04)
    inside, depth = (numbers > 0).astype(np.float32), shapes.depths(numbers) + 0.5
    levels = np.exp(chance.log(0.1, 0.55) * chance.standard_normal(numbers.max() + 1).clip(-2, 2.5))
    glaring = chance.random(len(levels)) < chance.pick((0, 0.02, 0.06, 0.15))
    levels[glaring] *= chance.uniform(1.8, 5, np.count_nonzero(glaring))
    inward = np.minimum(depth / (FINE * radius * chance.uniform(0.3, 1)), 1)
    relief = 1 + chance.uniform(0.2, 0.9) * ((inward * (2 - inward)) ** chance.uniform(0.5, 1) - 0.9)
    tone = reduced(levels.astype(np.float32)[numbers] * relief * inside)
    tone *= np.exp(chance.log(0.03, 0.25) * chance.field(max(radius * chance.log(0.2, 1), 1)))
    if chance.often(0.4):  # bright or dark spots
        spots = np.maximum(
            chance.field(max(radius * chance.log(0.2, 0.6), 1.5)) - chance.uniform(0.6, 1.5), 0
        )
        tone *= np.maximum(1 + chance.uniform(-0.7, 2) * spots, 0.2)
    tone = blur(tone, radius * chance.log(0.03, 0.2))
    tone += chance.log(0.05, 1.2) * blur(tone, radius * chance.log(0.5, 4))
    return Subject(reduced(inside), tone, np.zeros_like(tone), radius, BODY_WIDTH, 0.35)


def _bodies(chance: Chance) -> Subject:
    layout = list(LAYOUTS)[chance.choice(len(LAYOUTS), p=list(LAYOUTS.values()))]
    numbers, hosts = shapes.cells(chance) if layout is shapes.cells else (layout(chance), None)
    inside = (numbers > 0).astype(np.float32)
    truth, width = reduced(inside), _width(inside)
    depth = shapes.depths(numbers) + 0.5
    radii = np.full(numbers.max() + 1, 1.0, np.float32)
    np.maximum.at(radii, numbers[::2, ::2].ravel(), depth[::2, ::2].ravel())
    radius = float(np.median(radii[1:])) / FINE if len(radii) > 1 else width
    spread = (
        chance.log(0.1, 0.7) if layout is shapes.scattered and chance.often(0.6) else chance.log(0.01, 0.25)
    )
    levels = np.exp(spread * chance.standard_normal(len(radii)).clip(-1.7, 2.2)).astype(np.float32)
    if layout is shapes.scattered and chance.often(0.15):  # a few far outshine the others
        levels[chance.random(len(levels)) < chance.log(0.05, 0.5)] *= chance.log(2, 6)
    levels[0] = 0
    tone = reduced(levels[numbers] * _relief(chance, numbers, depth, radii))
    if chance.often(0.65):
        mottle = chance.log(0.03, 0.45) * chance.texture(max(radius * chance.log(0.06, 1.2), 1))
        tone *= np.exp(mottle.clip(-1.5, 1.2)) if chance.often(0.6) else 1 + mottle
    for _ in range(chance.pick((0, 0, 1, 1, 2))):  # a glow, a fringe or a shadow
        glow = blur(tone if chance.often(0.5) else truth, max(width * chance.log(0.05, 1.0), 0.7))
        if chance.often(0.25):
            glow = np.roll(glow, np.rint(chance.normal(0, 0.25 * width, 2)).astype(int), (0, 1))
        strength = chance.uniform(0.1, 0.55) if chance.often(0.5) else -chance.log(0.15, 2.0)
        tone += strength * glow * (1 - truth)
    wanted = STROKE_WIDTH * 1.4 if layout is shapes.strokes else BODY_WIDTH
    clutter = _clutter(chance, radius) * math.exp(-1.7 * spread)
    if layout is shapes.figure and chance.often(0.3):  # blots on the figure and beside it
        blots = blur(reduced(shapes.scattered(chance, FINE * chance.log(3, 14)) > 0), chance.log(0.4, 2.5))
        blots *= chance.uniform(0.12, 0.4) * (1 + 0.2 * chance.field(chance.log(3, 30)))
        tone, clutter = tone - chance.uniform(-0.3, 1) * blots * truth, clutter + blots
    if hosts is not None:
        hosts = blur(reduced(hosts ** chance.uniform(0.5, 1)), chance.log(0.25, 0.5 + radius / 5))
        hosts *= chance.log(0.25, 1.1) * (1 + chance.log(0.05, 0.25) * chance.texture(3 * radius))
        tone, clutter = tone + hosts * truth, clutter + hosts
    elif chance.often(0.15) or (radius < 3 and chance.often(0.5)):  # the haze of all that is out of focus
        haze = blur(truth, min(width, radius) * chance.log(1.5, 10))
        tone += chance.log(0.1, 0.8) * haze / (haze.max() + 1e-6)
    return Subject(truth, tone, clutter, min(width, 1.3 * radius), wanted, math.exp(-spread))


def _relief(chance: Chance, numbers: np.ndarray, depth: np.ndarray, radii: np.ndarray) -> np.ndarray:
    """The brightness within objects: flat, domed, rimmed, hollow, with a core, lit from a side or faceted."""
    inward = np.minimum(depth / radii[numbers], 1)
    dome, relief = np.sqrt(inward * (2 - inward)), np.ones_like(depth)
    if chance.often(0.4):
        relief += chance.uniform(0.2, 0.9) * (dome ** chance.log(0.7, 2) - 0.9)
    if chance.often(0.3):
        rim = np.exp(-depth / max(float(np.median(radii)) * chance.log(0.05, 0.4), 1.5))
        relief *= 1 + chance.uniform(0.2, 0.95) * (1.3 * rim - 1)
        relief *= 1.3
    if chance.often(0.12):
        core = ((inward - chance.uniform(0.15, 0.6)) * chance.log(3, 20)).clip(0, 1)
        relief *= 1 + chance.uniform(-0.75, 1.2) * core
    if chance.often(0.25):
        steps = np.roll(dome * radii[numbers], chance.integers(-2, 3, 2), (0, 1)) - dome * radii[numbers]
        relief *= 1 + chance.uniform(0.1, 0.6) * np.tanh(blur(steps, 1.5) / 2)
    if chance.often(0.15):
        facets = np.ones((CANVAS, CANVAS), np.float32)
        size = max(float(radii[1:].max(initial=1)) * chance.log(0.5, 1.5), 8)
        count, spread = min(int((CANVAS / size) ** 2), 200) + 2, chance.uniform(0.1, 0.5)
        for spot, shape in zip(shapes.places(chance, count), shapes.outlines(chance, count), strict=True):
            shapes.fill(facets, spot + size * shape[:: len(shape) // 3], math.exp(spread * chance.normal()))
        relief *= facets
    if chance.often(0.4):  # seams between objects that touch
        relief *= 1 - chance.uniform(0.2, 0.8) * np.exp(-depth / chance.log(0.7, 2.5))
    return relief


def _clutter(chance: Chance, radius: float) -> np.ndarray:
    """Things out of focus, and dust."""
    clutter = np.zeros((SIDE, SIDE), np.float32)
    if chance.often(0.18):
        other = chance.pick((shapes.scattered, shapes.patches, shapes.strokes))(chance)
        ghosts = blur(reduced(other > 0), max(radius * chance.log(0.3, 1), 1.5))
        clutter += chance.sign() * chance.log(0.05, 0.4) * ghosts
    if radius > 5 and chance.often(0.15):
        dust = reduced(shapes.scattered(chance, FINE * radius * chance.uniform(0.05, 0.14)) > 0)
        clutter += chance.sign() * chance.log(0.1, 0.8) * dust * (chance.field(SIDE / 4) > 0)
    return clutter


def _coloured(chance: Chance, subject: Subject) -> np.ndarray:
    """The subject on a textured ground, grey or in colours of their own."""
    spread = 0.0 if chance.often(0.65) else chance.log(0.05, 2.0)
    hidden = 1 - subject.truth * chance.pick((0, 0.7, 1, 1))
    ink, layers = chance.colour(spread), [subject.clutter * (1 - subject.truth)]
    for _ in range(chance.pick((0, 1, 1, 2))):
        grain = chance.log(1, 60)
        alike = math.exp(-(math.log(grain / (2 * subject.width)) ** 2) / 2)  # and so easily taken for objects
        layers.append(
            chance.log(0.015, 0.36 - 0.2 * alike) * subject.faintest * chance.texture(grain) * hidden
        )
    image = subject.tone[..., None] * ink
    for layer in layers:
        image += layer[..., None] * (ink if chance.often(0.3) else chance.colour(spread))
    if spread:
        tint = np.cross(ink, chance.colour(1.0)).astype(np.float32) / 2
        if chance.often(0.4):  # objects of several colours
            hues = np.tanh(chance.log(0.5, 5) * chance.field(4 * subject.width + 10))
            image += (chance.log(0.1, 1) * hues * subject.tone)[..., None] * tint
        if spread > 0.3 and chance.often(0.5):  # all is rough in brightness, and only the hue tells
            image += (chance.log(0.15, 1.2) * chance.texture(chance.log(1.5, 12)))[..., None] * chance.colour(
                0.15
            )
    return image * chance.sign()


def _surrounded(chance: Chance, image: np.ndarray, subject: Subject) -> tuple[np.ndarray, np.ndarray]:
    """Under uneven light, and with what instruments add: a field of view, an edge, a banner, a scale bar."""
    truth, steps = subject.truth, np.linspace(-1, 1, SIDE, dtype=np.float32)
    if chance.often(0.55):
        bowl = (steps - chance.normal(0, 0.3)) ** 2 + (steps[:, None] - chance.normal(0, 0.3)) ** 2
        light = chance.pick((chance.ramp(), bowl - 0.7, bowl**2 / 3 - 0.3, 0.6 * chance.field(SIDE / 1.5)))
        light = (chance.sign() * light).astype(np.float32)[..., None]
        image = image * np.exp(chance.log(0.03, 0.6) * light.clip(-1.5, 1.5))
        image += chance.sign() * chance.log(0.03, 1.6) * subject.faintest * light

    def cover(share: np.ndarray, level: float) -> None:
        nonlocal image, truth
        image, truth = image + share[..., None] * (np.float32(level) - image), truth * (1 - share)

    def extreme() -> float:
        return chance.sign() * chance.log(0.8, 3.5)

    if subject.width < 12 and chance.often(0.06):
        power, across = chance.pick((2, 2, 4, 20)), chance.uniform(0.8, 1.25)
        distance = (np.abs(steps * across) ** power + np.abs(steps[:, None] / across) ** power) ** (1 / power)
        outside = ((distance - chance.uniform(0.62, 1.1)) * chance.log(4, 80)).clip(0, 1)
        if (truth * (1 - outside)).sum() > 12 * subject.width**2:
            cover(outside, chance.sign() * chance.log(1, 8))
    if chance.often(0.1):
        edge = np.zeros_like(truth)
        edge[: chance.integers(2, 22)], edge[:, : chance.integers(2, 22) * chance.pick((0, 1))] = 1, 1
        cover(np.rot90(edge, chance.integers(4)), extreme())
    if subject.wanted_width == BODY_WIDTH and subject.width > 2.5 and chance.often(0.35):
        level = extreme()
        for _ in range(chance.pick((1, 2, 2))):
            box, marks = _caption(chance)
            if chance.often(0.4):
                cover(box, -level)
            cover(marks, level)
    return image, truth


def _caption(chance: Chance) -> tuple[np.ndarray, np.ndarray]:
    """The box and the marks of a scale bar, a panel's letter or a banner."""
    box, marks = np.zeros((2, CANVAS, CANVAS), np.uint8)
    size, kind, letter = 4 * int(chance.log(3, 12)), chance.random(), chance.pick("abcdefABCDEF")
    if kind < 0.35:
        text = chance.pick((f"({letter})", f"({letter})", f"{letter})", letter))
    elif kind < 0.88:
        text = f"{chance.pick((1, 2, 5))}{'0' * chance.integers(3)} {chance.pick('nnum')}m"
    else:
        text, size = shapes.words(chance, 50), size // 8 * 4 + 4
    text = shapes.line_of_print(chance.pick(shapes.FONTS), size, text)
    if 0.35 <= kind < 0.88:
        text = np.pad(text, ((0, 0), (int(size * chance.uniform(0, 0.7)),) * 2))
        bar = np.full((max(int(size * chance.log(0.06, 0.35)), 2), text.shape[1]), 255, np.uint8)
        text = np.vstack((text * chance.often(0.85), bar)[:: chance.sign()])
    text = np.pad(text, 4)[:, : CANVAS - 40]
    top, left = (
        chance.pick((gap, CANVAS - side - gap))
        for side, gap in zip(text.shape, chance.integers(1, 24, 2), strict=True)
    )
    place = np.s_[top : top + len(text), left : left + text.shape[1]]
    marks[place] = text
    box[place if kind < 0.88 else np.s_[top:] if top > SIDE else np.s_[: top + len(text)]] = 255
    return reduced(box) / 255, reduced(marks) / 255


def _photographed(chance: Chance, image: np.ndarray, subject: Subject) -> np.ndarray:
    """Blur, sharpening, noise, clipping and a tone curve."""
    image = blur(image.astype(np.float32), chance.log(0.25, float(np.clip(0.35 * subject.width, 0.6, 3))))
    if chance.often(0.12):
        image += chance.uniform(0.3, 1.5) * (image - blur(image, chance.log(0.8, 3)))
    most = min(0.1 * subject.width + 0.07, 0.8) * subject.faintest
    noise = chance.often(0.93) * chance.log(0.004, most) * chance.field(chance.pick((1, 1, 1, 1.4, 2)))
    if chance.often(0.25):
        noise *= 0.4 + subject.truth
    image += noise[..., None]
    if np.ptp(image[0, 0]) > 1e-4 and chance.often(0.5):
        image += chance.log(0.003, most / 2) * chance.standard_normal(image.shape, np.float32)
    if chance.often(0.1):  # hot pixels, or a few photons
        image[chance.random((SIDE, SIDE)) < chance.log(0.0003, 0.04)] = chance.sign() * chance.log(0.5, 5)
    if chance.often(0.12):  # few shades
        step = chance.log(0.01, 0.15) * subject.faintest
        image = np.rint(image / step) * step
    low, high = cv2.minMaxLoc(image.reshape(SIDE, -1))[:2]
    if chance.often(0.2):
        image = image.clip(-chance.log(1, 3), chance.log(1, 3))
    if chance.often(0.25):
        image = ((image - low) / (high - low + 1e-9) + 0.1).clip(0.01) ** chance.log(0.6, 1.6)
    return image.astype(np.float32)
