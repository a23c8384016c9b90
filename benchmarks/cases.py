"""Generated shapes in several versions, with their exact outlines."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import affinity

from sample_images.drawing import glyphs, people, scenes
from sample_images.drawing.raster import Plane, blurred, coverage, eight_bit

SIDE = 300  # px; half the samples' size, so that details come near the size of a pixel
TURN = 7  # degrees, so that no edge lies on the pixel grid
BUDGET_TOLERANCE = 0.5  # px


class Version(NamedTuple):
    background: float = 0.0  # of the full grey range, as are the next two
    contrast: float = 1.0
    noise: float = 0.0
    lens: float = 0.0  # px
    rounded: bool = False
    shaded: bool = False


VERSIONS = {
    "clean": Version(),
    "binary": Version(rounded=True),
    "blurred": Version(0.1, 0.8, lens=2.0),
    "noisy": Version(0.25, 0.5, noise=0.075),
    "faint": Version(0.42, 0.16, noise=0.08),
    "shaded": Version(0.3, 0.6, noise=0.008, shaded=True),
}


class Case(NamedTuple):
    version: str
    truth: shapely.Geometry
    budget: int  # vertices that Douglas–Peucker needs for the truth
    pixels: NDArray[np.uint8]
    levelled: Plane  # the pixels with the true light and levels taken out: background 0, object 1


def _gear() -> shapely.Geometry:
    tooth = shapely.Polygon([(300, 260), (490, 268), (555, 284), (555, 316), (490, 332), (300, 340)])
    teeth = [affinity.rotate(tooth, angle, (300, 300)) for angle in np.arange(11) * 360 / 11]
    wheel = shapely.union_all([shapely.Point(300, 300).buffer(200, 128), *teeth])
    return wheel - shapely.Point(300, 300).buffer(80, 128) - shapely.box(280, 195, 320, 300)


def _pebbles() -> shapely.Geometry:
    random = np.random.RandomState(3)
    places = [(x, y) for x in (130, 300, 470) for y in (130, 300, 470)]
    radii = random.permutation(np.geomspace(16, 66, len(places)))
    pebbles = [scenes.blob(random, *at, radius, 0.25) for at, radius in zip(places, radii, strict=True)]
    return shapely.MultiPolygon(pebbles)


SHAPES = (glyphs.true_kanji, people.couple, glyphs.letter_s, _gear, _pebbles)


def vertices(shape: shapely.Geometry) -> int:
    rings = shapely.get_rings(shapely.get_parts(shape))
    return int(shapely.get_num_coordinates(rings).sum()) - len(rings)


def cases(short: bool) -> Iterator[Case]:
    for seed, draw in enumerate(SHAPES[:1] if short else SHAPES):
        scale = SIDE / scenes.SIZE
        upright = affinity.scale(draw(), scale, scale, origin=(0, 0))
        truth = affinity.rotate(upright, TURN, (SIDE / 2, SIDE / 2))
        exact, budget = coverage(truth, SIDE, SIDE), vertices(truth.simplify(BUDGET_TOLERANCE))
        for name, version in VERSIONS.items():
            yield Case(name, truth, budget, *_exposed(exact, version, np.random.RandomState(seed)))


def mean_scores(
    scored: Callable[[Case], Iterator[tuple[str, float, tuple[float, ...]]]], short: bool
) -> dict[tuple[str, str, float], NDArray[np.float64]]:
    """Over the shapes, for each version, method and setting."""
    scores = defaultdict(list)
    for case in cases(short):
        for method, setting, score in scored(case):
            scores[case.version, method, setting].append(score)
    return {key: np.mean(values, axis=0) for key, values in scores.items()}


def _exposed(
    plane: Plane, version: Version, random: np.random.RandomState
) -> tuple[NDArray[np.uint8], Plane]:
    plane = plane.round() if version.rounded else plane
    plane = blurred(plane, version.lens) if version.lens else plane
    light = scenes.lamp(SIDE) if version.shaded else 1.0
    grey = light * (version.background + version.contrast * plane)
    pixels = eight_bit(grey + random.normal(0, version.noise, plane.shape))
    return pixels, (pixels / 255 / light - version.background) / version.contrast
