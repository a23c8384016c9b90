"""From a picture to its palette. docs/colours.md describes the method."""

import math
from typing import NamedTuple

import numpy as np

from curvseg_cli.find.estimate import SPECK
from curvseg_cli.find.ground import border_of, ground_of
from curvseg_cli.find.kernels.blends import ALIKE, FAINTEST
from curvseg_cli.find.noise import pixel_noise
from curvseg_cli.find.palette import Palette, colours_in, matched, missing_in, mixed, smoothed, steps_of
from curvseg_cli.jit.arrays import Flags, Floats, Indices, Pixels
from curvseg_cli.raster.morphology import eroded
from curvseg_cli.raster.resample import lattice
from curvseg_cli.read.decoders.channels import LUMINANCE
from curvseg_cli.read.picture import Picture
from curvseg_cli.units import HALF, MOST_COLOURS, TINY

# Distances between colours, where black and white are 1 apart:
RIPPLE = 0.12  # the most that ringing or noise lifts a pixel over its neighbours
NEW_HUE = 0.04  # beyond the noise, from every blend of two fills, for a colour that has no fill
SAME = 2.0  # tolerances within which two colours are one
LOSSY_CHROMA = 0.5  # the weight of hue against brightness where there are ripples: JPEG keeps it at half size
CHROMA = 0.6  # which makes the range of blue or red less the brightness about 1
RIPPLED = 0.15  # faint peaks for each step; a drawing that was only anti-aliased has next to none
FEWEST = 3  # pixels show a colour, and more with the square of the noise
RULED = (40, 0.1)  # pixels, and their share of all ridges, that show the colour of pale rules
BLEED = 0.5  # of the ground's hue gets into the rim of a fill, in a JPEG
LEAK = 0.25  # of the ground shows between two fills, if each was anti-aliased alone
HARD = 0.25  # of the pixels at edges lie on slopes at most, where nothing was blended
# The share of the borders that show no edge, times that of the pixels off their colour, is under 0.008 in
# poor JPEGs of drawings and over 0.018 in photographs. In a gradient the first share alone is large.
FADING, ALL_FADING = 0.013, 0.4
RAMP = (6, 0.1)  # a slope that goes on so many px each way is a gradient, if it is this share of all edges
SHADES = 8  # colours for such an image, unless told
DETAIL = 400  # blurs along the side of a photograph
SMOOTHING = 0.7  # px, for a scan or a gradient
WEDGED = (6.0, 16.0, 1 / 400)  # px² of a blend at a junction: if clean, if not; but at most this of the image
SAMPLE = 20_000  # pixels stand for fills, and as many for lines
THIN = 0.85  # a line may cover no more of any pixel; such a guess also counts only so much
TRIED = 16  # colours for a line, at a time
LINES = 64  # rows or columns stand for ripples and borders
ROUNDS = 12  # of k-means
CLEAR = np.array([0, 0, 0, 1], np.float32)


class Cells(NamedTuple):
    """Some pixels, gathered by their colour."""

    means: Floats  # (n, channels)
    counts: Floats


def estimate_palette(picture: Picture, count: int | None = None, has_ground: bool = True) -> Palette:
    """All the flat colours. Where colours run into each other, `count` shades besides the ground."""
    colours, missing = colours_in(picture), missing_in(picture)
    known = np.ones(colours.shape[1:], np.bool_) if missing is None or missing.all() else ~missing
    noise, mix = _ripple(colours), np.eye(4, dtype=np.float32)[: len(colours)]
    mix[:3, :3] = LUMINANCE, *(CHROMA * (LOSSY_CHROMA if noise else 1) * (np.eye(3)[::2] - LUMINANCE))
    image, tolerance = mixed(colours, mix), FAINTEST + noise
    smoothing = SMOOTHING * (noise > 0 and pixel_noise(image[0], missing) > FAINTEST)
    image = smoothed(image, smoothing)
    levels, is_flat = _flat_colours(image, known, noise)
    if not is_flat and noise:
        mix[1:3] /= LOSSY_CHROMA
        image[1:3] /= LOSSY_CHROMA
    ground = _ground(image, tolerance, is_flat) if has_ground else None
    if not is_flat:
        smoothing = max(math.sqrt(known.size) / DETAIL, 1.0) if noise or not len(levels) else SMOOTHING
        levels = clusters(*_cells(image, known, tolerance), count or SHADES, ground)[0]
    elif ground is not None:
        apart = _apart(levels, ground[None])[:, 0]
        is_ground = (apart == apart.min()) & (apart < 2 * SAME * tolerance)
        levels = np.vstack((levels[is_ground] if is_ground.any() else ground, levels[~is_ground]))
    found = (levels @ np.linalg.pinv(mix).T).clip(0, 1).astype(np.float32)
    speck = (WEDGED[0] if noise else 0.0) if is_flat else 2 * SPECK * smoothing**2
    return Palette(
        colours=np.vstack((CLEAR, found)) if ground is None else found,
        has_ground=ground is not None,
        mix=mix,
        tolerance=tolerance if is_flat else NEW_HUE,
        smoothing=smoothing,
        noise=noise * is_flat,
        min_area=speck,
        min_wedged=min(WEDGED[noise > 0], WEDGED[2] * known.size),
        is_flat=is_flat,
    )


