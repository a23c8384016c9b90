"""What the objects of a scene are. Each layout numbers them from 1, on a canvas FINE times as large."""

import functools
import math
from pathlib import Path

import cv2
import matplotlib
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from training.chance import FINE, SIDE, Chance, blur

CANVAS = FINE * SIDE
SHIFT = 4  # bits of a coordinate that OpenCV takes as its fraction
FONT_FOLDER = Path(matplotlib.get_data_path()) / "fonts/ttf"
FONTS = (
    *(f"DejaVu{name}" for name in ("Sans", "Sans-Bold", "Serif", "Serif-Bold", "Serif-Italic", "SansMono")),
    *(f"STIXGeneral{name}" for name in ("", "Bol", "Italic", "BolIta")),
    *("cmr10", "cmb10", "cmss10", "cmtt10"),
)
LETTERS = "aaabcddeeeefghhiiijklmnnnooopqrrsssttttuuvwxyzABCDEFGHKMNOPQRSTW0123456789&,."
ANGLES = np.linspace(0, 2 * np.pi, 40, endpoint=False)


def blank() -> np.ndarray:
    return np.zeros((CANVAS, CANVAS), np.int32)


def fill(canvas: np.ndarray, points: np.ndarray, number: int) -> None:
    """The polygon through some complex points."""
    corners = np.rint(points.view(np.float64).reshape(-1, 2) * 2**SHIFT).astype(np.int32)
    cv2.fillPoly(canvas, [corners], number, shift=SHIFT)


def outlines(chance: Chance, count: int, roundish: bool = False) -> np.ndarray:
    """(count, n) complex points round the origin, of one family and with a short radius of about 1."""
    kind, angles = chance.random() * (0.7 if roundish else 1), ANGLES
    if kind < 0.55:  # discs, ellipses and blobs
        orders = np.arange(2, 8)
        heights = chance.log(0.005, 0.25) * chance.standard_normal((count, 6, 1)) / orders[:, None] ** 0.8
        waves = np.cos(orders[:, None] * angles + chance.uniform(0, 7, (count, 6, 1)))
        points = np.exp((heights * waves).sum(axis=1) + 1j * angles)
    elif kind < 0.85:  # crystals and shards
        angles = np.linspace(0, 2 * np.pi, chance.pick((3, 4, 4, 5, 6, 6, 8)), endpoint=False) + np.pi / 4
        wobble = chance.log(0.01, 0.25) * chance.standard_normal((2, count, len(angles)))
        points = 1.1 * np.exp(0.6 * wobble[0] + 1j * (angles + wobble[1]))
    else:  # rods, which may be bent
        half = chance.uniform(0.5, 4) * chance.uniform(0.6, 1.2, (count, 1))
        points = np.exp(1j * angles) + half * np.tanh(3 * np.cos(angles))
        points = points + 1j * chance.normal(0, 0.04, (count, 1)) * points.real**2
    stretch = chance.log(1, 1.3 if roundish or chance.often(0.5) else 3.5) ** chance.uniform(
        0.3, 1, (count, 1)
    )
    turns = chance.uniform(0, 7) + chance.pick((0.2, 3, 3)) * chance.standard_normal((count, 1))
    return (points.real * stretch + 1j * points.imag) * np.exp(1j * turns)


def places(chance: Chance, count: int) -> np.ndarray:
    return chance.uniform(0, CANVAS, count) + 1j * chance.uniform(0, CANVAS, count)


