"""Finding objects like those of some examples. docs/examples.md describes the method."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from curvseg_cli.errors import InputError
from curvseg_cli.find.features import SHAPES, features
from curvseg_cli.find.levels import Levels
from curvseg_cli.find.noise import pixel_noise
from curvseg_cli.find.objects import LOW_CONFIDENCE, Found, Image, find_objects, surveyed
from curvseg_cli.find.perceptron import chances_of
from curvseg_cli.find.planes import Scaling
from curvseg_cli.find.survey import Survey, view_of
from curvseg_cli.find.units import Units, sampled
from curvseg_cli.jit.arrays import Pixels
from curvseg_cli.raster.blur import blur
from curvseg_cli.raster.resample import widened
from curvseg_cli.read.picture import Picture
from curvseg_cli.remarks import Remark
from curvseg_cli.units import HALF

OPPONENTS = np.array([[1, 1, 1], [3, -3, 0], [1.5, 1.5, -3]], np.float32) / 3  # grey and two hues
LEAST_NOISE = 0.01  # of an image's standard deviation, so that two images without noise have a ratio
UNLIKE = (0.1, 0.28)  # strangeness times doubt at which trust in the examples begins to fall, and ends
USUAL = 0.85  # distance of an image that is as the examples; their samples, which seek out edges, have 1
LEAST_DOUBT = 0.05  # of the Dice, as a perceptron is sure of much that it has never seen
EMPTY = 0.85  # the confidence that an image has no object, if none is seen
UNLIKELY = 0.2  # lesser chances are not added up, as a wide ground would outweigh the objects
PROBES = 20_000  # pixels of a view, at most, that are held against the examples
LEAST_PROBES = 10  # fewer, of objects, are stray pixels
RIDGE = 0.02  # added to each feature's variance, as few examples understate it
HAIRLINE = 1.4  # times the chances of lines that are learned at full size, so that diagonal pixels join
REACH = 1.5  # px of the view; the σ within which the image's own edge may move the one that was learned
SURE = 0.04  # a chance that is this near to 0 or 1 after that blur overrules the image


class Exposure(NamedTuple):
    """Of an image's grey, in the file's units."""

    mean: float
    spread: float
    noise: float

    @classmethod
    def of(cls, image: Pixels, units: Units) -> "Exposure":
        grey = sampled(image).mean(axis=0)
        spread = units.scale * (float(grey.std()) or units.high - units.low or 1.0)
        noise = units.scale * pixel_noise(image[len(image) // 2]) + LEAST_NOISE * spread
        return cls(units.in_file(grey.mean()), spread, noise)


class Cloud(NamedTuple):
    """Where some pixels' features lie. Of others, a `share` must lie as near for them to be alike."""

    mean: Pixels
    whitening: Pixels
    share: float

    @classmethod
    def of(cls, shapes: Pixels, share: float) -> "Cloud":
        scatter = np.cov(shapes, bias=True) + RIDGE * np.eye(len(shapes))
        cloud = cls(shapes.mean(axis=1, keepdims=True), np.linalg.inv(np.linalg.cholesky(scatter)), share)
        return cloud._replace(whitening=cloud.whitening / (cloud.distance(shapes) + RIDGE) ** 0.5)

    def distance(self, shapes: Pixels) -> float:
        """Mahalanobis's, squared, and about 1 for the cloud's own."""
        return float(np.quantile(((self.whitening @ (shapes - self.mean)) ** 2).sum(axis=0), self.share))


