"""The levels of ground and object, read where a survey is sure of them. The outline lies halfway between."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import legvander

from curvseg_cli.jit.arrays import Flags, Floats, Indices, Pixels
from curvseg_cli.raster.bands import bands
from curvseg_cli.raster.blur import blur
from curvseg_cli.raster.resample import noise_kept, reduced, widened
from curvseg_cli.units import HALF

NODES = 24  # along each axis of the grid that smooth light is fitted on
DEGREES = (0, 2, 4)  # of the polynomials that are tried for it
ROUGHER = (
    1.3,
    0.02,
)  # a flat part scatters at most so many times as much as noise, plus this of the contrast
SLIGHT = 0.05  # of the contrast: a scatter that moves no edge much, whatever makes it
BETTER = 2.0  # times as clear as in the usual mix that the objects must be in another mix of the colours
RIDGE = 0.02  # of the mean variance, added to each colour's, so that one without noise does not decide alone
NEGLIGIBLE = 1e-4  # of a sure pixel's weight is that of the whole image's level in a local one
DEPTH = 1.0  # px of the view at least; the σ by which the chances are blurred to find what is surely inside
NEAR = 1.5  # times that depth is the σ over which local levels are averaged
SURE = 0.04  # a blurred chance this near to 0 or 1 begins to overrule the image
MISFIT = 12.0  # times the local misfit over the contrast squared is what the image loses of its say, beyond 1


@dataclass(frozen=True)
class Levels:
    """The share of object is grey × gain + offset, with two grids that span the image of this `shape`."""

    gain: Pixels
    offset: Pixels
    shape: tuple[int, ...]
    mix: Pixels | None = None  # of the colours, which makes the grey

    def shares(self, image: Pixels, top: int = 0, left: int = 0) -> Pixels:
        """For a part of the image that begins at this pixel. It is used up."""
        grey = mixed(image, self.mix)
        for band in bands(*grey.shape):
            place = slice(top + band.start, top + band.stop), slice(left, left + grey.shape[1])
            grey[band] *= widened(self.gain, self.shape, *place)
            grey[band] += widened(self.offset, self.shape, *place)
        return grey


class Basis(NamedTuple):
    """What local levels take from the whole view, and so what the windows of one image must share."""

    mix: Pixels | None
    depth: float
    typical: tuple[float, float]
    contrast: float


class ReadLevels(NamedTuple):
    """Levels, and how well they explain the view. Scatters are shares of the contrast."""

    levels: Levels
    name: str  # as the report has it
    typical: tuple[float, float]  # ground and object
    noise: float  # the white noise in the image's pixels that would scatter the view as much
    is_textured: bool
    basis: Basis


def mixed(image: Pixels, mix: Pixels | None) -> Pixels:
    if mix is None:
        return image[0]  # type: ignore[no-any-return]
    grey: Pixels = image[0] * mix[0]
    for plane, weight in zip(image[1:], mix[1:], strict=True):
        grey += plane * weight
    return grey


def read_levels(
    view: Pixels,
    chances: Pixels,
    known: Flags | None,
    shape: tuple[int, ...],
    usual: Pixels,
    pixel_noise: float,
    basis: Basis | None = None,
) -> ReadLevels | None:
    """None if the view shows only one of the two.

    `shape` and `pixel_noise` are the image's, and `usual` is the mix that makes its grey. With the `basis`
    of another view the levels are local, and depend only on what is near.
    """
    inside = chances > HALF
    if not basis and (inside.all() or not inside.any()):
        return None
    near = blur(chances, DEPTH)
    weights = _sure(near, known)
    mix = basis.mix if basis else _clearest_mix(view, *weights, usual) if len(view) > 1 else None
    grey = mixed(view, mix)
    if (depth := basis.depth if basis else _depth(grey, chances, near, weights)) > DEPTH:
        weights = _sure(near := blur(chances, depth), known)
    ground, _ = typical = basis.typical if basis else (_mean(grey, weights[0]), _mean(grey, weights[1]))
    grey = grey - np.float32(ground)
    levels = [
        _local(grey, weight, NEAR * depth, level - ground)
        for weight, level in zip(weights, typical, strict=True)
    ]
    rises, rims = levels[1] - levels[0], near * (1 - near)
    contrast = basis.contrast if basis else math.sqrt(_mean(rises * rises, rims))
    if not contrast:
        return None
    noise, texture = (_scatter(grey, weight) / contrast for weight in weights)
    most = (ROUGHER[0] * noise + ROUGHER[1]) * contrast
    kept = noise_kept(shape, grey.shape)
    is_noise = noise <= 2 * SLIGHT or noise * contrast <= ROUGHER[0] * kept * pixel_noise
    own = Basis(mix, depth, typical, contrast)
    if not basis and is_noise and texture * contrast <= most and (smooth := _smooth(grey, weights, most)):
        name, light, rises = smooth
        even = Levels(np.reciprocal(rises), -(light + ground) / rises, shape, mix)
        return ReadLevels(even, name, typical, noise / kept, False, own)

    # Where the levels explain little, or the chances are sure, the chances have the say.
    misfit = blur((grey - levels[0] - rises * chances) ** 2, NEAR * depth) + np.float32(
        min(pixel_noise, SLIGHT * contrast) ** 2
    )
    say = (2 - MISFIT * misfit / (rises * rises + NEGLIGIBLE**2 * contrast**2)).clip(0, 1)
    wide = blur(near, depth)
    say *= (np.minimum(wide, 1 - wide) / SURE - 0.25).clip(0, 1)
    gain = say * rises / (rises * rises + NEGLIGIBLE**2 * contrast**2)
    offset = (1 - say) * chances - gain * (levels[0] + ground)
    is_textured = not (texture <= min(ROUGHER[0] * noise + ROUGHER[1], SLIGHT) and noise <= SLIGHT)
    local = Levels(gain, offset, shape, mix)
    return ReadLevels(local, "local levels", typical, max(noise, texture) / kept, is_textured, own)


def _sure(near: Pixels, known: Flags | None) -> tuple[Pixels, Pixels]:
    """How surely each pixel is ground, and object. A thin stroke has only its middle to show for that."""
    weights = np.array((1 - near, near)).clip(0.01, 1)
    for _ in range(3):
        weights *= weights
    weights *= weights > 1e-7
    if known is not None:
        weights *= known
    return weights[0], weights[1]


def _mean(values: Pixels, weights: Pixels) -> float:
    return float((values * weights).sum()) / (float(weights.sum()) or 1.0)


def _depth(grey: Pixels, chances: Pixels, near: Pixels, weights: tuple[Pixels, Pixels]) -> float:
    """px of the view behind an edge at which the levels are reached, from how steep the edges are."""
    rise = abs(_mean(grey, weights[1]) - _mean(grey, weights[0]))
    along = across = 0.0
    for axis in (0, 1):
        steps = np.diff(chances, axis=axis)
        along += float((steps * np.diff(grey, axis=axis)).sum())
        across += float((steps * np.diff(near, axis=axis)).sum())
    return min(rise * across / (abs(along) or 1.0), 4.0)


def _local(grey: Pixels, weights: Pixels, sigma: float, usual: float) -> Pixels:
    """The weighted mean within about `sigma` px, which tends to the `usual` where there is no weight."""
    return (blur(grey * weights, sigma) + np.float32(NEGLIGIBLE * usual)) / (
        blur(weights, sigma) + np.float32(NEGLIGIBLE)
    )


def _scatter(grey: Pixels, weights: Pixels) -> float:
    """The standard deviation that the steps between neighbours tell of."""
    down, across = weights[1:] * weights[:-1], weights[:, 1:] * weights[:, :-1]
    return math.sqrt(
        (_mean(np.diff(grey, axis=0) ** 2, down) + _mean(np.diff(grey, axis=1) ** 2, across)) / 4
    )


def _clearest_mix(view: Pixels, ground: Pixels, figure: Pixels, usual: Pixels) -> Pixels:
    """The usual one, or Fisher's discriminant if that parts the objects from the ground much better."""
    colours, step = view.reshape(len(view), -1), view[0].size // 20_000 + 1
    colours, weights = colours[:, ::step], (ground.ravel()[::step] + 1e-9, figure.ravel()[::step] + 1e-9)
    means = [np.average(colours, axis=1, weights=weight) for weight in weights]
    apart = colours - means[0][:, None]
    scatter = np.einsum("ip,jp->ij", apart * weights[0], apart) / weights[0].sum()
    rise = means[1] - means[0]
    scatter = scatter + np.eye(len(view)) * (RIDGE * scatter.trace() + 1e-6 * (rise @ rise) + 1e-30)
    best = np.linalg.solve(scatter, rise)
    if best @ rise <= BETTER**2 * (usual @ rise) ** 2 / (usual @ scatter @ usual):
        return usual
    return np.asarray(best / np.copysign(np.abs(best).sum(), usual @ rise), np.float32)  # bright stays bright