def clusters(points: Floats, weights: Floats, count: int, fixed: Floats | None) -> tuple[Floats, Indices]:
    """k-means: up to `count` centres after the `fixed` one, if there is one; and the centre of each point."""
    centres = points[[weights.argmax()]] if fixed is None else fixed[None]
    held = int(fixed is not None)
    while len(centres) < count + held and (gains := weights * _apart(points, centres).min(axis=1) ** 2).any():
        centres = np.vstack((centres, points[gains.argmax()]))
    for _ in range(ROUNDS):
        members = (_apart(points, centres).argmin(axis=1) == np.arange(held, len(centres))[:, None]) * weights
        centres[held:] += (members @ points - members.sum(1)[:, None] * centres[held:]) / (
            members.sum(1)[:, None] + TINY
        )
    return centres, _apart(points, centres).argmin(axis=1)


def _apart(points: Floats | Pixels, others: Floats | Pixels) -> Floats:
    squares = sum((one[:, None] - other) ** 2 for one, other in zip(points.T, others.T, strict=True))
    return np.asarray(np.sqrt(squares))


def _ripple(colours: Pixels) -> float:
    """The height of the faint peaks and pits that JPEG, resizing or a scanner leave. 0 in a clean drawing."""
    steps = np.diff(colours[:3, lattice(colours.shape[1], LINES)])
    sizes = np.abs(steps)
    peaks = np.minimum(sizes[..., 1:], sizes[..., :-1])[steps[..., 1:] * steps[..., :-1] < 0]
    if np.count_nonzero(peaks < RIPPLE / 4) <= RIPPLED * np.count_nonzero(sizes > RIPPLE / 4):
        return 0.0
    return float(np.sqrt(np.mean(peaks[peaks < RIPPLE] ** 2)))


def _ground(image: Pixels, tolerance: float, is_flat: bool) -> Floats | None:
    """Transparency if there is any, and else the colour that the border is sure to be or mostly has."""
    if len(image) == 4 and image[3].max() > 1 - FAINTEST:
        return CLEAR.astype(np.float64)
    ground = ground_of(image, float(np.ptp(image[0])), SAME * tolerance)
    if ground is None:
        return None
    near = _apart(border_of(image).T, ground.colour[None]) < SAME * tolerance
    return ground.colour.astype(np.float64) if (is_flat and ground.is_sure) or near.mean() > HALF else None


def _flat_colours(image: Pixels, known: Flags, noise: float) -> tuple[Floats, bool]:
    """The colours of fills and of thin lines, and whether the image is a drawing in those."""
    tolerance = FAINTEST + noise
    sloped, edged = (steps_of(image) > tolerance**2) & known
    flat = eroded(~edged, int(noise > 0)) & known  # ringing has small plateaus
    fills, ridges = _cells(image, flat, tolerance), _cells(image, known & ~flat & ~sloped, tolerance)
    if not noise and np.count_nonzero(sloped) <= HARD * np.count_nonzero(edged):
        levels = _modes(Cells(*map(np.concatenate, zip(fills, ridges, strict=True))), tolerance, 1)
        between = _apart(_cells(image, sloped, tolerance).means, levels).min(axis=1)
        if len(levels) <= MOST_COLOURS and (between < tolerance).all():  # a mask, or pixel art
            return levels, not _fades(image, levels, ~edged, tolerance)
    levels = _modes(fills, tolerance, FEWEST)
    is_ramp = np.count_nonzero(eroded(sloped, RAMP[0])) > RAMP[1] * np.count_nonzero(edged)
    if is_ramp or not 0 < len(levels) <= MOST_COLOURS or _fades(image, levels, ~edged, tolerance):
        return levels, False
    levels = _with_lines(levels, ridges, noise)
    return levels, len(levels) <= MOST_COLOURS


