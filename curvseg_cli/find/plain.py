"""The plain model: a flat ground, flat inks, one blur and noise. It is read at full size."""

import math
from dataclasses import dataclass, replace

import numpy as np

from curvseg_cli.find.ground import centred
from curvseg_cli.find.kernels.inks import even_out, match_inks
from curvseg_cli.find.thin import true_level
from curvseg_cli.find.windows import telling_windows
from curvseg_cli.jit.arrays import Bytes, Flags, Pixels
from curvseg_cli.raster.blur import blur
from curvseg_cli.raster.morphology import eroded
from curvseg_cli.units import HALF

MOST_INKS = 12  # hues; a gradient has any number, and its other pixels take the nearest
SAME_HUE = 0.985  # cosine between two colours, seen from the ground
MEDIAN_DEVIATION = 0.6745  # σ; of Gaussian noise
BARE_PIXELS = (20, 2000)  # of ground tell its colour and its noise, at least and at most
# Shares of the strongest ink's distance from the ground:
FAINTEST = 0.06  # of a fill; JPEG leaves patches of up to half that
FAINTEST_LINE = 0.25  # of a hue that has no fill; ringing and fringes stay under that
QUIET = 0.003  # the noise of a drawing at most, which is under a step of 8 bits
NOISIEST = 0.07
PLATEAU = 0.85  # of the strongest pixels; a fill from there on has the ink's own level
SHORTEST_PEAK = 0.6  # of black or white; sharp lines that reach no less are taken to be in that, and thin
SHARP, SOFTEST = 1.0, 3.0  # px; σ of an edge that was drawn, and of any
EXACT_FILLS = 0.3  # share of their pixels that must equal their neighbours in a drawing with softer edges
FADING = (0.1, 0.15)  # an outline across which the colour changes by this share is none; so much of it may be
SPECKS = (5, 0.02)  # lone pixels that are no noise: so many, or so many for each px of outline
MISFIT = 0.06  # of the contrast
STRAYS = 0.03  # unexplained pixels for each px of a scan's outline


@dataclass(frozen=True)
class Plain:
    """What each pixel of a plain image blends."""

    ground: Pixels  # (channels,)
    inks: Pixels  # (n, channels), less the ground: the strongest of each hue, and the strongest of all first
    reach: int = 0  # px from an edge within which a fill of another shade shows its level; 0 if there is none
    is_drawing: bool = False  # it has no noise, and so its inks may have any shades
    spread: float = 0.0  # px; σ of an edge
    noise: float = 0.0  # of the contrast
    is_thin: bool = False  # no part is so wide that the blur leaves it the ink's own level

    @property
    def contrast(self) -> float:
        return float(np.linalg.norm(self.inks[0]))

    def shares(self, image: Pixels, top: int = 0, left: int = 0) -> Pixels:
        """Of ink, in each pixel of any part of the image. It may be used up."""
        if len(self.inks) > 1 or self.reach:
            return self.evened(image)[0]
        shares: Pixels = np.subtract(image[0], self.ground[0], out=image[0])
        if len(image) == 1:
            shares /= self.inks[0, 0]
            return shares
        weights = self.inks[0] / (self.inks[0] @ self.inks[0])
        shares *= weights[0]
        for plane, ground, weight in zip(image[1:], self.ground[1:], weights[1:], strict=True):
            shares += (plane - ground) * weight
        return shares

    def evened(self, image: Pixels) -> tuple[Pixels, Bytes]:
        """Each pixel's share of its own ink, and that ink's number from 1; with a `reach`, only in fills."""
        distances, shares = (np.empty(image.shape[1:], np.float32) for _ in range(2))
        sizes, hues = np.linalg.norm(self.inks, axis=1, keepdims=True), np.empty(shares.shape, np.uint8)
        match_inks(image, self.ground, np.hstack((self.inks / sizes, sizes)), distances, shares, hues)
        if self.reach:
            even_out(distances, FAINTEST * self.contrast, self.reach, hues, shares)
        return shares, hues