def _smooth(grey: Pixels, weights: tuple[Pixels, Pixels], most: float) -> tuple[str, Pixels, Pixels] | None:
    """A polynomial for the ground, and one ink on it, if both scatter no more than `most` about them.

    Light may add or multiply: both keep the ink's rise linear in the ground's level.
    """
    ground, figure = weights[0] ** 2, weights[1] ** 2
    nodes = min(NODES, len(grey)), min(NODES, grey.shape[1])
    mass, sums = (reduced(terms, *nodes).ravel().astype(np.float64) for terms in (ground, ground * grey))
    for degree in DEGREES:
        ys, xs, terms = _terms(nodes, degree)
        normal, pulls = (terms.T * mass) @ terms, sums @ terms
        factors = np.linalg.solve(normal + np.diag(1e-6 * (mass.sum() + 1e-9) * (ys + xs + 1e-9)), pulls)
        if (sums - mass * (terms @ factors)) ** 2 @ (1 / (mass + 1e-9)) > most**2 * mass.sum():
            continue  # even the nodes' means scatter more
        table = np.zeros((degree + 1, degree + 1), np.float32)
        table[ys, xs] = factors
        down, across = (_legendre(side if degree else 1, degree) for side in grey.shape)
        light = np.einsum("yt,tx->yx", down, table @ across.T)
        heights = grey - light
        if _mean(heights * heights, ground) <= most**2:
            break
    else:
        return None
    rise, under = _mean(heights, figure), light - _mean(light, figure)
    slope = _mean(under * heights, figure) / (_mean(under * under, figure) + (0.01 * rise) ** 2 + 1e-30)
    rises = rise + slope * under
    if _mean((heights - rises) ** 2, figure) > most**2 or (rises * rise).min() <= rise**2 / 8:
        return None
    return "smooth light" if degree else "even light", light, rises


@lru_cache(maxsize=16)
def _terms(nodes: tuple[int, int], degree: int) -> tuple[Indices, Indices, Floats]:
    """The powers of y and x in each term, and its values at the nodes."""
    ys, xs = np.nonzero(np.add.outer(range(degree + 1), range(degree + 1)) <= degree)
    down, across = (_legendre(count, degree).astype(np.float64) for count in nodes)
    return ys, xs, (down[:, None, ys] * across[:, xs]).reshape(-1, len(ys))


@lru_cache(maxsize=32)
def _legendre(size: int, degree: int) -> Pixels:
    return legvander((2 * np.arange(size) + 1) / size - 1, degree).astype(np.float32)