@dataclass(frozen=True)
class Lesson:
    """What was learned from the examples. Small, and can be pickled."""

    key: str  # changes with all that it was learned from
    channels: frozenset[int]  # 1 if an example is grey, and 3 if one has colours
    block: float  # px of an image that a pixel of its view is wide
    grain: float  # the same of the view that the network sees
    speck: float  # px; detail of this size is small beside even the smallest objects
    exposure: Exposure
    warnings: tuple[str, ...]
    layers: tuple[Pixels, ...] = ()  # of the perceptron
    usual: tuple[Cloud, ...] = ()  # of the ground, of objects, and of an image without any
    snaps: bool = True  # whether the examples' outlines lie on the image's own edges
    dice: tuple[float, ...] = ()  # of each example

    def misfit(self, picture: Picture) -> str | None:
        """A file with red, green and blue may happen to show nothing but grey, and then fits any examples."""
        if picture.colour is not None and 3 not in self.channels:
            return "it has colours, but the examples of --like are grey: --channel grey reads all alike"
        if picture.colour is None and 1 not in self.channels and len(list(picture.bands)) < 3:
            return "it is grey, but the examples of --like have colours: --channel grey reads all alike"
        return None

    def planes(self, image: Pixels, units: Units, view: Pixels) -> Pixels:
        """A view of any image in the examples' units.

        Another gain or bit depth changes both spread and noise. More or fewer objects change only the first.
        """
        own, usual = Exposure.of(image, units), self.exposure
        gain = sorted((1.0, own.spread / usual.spread, own.noise / usual.noise))[1]
        centre = min(max(units.from_file(gain * usual.mean), units.low), units.high)
        view = (view - np.float32(centre)) * np.float32(units.scale / (gain * usual.spread))
        if len(view) > 1:
            return np.asarray(np.einsum("pc,cyx->pyx", OPPONENTS, view))
        return np.pad(view, ((0, max(self.channels) - 1), (0, 0), (0, 0)))

    def find(self, picture: Picture, image: Image, units: Units) -> tuple[Found | None, list[Remark]]:
        """The less an image is like the examples, the more counts what would be found without them."""
        if fault := self.misfit(picture):
            raise InputError(fault)
        remarks, view = [Remark(warning) for warning in self.warnings], view_of(image.values, self.block)
        chances, strangeness = self._chances(self.planes(image.values, units, view))
        # The Dice to expect. One small object counts in, which sets that of an empty image.
        likely, prior = chances[chances > UNLIKELY], 2 * (4 * self.speck / self.block) ** 2
        shared, found_area = likely.sum(where=likely > HALF), np.count_nonzero(likely > HALF)
        confidence = float((2 * shared + EMPTY * prior) / (likely.sum() + found_area + prior))
        trust = float(np.interp(strangeness * (1 - confidence + LEAST_DOUBT), UNLIKE, (1, 0)))
        confidence = min(confidence, float(np.mean(self.dice or 1))) * (1 + trust) / 2
        if trust < 1:
            fact = "it is unlike the examples, so the result leans on what is found without them"
            remarks.append(Remark(fact, "check it, or add one like it to --like"))
            alone = find_objects(image, None)
            if not trust:
                return alone and alone._replace(confidence=confidence), remarks
            shares = view_of(alone.reader.shares(image.values.copy())[None], self.block)[0] if alone else 0
            chances += (1 - trust) * (np.clip(shares, 0, 1) - chances)
        elif confidence < LOW_CONFIDENCE:
            fact = f"the examples do not make clear what the objects are (confidence {confidence:.2f})"
            remarks.append(Remark(fact, "check them, or add an image like this one to --like"))
        seen = Survey(view, chances, self.block, self.speck, Scaling.of(sampled(view)))
        found = _on_edges(image, seen) if self.snaps and self.block > 1 else None
        return (found or _as_learned(image, seen))._replace(name="examples", confidence=confidence), remarks

    def _chances(self, planes: Pixels) -> tuple[Pixels, float]:
        """Also the strangeness: how much farther out ground and objects lie than those of the examples."""
        chances, probes, step = np.empty_like(planes[0]), [], planes[0].size // PROBES + 1
        for rows, band in features(planes, self.grain / self.block):
            chances[rows].ravel()[:] = flat = chances_of(band, self.layers)
            probes.append(np.vstack((band[SHAPES, ::step], flat[::step])))
        shapes, is_object = np.hstack(probes)[:-1], np.hstack(probes)[-1] > HALF
        ground, figure, whole = self.usual
        if is_object.sum() < min(LEAST_PROBES, len(is_object) / 2) or is_object.all():
            return chances, whole.distance(shapes) - USUAL
        product = ground.distance(shapes[:, ~is_object]) * figure.distance(shapes[:, is_object])
        return chances, product**0.5 - USUAL


def _on_edges(image: Image, seen: Survey) -> Found | None:
    """Levels cannot tell objects from other things of their grey, so they only place the edges."""
    found = surveyed(image, seen, pixel_noise(image.values[image.brightness.argmax()], image.missing), None)
    if found is None or not isinstance(levels := found.reader, Levels):
        return None
    near = blur(seen.chances, REACH)
    say = (np.minimum(near, 1 - near) / SURE - 1).clip(0, 1)
    gain, offset = (say * widened(grid, say.shape) for grid in (levels.gain, levels.offset))
    return found._replace(reader=replace(levels, gain=gain, offset=offset + (1 - say) * seen.chances))


def _as_learned(image: Image, seen: Survey) -> Found:
    """The chances themselves are the shares."""
    grey, chances = np.tensordot(image.brightness, sampled(seen.view), 1), sampled(seen.chances)
    ground, figure = (float(np.average(grey, weights=part + 1e-9)) for part in (1 - chances, chances))
    shares = seen.chances if seen.block > 1 else HAIRLINE * seen.chances
    reader = Levels(np.zeros((1, 1), np.float32), shares, image.values.shape[1:])
    return Found(reader, "", (ground, figure), 0.0, grain=seen.grain, is_textured=seen.block > 1)
