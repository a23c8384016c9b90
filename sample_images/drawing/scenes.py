"""The five images, each with its true outline."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from sample_images.drawing import glyphs, people
from sample_images.drawing.pen import finished
from sample_images.drawing.raster import Plane, blurred, coverage, eight_bit

SIZE = 600  # px; the paper's
BLOB_POINTS = 120  # vertices of a blob's outline
BLOB_WAVES = np.array([2, 3, 4, 5])  # lobes of the waves that dent a blob

# x, y and radius in px, and grey: under one half on the background and over it on the letter.
BLOTCHES = (
    (104, 150, 46, 0.34),
    (330, 186, 30, 0.30),
    (486, 268, 42, 0.36),
    (236, 392, 38, 0.32),
    (470, 490, 30, 0.26),
    (78, 372, 24, 0.24),
    (214, 262, 27, 0.70),
    (410, 372, 24, 0.72),
)
SPECKS = 110
SPECK_RADII = (1.2, 3.6)  # px; a force of 100 rests on the larger ones, and a force of 30 on none
SPECK_CLEARANCE = 9.0  # px from the letter and from each other, so that they add up to no larger obstacle
LETTER_NOISE = 0.09  # standard deviation, of the full grey range

PARTICLES = 80
PARTICLE_RADII = (6.0, 30.0)  # px
PARTICLE_CLEARANCE = 7.0  # px between particles and to the border
PARTICLE_CONTRAST = (0.75, 1.0)  # of the brightest
PARTICLE_LENS = 0.8  # px
PARTICLE_NOISE = 0.012


class Scene(NamedTuple):
    pixels: NDArray[np.uint8]
    truth: shapely.Geometry


def white_on_black(shape: shapely.Geometry) -> Scene:
    return Scene(eight_bit(coverage(shape, SIZE, SIZE)), shape)


def damaged_s() -> Scene:
    random, letter = np.random.RandomState(1), glyphs.letter_s()  # this generator's stream never changes
    grey = coverage(letter, SIZE, SIZE)
    for x, y, radius, shade in BLOTCHES:
        stain = blurred(coverage(blob(random, x, y, radius, 0.3), SIZE, SIZE), 2.0)
        grey = np.maximum(grey, shade * stain) if shade < 0.5 else np.minimum(grey, 1 - (1 - shade) * stain)
    specks = scattered(random, random.uniform(*SPECK_RADII, SPECKS), SPECK_CLEARANCE, letter.boundary)
    grey += coverage(shapely.MultiPolygon(specks), SIZE, SIZE) * (1 - 2 * grey.round())
    return Scene(eight_bit(grey + random.normal(0, LETTER_NOISE, grey.shape)), letter)


def particles() -> Scene:
    """Lit from the top left, where the background is brighter than the particles at the bottom right."""
    random, (least, most) = np.random.RandomState(2), PARTICLE_RADII
    radii = least * (most / least) ** np.linspace(1, 0, PARTICLES) ** 1.4
    grains = [finished(grain) for grain in scattered(random, radii, PARTICLE_CLEARANCE, shapely.Point())]
    glow = sum(random.uniform(*PARTICLE_CONTRAST) * coverage(grain, SIZE, SIZE) for grain in grains)
    grey = lamp(SIZE) * (0.42 + 0.55 * blurred(glow, PARTICLE_LENS))
    return Scene(eight_bit(grey + random.normal(0, PARTICLE_NOISE, grey.shape)), shapely.MultiPolygon(grains))


def lamp(size: int) -> Plane:
    """Light that falls from 1 near the top left corner to a third at the bottom right."""
    y, x = np.ogrid[0 : 1 : size * 1j, 0 : 1 : size * 1j]
    return 0.28 + 0.72 * np.exp(-((x - 0.2) ** 2 + (y - 0.15) ** 2) / 0.45)


def blob(random: np.random.RandomState, x: float, y: float, radius: float, dents: float) -> shapely.Polygon:
    """A pebble. `dents` is the largest share of the radius that its waves add or take."""
    angles = np.linspace(0, 2 * np.pi, BLOB_POINTS, endpoint=False)
    heights = random.uniform(0.3, 1, len(BLOB_WAVES)) / BLOB_WAVES**1.5
    waves = np.cos(np.outer(angles, BLOB_WAVES) + random.uniform(0, 2 * np.pi, len(BLOB_WAVES)))
    reach = radius * (1 + dents * waves @ heights / heights.sum())
    return shapely.Polygon(np.column_stack((x + reach * np.cos(angles), y + reach * np.sin(angles))))


def scattered(
    random: np.random.RandomState, radii: Plane, clearance: float, obstacle: shapely.Geometry
) -> list[shapely.Polygon]:
    """A blob for each radius, clear of the obstacle, the border and each other."""
    taken = [obstacle, shapely.box(0, 0, SIZE, SIZE).boundary]
    blobs: list[shapely.Polygon] = []
    while len(blobs) < len(radii):
        candidate = blob(random, *random.uniform(0, SIZE, 2), radii[len(blobs)], 0.25)
        if not shapely.dwithin(candidate, taken + blobs, clearance).any():
            blobs.append(candidate)
    return blobs


SCENES: dict[str, Callable[[], Scene]] = {
    "kanji": lambda: white_on_black(glyphs.kanji()),
    "noisy-s": damaged_s,
    "silhouette": lambda: white_on_black(people.couple()),
    "true-kanji": lambda: white_on_black(glyphs.true_kanji()),
    "particles": particles,
}
