"""From a colour image to the one grey image in which its objects stand out."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from curvseg_cli.field.grid import blurred, eroded, quantile, sampled
from curvseg_cli.jit.arrays import Floats, Pixels
from curvseg_cli.raster.bands import bands
from curvseg_cli.read.decoders.channels import COLOURS, LUMINANCE
from curvseg_cli.read.picture import Picture

COLOUR_SAMPLE = 96  # rows and columns
QUIET, STEEP = 0.7, 0.98  # shares of the colour steps that are texture, and that are less than an edge
BETTER = 4.0  # times as clear as in luminance that edges must be in a mix; JPEG's smooth chroma gives up to 3
LIGHTNESS = 0.6  # its weight against hue in the distance from a colour, as light changes it most
SEPARATE = 3.5  # standard deviations between two classes; the halves of one Gaussian are 2.7 apart
DETAIL = 0.1  # of a class; a smaller part of it is a detail, and no class of its own
RARE = 0.01  # of the pixels; a smaller class must be 1 σ further off, as any tail looks separate
GREYISH, TINT = 30.0, 4.0  # 8-bit steps from grey: under which a hue means little, and that noise stays under
OFF_HUE = 0.3  # cosine of 72° on the colour wheel: red and yellow are 60° apart, red and green 120°
SURROUNDINGS = 4  # px round the objects
RIDGE = 0.1  # of the mean variance, added to each so that a colour without noise does not decide alone


class Mix(NamedTuple):
    grey: Pixels  # in the units of the colours
    weights: tuple[float, ...]  # of red, green and blue; their sizes add up to 1
    warnings: tuple[str, ...] = ()


def clearest_mix(picture: Picture) -> Mix | None:
    """The mix whose edges stand highest above its texture, if that is much better than the picture's grey."""
    if picture.colour is None or min(picture.grey.shape) < 2 * SURROUNDINGS:
        return None
    planes = _planes(picture.colour)
    planes /= np.abs(planes).max() or 1
    steps = np.concatenate(
        [np.diff(planes, axis=axis).reshape(3, -1) for axis in (1, 2)], axis=1, dtype=float
    )
    texture, rounding = steps @ steps.T / steps.shape[1], np.eye(3) * 1e-6
    for _ in range(2):
        sizes = (np.linalg.inv(texture + rounding) @ steps * steps).sum(axis=0).astype(np.float32)
        quiet = steps[:, sizes <= quantile(sizes, QUIET)]
        texture = quiet @ quiet.T / quiet.shape[1] + rounding
    steep = steps[:, sizes >= quantile(sizes, STEEP)]
    edges = steep @ steep.T / steep.shape[1]
    ratios, mixes = np.linalg.eig(np.linalg.solve(texture, edges))
    usual = np.eye(3)[COLOURS.index(picture.channel)] if picture.channel in COLOURS else LUMINANCE
    if ratios.real.max() <= BETTER**2 * (usual @ edges @ usual) / (usual @ texture @ usual):
        return None
    weights = mixes.real[:, ratios.real.argmax()]
    return _mixed(picture.colour, weights * np.copysign(1, weights @ edges @ usual))  # bright stays bright


def likeness(picture: Picture, wanted: tuple[int, ...]) -> Mix:
    """Bright in the class of colours that lies nearest to an 8-bit colour, and flat elsewhere."""
    colour = np.dstack([picture.grey] * 3) if picture.colour is None else picture.colour
    black, white = picture.full_range if colour.dtype == np.uint8 else (min(colour.min(), 0), colour.max())
    span = float(white) - float(black) or 1.0
    distances = _distances(colour, black + np.array(wanted) / 255 * span, span)
    if picture.missing is not None:
        distances[picture.missing] = distances.max()
    some = sampled(colour, 2 * COLOUR_SAMPLE).reshape(-1, 3).astype(float)
    some_distances = sampled(distances, 2 * COLOUR_SAMPLE).ravel()

    def has_hue(colours: Floats, least: float = TINT) -> bool:
        return _has_hue((colours.mean(axis=0) - black) * 255 / span, np.array(wanted), least)

    cut = _nearest_class(some, some_distances, has_hue)
    if cut:
        reach, weights, level = cut
        chosen = (distances <= reach) & (_mixed(colour, weights).grey >= level)
    else:  # the sample may have missed a small mark
        weights, chosen = np.full(3, 1 / 3), distances == distances.min()
    if not (cut or has_hue(colour[chosen].astype(float), GREYISH)):
        warning = "no part of the image has about that colour: --object auto takes whatever stands out"
        return Mix(np.zeros(chosen.shape, np.float32), _mixed(colour[:1], weights).weights, (warning,))

    # What the edges run against may be another colour than the nearest rival.
    beyond = eroded(~chosen, SURROUNDINGS)
    around = eroded(~chosen, SURROUNDINGS // 2) & ~beyond
    if not around.any():
        return Mix(chosen.astype(np.float32), _mixed(colour[:1], weights).weights)
    inner, outer = (colour[part][:: part.sum() // len(some) + 1].astype(float) for part in (chosen, around))
    mix = _mixed(colour, _discriminant(inner, outer)[0])
    floor = np.median(outer @ mix.weights)
    np.maximum(mix.grey, floor, out=mix.grey)
    mix.grey[beyond] = floor
    return mix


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


def _planes(colour: NDArray[Any]) -> Pixels:
    """A smoothed sample of each colour."""
    some = sampled(colour, COLOUR_SAMPLE)
    return np.array([blurred(some[..., band], 1.0) for band in range(3)])


def _mixed(colour: NDArray[Any], weights: Floats) -> Mix:
    weights = weights / np.abs(weights).sum()
    grey = np.empty(colour.shape[:2], np.float32)
    for rows in bands(len(colour), colour.shape[1]):
        grey[rows] = colour[rows].astype(np.float32) @ weights.astype(np.float32)
    return Mix(grey, tuple(weights.tolist()))