def scattered(chance: Chance, radius: float | None = None, least_share: float = 0.01) -> np.ndarray:
    """From one object to a crowd: apart, touching or in clumps."""
    radius = radius or FINE * (chance.log(0.8, 3) if chance.often(0.15) else chance.log(3, 45))
    count = int(
        np.clip(chance.log(least_share, 1.5) * CANVAS**2 / (np.pi * radius**2), chance.integers(1, 6), 500)
    )
    radii = radius * np.exp(chance.log(0.03, 0.45) * chance.standard_normal(count))
    shapes, spots = (
        outlines(chance, count, roundish=least_share > 0.01 and chance.often(0.4)),
        places(chance, count),
    )
    spots[0] = 0.5 * spots[0] + 0.25 * CANVAS * (1 + 1j)
    reach = radii * np.abs(shapes).mean(axis=1)
    gap, clumping = chance.pick((0.7, 0.9, 1.0, 1.1, 1.3)), chance.pick((0, 0, 0.3, 0.9))
    canvas, kept = blank(), 0
    for index in range(count):
        spot = spots[index]
        if kept and chance.often(clumping):
            other = chance.integers(kept)
            spot = spots[other] + 1.01 * gap * (reach[other] + reach[index]) * np.exp(7j * chance.random())
        if (np.abs(spots[:kept] - spot) >= gap * (reach[:kept] + reach[index])).all():
            spots[kept], reach[kept], kept = spot, reach[index], kept + 1
            fill(canvas, spot + radii[index] * shapes[index], kept)
    return canvas


def _lattice(chance: Chance, pitch: float, jitter: float) -> np.ndarray:
    steps = np.arange(-(reach := int(CANVAS / pitch) + 2), reach + 1)
    second = np.exp(1j * np.pi / chance.pick((3, 3, 2)))
    spots = (steps + chance.random() + second * (steps[:, None] + chance.random())).ravel()
    spots = spots + jitter * (chance.standard_normal(len(spots)) + 1j * chance.standard_normal(len(spots)))
    spots = pitch * spots * np.exp(7j * chance.random())
    return spots[np.maximum(abs(spots.real), abs(spots.imag)) < CANVAS / 2 + pitch] + CANVAS / 2 * (1 + 1j)


def _flakes(chance: Chance, count: int) -> np.ndarray:
    """Outlines like those of `outlines`, with a few blunt corners."""
    corners = chance.integers(5, 10)
    angles = 2 * np.pi * (np.arange(corners) + 0.3 * chance.standard_normal((count, corners))) / corners
    return np.exp(
        0.15 * chance.standard_normal(angles.shape) + 1j * (angles + chance.uniform(0, 7, (count, 1)))
    )


def cells(chance: Chance) -> tuple[np.ndarray, np.ndarray]:
    """Nuclei, and how many of the pale flakes that hold them lie on each other."""
    radius, count = FINE * chance.log(0.7, 5.5), int(chance.log(6, 120))
    size = radius * chance.uniform(3.5, 9)
    count = min(count, int(0.4 * (CANVAS / size) ** 2) + 2)
    spots, clumping = places(chance, count), chance.uniform(0, 0.9)
    canvas, layers, flakes = blank(), np.zeros((4, CANVAS, CANVAS), np.float32), _flakes(chance, count)
    for index, shape in enumerate(outlines(chance, count, roundish=True)):
        if index and chance.often(clumping):
            spots[index] = spots[chance.integers(index)] + size * chance.uniform(0.6, 1.8) * np.exp(
                7j * chance.random()
            )
        middle = spots[index] + 0.15 * size * complex(*chance.normal(size=2))
        fill(
            layers[index % 4],
            middle + size * chance.uniform(0.7, 1.2) * flakes[index],
            chance.uniform(0.5, 1),
        )
        fill(canvas, spots[index] + radius * chance.uniform(0.8, 1.2) * shape, index + 1)
    return canvas, layers.sum(axis=0)


def _in_colony(chance: Chance, spots: np.ndarray, radius: float) -> np.ndarray:
    """Which spots lie in an oval, or in its wall if it is hollow."""
    apart = (spots - places(chance, 1) / 3 - CANVAS / 3 * (1 + 1j)) * np.exp(7j * chance.random())
    distances, size = (
        np.hypot(apart.real / chance.uniform(1, 2.5), apart.imag),
        chance.uniform(0.1, 0.3) * CANVAS,
    )
    return (distances < size) & (distances > (size - radius * chance.uniform(2, 6)) * chance.often(0.35))