def _fades(image: Pixels, levels: Floats, calm: Flags, tolerance: float) -> bool:
    """Whether colours often give way to each other with no edge, along some rows and columns."""
    changes, fading, off = TINY, 0, 0.0
    for turned, even in ((image, calm), (image.swapaxes(1, 2), calm.T)):
        rows = lattice(len(even), LINES)
        nearest, misses = matched(np.ascontiguousarray(turned[:, rows]), levels.astype(np.float32))
        changed = nearest[:, 1:] != nearest[:, :-1]
        changes, fading = changes + changed.sum(), fading + (changed & even[rows, 1:]).sum()
        off += (misses > tolerance**2).mean() / 2
    return bool(fading / changes * max(off, FADING / ALL_FADING) > FADING)


def _cells(image: Pixels, chosen: Flags, size: float) -> Cells:
    places = np.flatnonzero(chosen)
    stride = len(places) // SAMPLE | 1
    points = image.reshape(len(image), -1)[:, places[::stride]]
    keys = 1024 ** np.arange(len(image)) @ np.rint(points / size).astype(np.int64)
    _, cells, counts = np.unique(keys, return_inverse=True, return_counts=True)
    return Cells(
        np.array([np.bincount(cells, row) / counts for row in points]).T, stride * counts.astype(np.float64)
    )


def _modes(cells: Cells, tolerance: float, fewest: float) -> Floats:
    """The commonest colours, one after another."""
    left, chosen = cells.counts.copy(), list[int]()
    while len(chosen) <= MOST_COLOURS and left.max(initial=0) >= fewest:
        chosen.append(int(left.argmax()))
        left[_apart(cells.means, cells.means[chosen[-1:]])[:, 0] < SAME * tolerance] = 0
    return cells.means[chosen]


def _with_lines(levels: Floats, ridges: Cells, noise: float) -> Floats:
    """Also the colours that best explain the ridges which are no blends; and that of pale rules."""
    (points, counts), least = ridges, NEW_HUE + FAINTEST + noise
    fewest = FEWEST * (1 + (noise / FAINTEST) ** 2)
    spill = np.array([0, BLEED, BLEED, 0])[: levels.shape[1]] if noise else LEAK
    off = np.ones(len(points))
    while len(levels) <= MOST_COLOURS:
        spilt = np.vstack((levels, levels + spill * (levels[:1] - levels)))
        off = np.minimum(off, _off_blends(points, spilt, spilt).min(axis=0, initial=1))
        (odd,) = np.nonzero(off > least)
        ranked = odd[np.argsort(-off[odd] * np.sqrt(counts[odd]))]
        seen = points[np.append(ranked[:TRIED], odd[np.argsort(-off[odd])[:TRIED]])]
        tried = _opaque(np.vstack((seen, levels[0] + (seen - levels[0]) / THIN)))
        tried[:, 0] = tried[:, 0].clip(0, 1)
        after = np.minimum(_off_blends(points[odd], tried, levels), off[odd])
        on_ground = np.minimum(_off_blends(points[odd], tried, levels[:1]), off[odd])  # counts twice
        gains = (
            (2 * off[odd] - after - on_ground) @ counts[odd] * ((after < least / 2) @ counts[odd] >= fewest)
        )
        gains[len(seen) :] *= THIN
        gains[(_apart(tried, levels[1:]) < ALIKE).any(axis=1)] = 0  # ringing, or a fill's own line
        if not gains.any():
            break
        levels = np.vstack((levels, tried[gains.argmax()]))
    apart = _apart(points, levels)
    counts = counts * (apart.min(axis=1) > least + noise)
    ruled = (apart.argmin(axis=1) == 0) & (counts >= max(RULED[0], RULED[1] * counts.sum()))
    return np.vstack((levels, points[(apart[:, 0] * ruled).argmax()])) if ruled.any() else levels


def _opaque(levels: Floats) -> Floats:
    """A line that lets a clear ground through is thin, and not translucent."""
    return levels * (1 - CLEAR) / (1 + TINY - levels[:, 3:]) if levels.shape[1] == len(CLEAR) else levels


def _off_blends(points: Floats, ends: Floats, others: Floats) -> Floats:
    """(ends, points): how far each point lies from the nearest blend of one end with any of the others."""
    own, least = _apart(ends, points) ** 2, np.ones((len(ends), len(points)))
    for squares, spans in zip(_apart(others, points) ** 2, _apart(others, ends)[..., None] ** 2, strict=True):
        along = (own - squares + spans) / 2
        shares = (along / (spans + TINY)).clip(0, 1)
        least = np.minimum(least, own + shares * (shares * spans - 2 * along))
    return np.asarray(np.sqrt(least.clip(0)))