def plain_model(image: Pixels, ground: Pixels, noise: float, gamut: tuple[float, float]) -> Plain | None:
    """The inks on a ground of about this colour, if they explain the image.

    `noise` is that of the image's quiet parts, and `gamut` its black and white.
    """
    windows = telling_windows(image, ground, FAINTEST)
    rows, strip = windows.shape[2], windows.reshape(len(image), -1, windows.shape[3])  # one below the other
    sizes = _distances(strip, ground)
    contrast, scatter = float(sizes.max()), noise
    bare = eroded(sizes <= 2 * FAINTEST * contrast + 2 * noise, 2)
    if 2 * np.count_nonzero(sizes == 0) > max(
        count := np.count_nonzero(bare), np.count_nonzero(sizes < FAINTEST * contrast)
    ):
        scatter = 0.0
    elif count > BARE_PIXELS[0]:
        some = strip.reshape(len(image), -1)[:, np.flatnonzero(bare)[:: count // BARE_PIXELS[1] + 1]]
        ground = centred(some, ground, FAINTEST * contrast)
        deviations = np.sort(np.abs(some - ground[:, None]), axis=None)
        scatter, sizes = float(deviations[len(deviations) // 2]) / MEDIAN_DEVIATION, _distances(strip, ground)
    if not contrast or scatter > NOISIEST * contrast:
        return None
    model = Plain(ground, _inks(strip, ground, sizes, scatter), noise=scatter / contrast)
    shares = model.shares(strip.copy())
    if _is_speckled(shares > HALF / 2, rows):
        return None
    spread = _spread(shares, rows)
    model = replace(model, spread=spread, is_thin=not eroded(shares > HALF, 1 + round(2 * spread)).any())
    if model.is_thin and spread > 0.7 * SOFTEST:  # nothing tells the ink's level
        return None
    if min(max(noise, scatter / 4), scatter) <= QUIET * contrast and (
        drawing := _drawing(model, strip, sizes, shares, rows)
    ):
        return drawing if drawing.reach else _levelled(drawing, strip, shares, gamut)
    if model.spread > 1.5 * SOFTEST or _strays(np.where(shares > HALF, 1, shares), model, rows) > 3 * STRAYS:
        return None
    model = _levelled(model, strip, shares, gamut)
    shares = model.shares(strip.copy())
    model = replace(model, spread=_spread(shares, rows), noise=scatter / model.contrast)
    return (
        model
        if model.spread <= SOFTEST
        and _strays(shares, model, rows) <= STRAYS
        and _misfit(shares, model) <= MISFIT
        else None
    )


def _distances(image: Pixels, ground: Pixels) -> Pixels:
    apart = image - ground[:, None, None]
    return np.abs(apart[0]) if len(apart) == 1 else np.sqrt((apart * apart).sum(axis=0))  # type: ignore[no-any-return]


def _inks(strip: Pixels, ground: Pixels, sizes: Pixels, noise: float) -> Pixels:
    """The strongest colour of each hue, less the ground."""
    inks: list[Pixels] = []
    places = np.flatnonzero(sizes > FAINTEST_LINE * sizes.max())
    colours, sizes = strip.reshape(len(strip), -1).take(places, axis=1) - ground[:, None], sizes.take(places)
    while len(inks) < MOST_INKS and len(sizes):
        inks.append(colours[:, sizes.argmax()])
        along = np.einsum("c,cp->p", inks[-1] / sizes.max(), colours)
        left = (along < SAME_HUE * sizes) & ((along < 0) | (sizes**2 - along**2 > (8 * noise) ** 2))
        colours, sizes = colours.compress(left, axis=1), sizes[left]
    return np.array(inks, np.float32)


def _drawing(model: Plain, strip: Pixels, sizes: Pixels, shares: Pixels, rows: int) -> Plain | None:
    """The model as a drawing's, if its edges are sharp or its fills exact, and no ink just fades out."""
    shaded = replace(model, is_drawing=True, reach=3 + round(2 * min(model.spread, SHARP)))
    alike = (sizes[1:, 1:] == sizes[:-1, 1:]) & (sizes[1:, 1:] == sizes[1:, :-1])
    pale = (sizes > FAINTEST * model.contrast) & (shares < PLATEAU)
    has_shades = eroded(pale, 3 + round(2 * min(model.spread, SOFTEST))).any()  # wider than an edge
    has_shades |= model.spread <= SHARP and eroded(alike & pale[1:, 1:], 2).any()
    if len(model.inks) == 1 and model.spread <= SOFTEST and not has_shades:
        return (
            replace(shaded, reach=0)
            if model.spread <= SHARP or (alike & (shares[1:, 1:] >= 1)).any()
            else None
        )
    evened, flat = shaded.evened(strip)
    if model.spread > SHARP and np.count_nonzero(alike * flat[1:, 1:]) <= EXACT_FILLS * np.count_nonzero(
        flat
    ):
        return None
    inside = evened > HALF
    across = (
        inside[:, 1:] != inside[:, :-1],
        (inside[1:] != inside[:-1]) & (np.arange(1, len(inside)) % rows > 0)[:, None],
    )
    first, second = (
        np.concatenate(pair)
        for pair in (
            (sizes[:, 1:][across[0]], sizes[1:][across[1]]),
            (sizes[:, :-1][across[0]], sizes[:-1][across[1]]),
        )
    )
    fading = np.abs(first - second) < np.maximum(
        FADING[0] * np.maximum(first, second), FAINTEST / 3 * model.contrast
    )
    return (
        shaded
        if np.count_nonzero(fading) <= FADING[1] * len(fading) and _spread(evened, rows) <= SOFTEST
        else None
    )


def _levelled(model: Plain, strip: Pixels, shares: Pixels, gamut: tuple[float, float]) -> Plain:
    """With each ink at its own level, which noise overshoots and thin strokes do not reach."""
    levels, hues = [], model.evened(strip)[1] if len(model.inks) > 1 else 1
    is_on_paper = any(np.abs(model.ground - end).max() <= QUIET * model.contrast for end in gamut)
    for index, ink in enumerate(model.inks):
        room = (np.where(ink > 0, *gamut[::-1]) - model.ground)[ink != 0] / ink[ink != 0]
        levels.append(_level(shares * (hues == index + 1), model, max(float(room.min()), 1.0), is_on_paper))
    return replace(model, inks=model.inks * np.array(levels, np.float32)[:, None])


def _level(shares: Pixels, model: Plain, most: float, is_on_paper: bool) -> float:
    """An ink's level as a share of its strongest pixel. At `most` it is as black or white as can be."""
    full = shares >= 1
    is_repeated = (full[1:] & full[:-1]).any() or (full[:, 1:] & full[:, :-1]).any()
    if model.is_drawing and is_repeated and (model.spread < SHARP / 2 or eroded(full, 1).any()):
        return 1.0
    middles = eroded(shares > HALF * PLATEAU, max(round(2.5 * model.spread), 1))
    if np.count_nonzero(middles) > STRAYS * np.count_nonzero(shares > HALF):
        return float(np.median(shares[middles]))
    if model.is_drawing and model.spread < SHARP / 2:
        return most if is_on_paper and SHORTEST_PEAK * most <= 1 else 1.0
    peak = max(1 - 2 * model.noise, PLATEAU)
    return min(peak * true_level(shares / np.float32(peak)), most)


def _sides(inside: Flags, rows: int) -> int:
    """Of pixels, along the outline in a strip of windows that are so many rows high."""
    windows = inside.reshape(-1, rows, inside.shape[1])
    return int(
        np.count_nonzero(windows[:, 1:] != windows[:, :-1])
        + np.count_nonzero(inside[:, 1:] != inside[:, :-1])
    )


def _is_speckled(inside: Flags, rows: int) -> bool:
    """Whether lone pixels make up so much of the outline that they are noise."""
    middle = inside[1:-1, 1:-1]
    lone = (
        (middle != inside[:-2, 1:-1])
        & (middle != inside[2:, 1:-1])
        & (middle != inside[1:-1, :-2])
        & (middle != inside[1:-1, 2:])
    )
    if np.count_nonzero(lone) <= SPECKS[0]:
        return False
    corners = (inside[:-2, :-2], inside[:-2, 2:], inside[2:, :-2], inside[2:, 2:])
    lone &= sum((corner == middle).view(np.uint8) for corner in corners) != 2  # as on a slanted line
    return bool(np.count_nonzero(lone) > max(SPECKS[0], SPECKS[1] * _sides(inside, rows)))


def _spread(shares: Pixels, rows: int) -> float:
    """σ of the edges in px. A quarter and three quarters lie 1.35 σ apart."""
    length = math.pi / 4 * max(_sides(shares > level, rows) for level in (HALF / 2, HALF))
    return int(np.count_nonzero(np.abs(shares - HALF) < HALF / 2)) / (1.35 * length) if length else 0.0


def _misfit(shares: Pixels, model: Plain) -> float:
    """The root mean square by which the ink, drawn through the blur, differs from the image there."""
    inside = shares > HALF
    misfits = []
    for share in (1.0, 0.75) if model.is_thin else (1.0,):  # a thin stroke's middle counts as its edges' blur
        off = blur(shares - blur(inside.astype(np.float32), share * model.spread), 1.0)[inside]
        misfits.append(float(off @ off) / max(len(off), 1))
    return math.sqrt(max(min(misfits) - model.noise**2 / 4, 0))


def _strays(shares: Pixels, model: Plain, rows: int) -> float:
    """The pixels that are neither ground nor ink nor near an edge, for each px of outline."""
    inside, reach = shares > HALF, math.ceil(1.5 + 2 * model.spread)
    off = np.abs(blur(shares, 1.0) - inside) > FAINTEST + 1.2 * model.noise
    strays = (off & (eroded(inside, reach) | eroded(~inside, reach))).reshape(-1, rows, shares.shape[1])
    if len(strays) > 1:  # an edge may lie just beyond a window
        strays = strays[:, reach:-reach, reach:-reach]
    if strays.size and eroded(strays.reshape(-1, strays.shape[2]), 2).any():  # a patch, as of a paler object
        return math.inf
    return int(np.count_nonzero(strays)) / max(strays.size / shares.size * _sides(inside, rows), 1)