def packed(chance: Chance) -> np.ndarray:
    """A layer or a heap of like objects, which fill most of the frame."""
    radius, is_heap = (
        FINE * (chance.log(3.5, 55) if chance.often(0.8) else chance.log(1.0, 3.5)),
        chance.often(0.3),
    )
    spacing = chance.uniform(0.92, 1.25) if chance.often(0.88) or radius > 12 * FINE else chance.log(1.25, 3)
    spots = _lattice(chance, 2 * radius * spacing, chance.log(0.01, 0.08) + 0.2 * is_heap)
    if radius < 3.5 * FINE:  # a colony
        spots = spots[_in_colony(chance, spots, radius)]
    elif chance.often(0.4):
        bare = chance.field(chance.uniform(0.3, 1) * SIDE)
        rows, columns = (np.clip(z / FINE, 0, SIDE - 1).astype(int) for z in (spots.imag, spots.real))
        spots = spots[bare[rows, columns] < chance.uniform(0, 1.3)]
    spots = chance.permutation(spots[chance.random(len(spots)) > chance.log(0.005, 0.15)])
    canvas, shapes = blank(), outlines(chance, len(spots), roundish=not is_heap)
    sizes = radius * np.exp(chance.log(0.02, 0.12) * chance.standard_normal(len(spots)))
    for number, (spot, shape, size) in enumerate(zip(spots, shapes, sizes, strict=True), 1):
        fill(canvas, spot + size * shape / np.abs(shape).mean() ** (not is_heap), number)
    return canvas


def grains(chance: Chance) -> np.ndarray:
    """Cells with channels between them, as in an alloy or a tissue. Some have grown together."""
    pitch = FINE * chance.log(8, 50)
    spots = _lattice(chance, pitch, chance.uniform(0.08, 0.45))
    seeds = np.ones((CANVAS, CANVAS), np.uint8)
    seeds[tuple(np.clip(z, 0, CANVAS - 1).astype(int) for z in (spots.imag, spots.real))] = 0
    cells = cv2.distanceTransformWithLabels(seeds, cv2.DIST_L2, 5)[1].astype(np.float32)
    if chance.often(0.7):
        rows, columns = np.indices(cells.shape, np.float32)
        bends = (chance.uniform(0.03, 0.12) * pitch * chance.field(pitch / 2, CANVAS) for _ in "xy")
        cells = cv2.remap(cells, columns + next(bends), rows + next(bends), 0, None, cv2.BORDER_REFLECT)
    if chance.often(0.5):
        cells = (cells * 0.618034 % 1 * chance.integers(4, 12)).astype(np.uint8)
    depth = depths(cells)
    channel = pitch * chance.uniform(0.03, 0.17) * np.exp(chance.log(0.05, 0.6) * chance.field(pitch, CANVAS))
    inside = blur((depth > channel + 0.6).astype(np.float32), pitch * chance.uniform(0.02, 0.09)) > 0.55
    if inside.mean() > 0.82:  # the channels would pass for the objects
        return grains(chance)
    if chance.often(0.5):  # small ones in the channels
        small = max(pitch * chance.uniform(0.03, 0.07), 1.5)
        room = cv2.distanceTransform((~inside).astype(np.uint8), cv2.DIST_L2, 3) > 2 * small
        dots = blank()
        for spot in places(chance, 300):
            if room[int(spot.imag), int(spot.real)]:
                fill(dots, spot + small * chance.uniform(0.6, 1.2) * np.exp(1j * ANGLES[::4]), 1)
        inside |= dots > 0
    return pieces(inside)


def patches(chance: Chance) -> np.ndarray:
    """Islands, pores and cracks, as where noise passes a level."""
    grain = FINE * chance.log(5, 60)
    relief = chance.field(grain, CANVAS) + chance.log(0.05, 0.5) * chance.field(grain / 3, CANVAS)
    if chance.often(0.25):
        return pieces(np.abs(relief) < chance.log(0.05, 0.25))
    return pieces(relief > np.quantile(relief[::8, ::8], chance.uniform(0.62, 0.96)))


