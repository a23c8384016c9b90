"""--object COLOUR: from a colour image to the one grey image in which that colour stands out."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from curvseg_cli.find.model import colours_of
from curvseg_cli.find.units import sampled
from curvseg_cli.jit.arrays import Flags, Floats, Pixels
from curvseg_cli.raster.bands import bands
from curvseg_cli.raster.morphology import eroded
from curvseg_cli.read.picture import Picture
from curvseg_cli.remarks import Remark

COLOUR_SAMPLE = 96  # rows and columns
LIGHTNESS = 0.6  # its weight against hue in the distance from a colour, as light changes it most
SEPARATE = 3.5  # standard deviations between two classes; the halves of one Gaussian are 2.7 apart
DETAIL = 0.1  # of a class; a smaller part of it is a detail, and no class of its own
RARE = 0.01  # of the pixels; a smaller class must be 1 σ further off, as any tail looks separate
GREYISH, TINT = 30.0, 4.0  # 8-bit steps from grey: under which a hue means little, and that noise stays under
OFF_HUE = 0.3  # cosine of 72° on the colour wheel: red and yellow are 60° apart, red and green 120°
SURROUNDINGS = 4  # px round the objects
RIDGE = 0.1  # of the mean variance, added to each so that a colour without noise does not decide alone


class Likeness(NamedTuple):
    """Bright in a class of colours, and flat elsewhere."""

    target: Floats  # the colour that was asked for, in the picture's units
    span: float  # from black to white
    reach: float  # the class lies within this distance of the target,
    parting: Floats  # and in this mix
    level: float  # above this level
    mix: Floats = np.zeros(3)  # which shows its edges best; the sizes add up to 1
    floor: float = 0.0  # that mix of what lies round the objects

    @property
    def weights(self) -> tuple[float, ...]:
        return tuple((self.mix if self.mix.any() else self.parting).tolist())

    def chosen(self, picture: Picture) -> Flags:
        colour = colours_of(picture).transpose(1, 2, 0)
        chosen = (_distances(colour, self.target, self.span) <= self.reach) & (
            _mixed(colour, self.parting) >= self.level
        )
        return chosen if picture.missing is None else chosen & ~picture.missing

    def __call__(self, picture: Picture) -> Pixels:
        chosen = self.chosen(picture)
        if not self.mix.any():
            return chosen[None].astype(np.float32)
        grey = np.maximum(_mixed(colours_of(picture).transpose(1, 2, 0), self.mix), np.float32(self.floor))
        grey[eroded(~chosen, SURROUNDINGS)] = self.floor
        return grey[None]


def likeness(picture: Picture, wanted: tuple[int, ...]) -> tuple[Likeness, list[Remark]]:
    """For the class of colours that lies nearest to an 8-bit colour."""
    colour = colours_of(picture).transpose(1, 2, 0)
    black, white = picture.full_range if colour.dtype == np.uint8 else (min(colour.min(), 0), colour.max())
    span = float(white) - float(black) or 1.0
    target = black + np.array(wanted) / 255 * span
    distances = _distances(colour, target, span)
    if picture.missing is not None:
        distances[picture.missing] = distances.max()
    some = sampled(colours_of(picture), 2 * COLOUR_SAMPLE).reshape(3, -1).T.astype(float)

    def has_hue(colours: Floats, least: float = TINT) -> bool:
        return _has_hue((colours.mean(axis=0) - black) * 255 / span, np.array(wanted), least)

    cut = _nearest_class(some, sampled(distances, 2 * COLOUR_SAMPLE).ravel(), has_hue)
    # Without a cut, the sample may have missed a small mark.
    found = Likeness(target, span, *(cut or (distances.min(), np.full(3, 1 / 3), -np.inf)))
    chosen = found.chosen(picture)
    if not (cut or (chosen.any() and has_hue(colour[chosen].astype(float), GREYISH))):
        doubt = Remark(
            "no part of the image has about that colour", "--object auto takes whatever stands out"
        )
        return found._replace(reach=-1.0), [doubt]

    # What the edges run against may be another colour than the nearest rival.
    around = eroded(~chosen, SURROUNDINGS // 2) & ~eroded(~chosen, SURROUNDINGS)
    if not around.any():
        return found, []
    inner, outer = (colour[part][:: part.sum() // len(some) + 1].astype(float) for part in (chosen, around))
    mix = _discriminant(inner, outer)[0]
    return found._replace(mix=mix, floor=float(np.median(outer @ mix))), []


def _nearest_class(
    colours: Floats, distances: Pixels, has_hue: Callable[[Floats], bool]
) -> tuple[float, Floats, float] | None:
    """Cut the nearer part in two again and again. The last cut that parts two classes counts, or the first.

    A cut's nearer part must have the hue. Unless it is a class, its neighbours must, which noise's do not.
    Returns the distance that holds both classes, the mix that parts them, and the level between them.
    """
    cuts: list[tuple[float, Floats, float]] = []
    found, reach, total = 0, float(distances.max()), len(distances)
    beside = np.roll(colours, 1, axis=0)
    while (
        len(distances) > COLOUR_SAMPLE / 2
        and (is_near := distances <= (threshold := _otsu(distances))).mean() < 1
    ):
        for _ in range(2):
            weights, level, separation = _discriminant(colours[is_near], colours[~is_near])
            is_near = colours @ weights > level if separation > 0 else is_near
        if is_near.sum() < DETAIL * found:
            break
        is_rare = is_near.sum() < RARE * total
        is_class = separation >= SEPARATE + is_rare
        judged = colours[is_near] if is_class else beside[is_near]
        if (is_class or not (cuts or is_rare)) and len(judged) and has_hue(judged):
            cuts.append((reach, weights, level))
            found = int(is_near.sum()) if is_class else found
        nearer, reach = distances <= threshold, threshold
        colours, beside, distances = colours[nearer], beside[nearer], distances[nearer]
    return cuts[-1] if cuts else None


def _has_hue(found: Floats, wanted: Floats, least: float) -> bool:
    """In 8-bit steps. It must lie `least` from grey towards the hue, unless a grey is wanted."""
    tint, hue = found - found.mean(), wanted - wanted.mean()
    strength = float(np.linalg.norm(hue))
    return bool(
        strength < GREYISH or tint @ hue / strength > max(OFF_HUE * float(np.linalg.norm(tint)), least)
    )


def _discriminant(first: Floats, second: Floats) -> tuple[Floats, float, float]:
    """Fisher's mix that is higher on the first class, the level between both, and their distance in σ."""
    scatter = (np.cov(first.T, ddof=0) + np.cov(second.T, ddof=0)) / 2
    means = first.mean(axis=0), second.mean(axis=0)
    step = means[0] - means[1]
    scatter += np.eye(3) * (RIDGE * scatter.trace() / 3 + 1e-6 * (step @ step) + np.finfo(float).tiny)
    weights = np.linalg.solve(scatter, step) if step.any() else np.ones(3)
    separation = float(np.sqrt(weights @ step))
    weights /= np.abs(weights).sum()
    return weights, float(weights @ (means[0] + means[1]) / 2), separation


def _otsu(values: Pixels) -> float:
    """The threshold with the most variance between the two classes."""
    ordered = np.sort(values).astype(float)
    counts, sums = np.arange(1, len(ordered)), (ordered - ordered.mean()).cumsum()[:-1]
    return float(ordered[(sums**2 / (counts * counts[::-1])).argmax()])


def _distances(colour: NDArray[Any], target: Floats, unit: float) -> Pixels:
    weighting = (np.eye(3) - (1 - LIGHTNESS) / 3) / unit
    distances = np.empty(colour.shape[:2], np.float32)
    for rows in bands(len(colour), colour.shape[1]):
        distances[rows] = np.linalg.norm((colour[rows] - target) @ weighting, axis=2)
    return distances


def _mixed(colour: NDArray[Any], weights: Floats) -> Pixels:
    grey = np.empty(colour.shape[:2], np.float32)
    for rows in bands(len(colour), colour.shape[1]):
        grey[rows] = colour[rows].astype(np.float32) @ weights.astype(np.float32)
    return grey