def figure(chance: Chance) -> np.ndarray:
    """One large thing: a few letters, a part with holes, a silhouette or a fibre across the frame."""
    canvas, kind, middle = blank(), chance.random(), CANVAS / 2 * (1 + 1j)
    if kind < 0.35:
        page, count = Image.new("L", (CANVAS, CANVAS)), chance.pick((1, 1, 2, 3))
        font = _font(chance.pick(FONTS), int(CANVAS * chance.uniform(0.4, 1.0) / count**0.5) // 8 * 8)
        ImageDraw.Draw(page).text((CANVAS / 2,) * 2, _word(chance, count), 255, font, "mm")
        if chance.often(0.3):  # trimmed to its ink
            return pieces(np.asarray(page.crop(page.getbbox()).resize(page.size)) > 127)
        return pieces(np.asarray(page.rotate(chance.pick((0, 0, chance.uniform(0, 90))))) > 127)
    if kind < 0.45:
        band = np.array([-2 - 1j, 2 - 1j, 2 + 1j, -2 + 1j]) * np.exp(0.1 * chance.standard_normal(4))
        band = CANVAS * (band.real + 1j * chance.uniform(0.04, 0.25) * band.imag)
        fill(canvas, middle + band * np.exp(7j * chance.random()), 1)
        return canvas
    radius = CANVAS * chance.uniform(0.12, 0.36)
    shape = outlines(chance, 1)[0]
    fill(canvas, middle + 1.2 * radius * shape / np.abs(shape).max(), 1)
    for limb in outlines(chance, chance.pick((0, 0, 2, 6))):
        spot = middle + radius * np.exp(7j * chance.random())
        fill(canvas, spot + radius * chance.uniform(0.2, 0.7) * limb / np.abs(limb).max(), 1)
    if kind < 0.65:
        pitch = radius * chance.log(0.2, 1.0)
        size, depth = pitch * chance.uniform(0.15, 0.38), depths(canvas) * canvas
        for spot in _lattice(chance, pitch, chance.pick((0, 0.1))):
            if (
                depth[int(np.clip(spot.imag, 0, CANVAS - 1)), int(np.clip(spot.real, 0, CANVAS - 1))]
                > 1.4 * size
            ):
                fill(canvas, spot + size * np.exp(1j * ANGLES), 0)
    return canvas


def strokes(chance: Chance) -> np.ndarray:
    """Worms, fibres, and the lines of a drawing."""
    canvas, width = blank(), FINE * chance.log(0.8, 9)
    if chance.often(0.2):  # rings or a grating
        rows, columns = np.indices(canvas.shape, np.float32)
        far = chance.pick((0.3, 0.3, 30)) * CANVAS * np.exp(7j * chance.random()) + CANVAS / 2 * (1 + 1j)
        distances, pitch = np.hypot(columns - far.real, rows - far.imag), width * chance.log(2.1, 6)
        reach = chance.integers(1, 6) * pitch if abs(far) < 2 * CANVAS else np.inf
        return pieces((distances % pitch > pitch - width) & (distances < reach))
    length, curl = chance.log(8, 80) * width, chance.log(0.02, 0.5)
    for number, spot in enumerate(places(chance, int(chance.log(2, 4 + 80 / width))), 1):
        heading = chance.uniform(0, 7) + np.cumsum(
            np.convolve(chance.normal(0, curl, 38), np.ones(7) / 4, "valid")
        )
        steps = np.exp(1j * heading)
        spine = spot + length / 32 * (np.cumsum(steps) - steps[:16].sum())
        side = 0.5j * width * chance.uniform(0.7, 1.2) * steps * np.sin(np.linspace(0.1, 3.04, 32)) ** 0.3
        fill(canvas, np.concatenate((spine + side, (spine - side)[::-1])), number)
    return canvas


def _word(chance: Chance, length: int) -> str:
    return "".join(LETTERS[index] for index in chance.integers(len(LETTERS), size=length))


@functools.cache
def _font(name: str, size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(FONT_FOLDER / f"{name}.ttf", size, layout_engine=ImageFont.Layout.BASIC)


@functools.cache
def _letter(name: str, size: int, letter: str) -> np.ndarray:
    box = Image.new("L", (max(round(_font(name, size).getlength(letter)), 1), round(1.3 * size)))
    ImageDraw.Draw(box).text((0, size), letter, 255, _font(name, size), "ls")
    return np.asarray(box)


def words(chance: Chance, length: int) -> str:
    return "".join(" " if chance.often(0.15) else letter for letter in _word(chance, length))


def line_of_print(name: str, size: int, text: str) -> np.ndarray:
    """Its ink, from 0 to 255."""
    return np.hstack([_letter(name, size, letter) for letter in text])


def any_type_size(chance: Chance) -> int:
    """In px of the canvas: from print that is only a grey band, to headlines."""
    return round(
        1.15 ** round(math.log(chance.log(7, 24) if chance.often(0.2) else chance.log(24, 130), 1.15))
    )


def printed(chance: Chance, size: int) -> np.ndarray:
    """Lines of type, as the share of ink in each pixel."""
    page, name = np.zeros((CANVAS + 3 * size, CANVAS), np.uint8), chance.pick(FONTS)
    leading, filled = round(size * chance.uniform(1.0, 1.9)), chance.pick((1, 1, 0.8, 0.4))
    for top in range(chance.integers(leading), CANVAS + size, leading):
        if chance.often(filled):
            line = line_of_print(
                name, size, words(chance, int(2.6 * CANVAS / size * chance.log(filled**2, 1)) + 1)
            )
            left = chance.integers(CANVAS // 2) * (filled < 1)
            part = page[top : top + len(line), left : left + line.shape[1]]
            np.maximum(part, line[:, : part.shape[1]], out=part)
    ink = blur(page[size : size + CANVAS].astype(np.float32) / 255, size * chance.log(0.005, 0.03))
    if size > 24 and chance.often(0.6):  # worn or heavily inked
        ink = (3 * (ink * (1 + 0.15 * chance.field(size / 8, CANVAS)) - chance.uniform(0.05, 0.4))).clip(0, 1)
    return ink


def written(chance: Chance, size: int) -> np.ndarray:
    """The same for handwriting: loops from a pen that sways as it moves on."""
    page, slant = np.zeros((2 * CANVAS, 2 * CANVAS), np.uint8), chance.uniform(-0.2, 0.9)
    nib, height = max(size * chance.log(0.04, 0.2), 1), size * chance.uniform(0.3, 0.6)
    broad, filled = chance.pick((0, 0.7)), chance.pick((1, 0.9, 0.5))
    for base in np.arange(chance.uniform(0, size), 2 * CANVAS + size, size * chance.uniform(2.2, 4.5)):
        left = -chance.uniform(0, 4 * size)
        while left < 2 * CANVAS:
            sways = chance.integers(3, 14)
            phase = np.linspace(0, sways, 10 * sways)
            tall, loop = (
                np.interp(phase, np.arange(sways + 1), z) for z in chance.normal(size=(2, sways + 1))
            )
            up = height * (np.sin(2 * np.pi * phase) * (1 + 0.5 * tall**2) + 0.3 * tall**3)
            on = left + 1.3 * height * (phase + 0.3 * (loop + 0.5) * np.cos(2 * np.pi * phase)) + slant * up
            left = on[-1] + height * chance.uniform(1, 4)
            for shift in {0, broad * nib} if chance.often(filled) else ():
                points = np.rint(np.column_stack((on + shift, base - up)) * 2**SHIFT).astype(np.int32)
                cv2.polylines(page, [points], False, 255, round(nib), shift=SHIFT)
    return cv2.resize(page, (CANVAS, CANVAS), interpolation=cv2.INTER_AREA).astype(np.float32) / 255


def pieces(inside: np.ndarray) -> np.ndarray:
    return cv2.connectedComponents(inside.astype(np.uint8))[1]


def depths(numbers: np.ndarray) -> np.ndarray:
    """How many px of the canvas each pixel lies from the nearest border between two numbers."""
    inner = np.ones(numbers.shape, np.uint8)
    inner[1:] &= numbers[1:] == numbers[:-1]
    inner[:, 1:] &= numbers[:, 1:] == numbers[:, :-1]
    return np.minimum(cv2.distanceTransform(inner, cv2.DIST_L2, 3), CANVAS)
