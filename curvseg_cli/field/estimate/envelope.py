"""The background as a lower envelope: what is left of a view when the bright things are taken off it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from curvseg_cli.field.estimate.grid import eroded, quantile, spread, weighted_median
from curvseg_cli.field.estimate.split import Split
from curvseg_cli.jit.arrays import Flags, Floats, Pixels

LEFT = 0.08  # share of the cubed gradients that the background may keep
GROWTH = 1.4  # of the window from one try to the next
WINDOW = 1.5  # times the objects' radius: the window that the background is the lower envelope over
OVERHANG = 8  # cells by which it may leave the image; further, it would fit in a large object on the border
SOFTEN = 0.5  # of the objects' radius: σ that rounds off the marks of the square window
SHARP = 0.7  # of the typical edge's slope; one as steep that outlasts the window bounds a large object,
ALL_ALONG = 0.8  # if it is so on this share of its outline, as a stain is not
OUTER = 0.5  # share of the cubed gradients that large things may hold, if the objects lie inside them;
NESTED = 3.0  # they are then so many times as wide,
PEDESTAL = 1 / 3  # and lift the objects by this share of their own height,
SPARSE = 0.2  # and the objects cover at most this share of them
PITS = 0.3  # of the cubed heights of small bright things; with more in dark ones, both are texture


@dataclass(frozen=True)
class Envelope:
    ground: Pixels  # for each cell
    radius: float  # cells; half the width of the objects
    clutter: float = 0.0  # median deviation of the background from the ground
    inner_contrast: float = 0.0  # of objects that lie inside larger things, which the ground then holds


def lower_envelope(split: Split) -> Envelope:
    view, (flat, known) = split.view, _flattened(split)
    inner, radius = _radii(flat, known)
    ground = _under_window(flat, radius)
    if radius > NESTED * inner and (nested := _nested(split, flat, ground, inner)):
        return nested
    ground = spread(_without_large_objects(ground, flat, known), SOFTEN * radius)
    calm = (flat - ground)[view.known & (view.slope <= quantile(view.slope[view.known], 0.5))]
    offset = np.float32(quantile(calm, 0.5))  # a lower envelope runs along the bottom of the noise
    return Envelope(split.light + ground + offset, radius, float(offset - quantile(calm, 0.25)))


def bright_is_thinner(split: Split) -> float:
    """Near 1 if a window that holds none of the bright things still holds dark ones, and -1 the other way."""
    flat, known = _flattened(split)
    for (_, bright), (_, dark) in zip(_edges_left(flat, known), _edges_left(-flat, known), strict=True):
        if min(bright, dark) <= LEFT:
            break
    return (dark - bright) / max(dark, bright, LEFT)


def _nested(split: Split, flat: Pixels, floor: Pixels, radius: float) -> Envelope | None:
    """The envelope under the small things alone, if they stand on the large ones as nuclei do on cells."""
    ground = _under_window(flat, radius)
    heights, pits = (
        part.ravel().astype(np.float64) for part in (flat - ground, -_under_window(-flat, radius) - flat)
    )
    weights = heights**3
    if (pits**3).sum() >= PITS * weights.sum() or not weights.any():
        return None
    contrast = weighted_median(heights, weights)
    if not _stand_out(heights, np.maximum(ground - floor, 0).ravel(), contrast):
        return None
    # The rims and folds of the large things are small too, but stand on nothing.
    ground = np.maximum(ground, np.float32(weighted_median(ground.ravel(), weights)))
    contrast = max(weighted_median((flat - ground).ravel(), weights), contrast / 2)
    return Envelope(split.light + spread(ground, SOFTEN * radius), radius, inner_contrast=contrast)


def _stand_out(heights: Floats, lifts: Pixels, contrast: float) -> bool:
    """Whether small things of these heights lie few and far between on fainter things, which lift them."""
    if np.count_nonzero(heights > contrast / 2) >= SPARSE * np.count_nonzero(lifts > PEDESTAL * contrast):
        return False
    return (
        PEDESTAL * contrast < weighted_median(lifts, heights**3) and weighted_median(lifts, lifts) < contrast
    )


def _flattened(split: Split) -> tuple[Pixels, Flags]:
    """The cells without the smooth light, and those whose gradient is known."""
    view = split.view
    flat = view.mean - split.light
    if view.missing is None:
        return flat, view.known
    flat[~view.known] = quantile(flat[view.known], 0.5)
    return flat, eroded(view.known, 1)


def _opened(cells: Pixels, radius: int) -> Pixels:
    return -eroded(-eroded(cells, radius), radius)


def _under_window(cells: Pixels, object_radius: float) -> Pixels:
    """The opening, with a window that may leave by one side, so that light may rise towards the border."""
    radius = max(round(WINDOW * object_radius), 1)
    tall, wide = (min(radius, size, OVERHANG) for size in cells.shape)
    rows, columns = (
        np.arange(-more, size + more) for more, size in zip((tall, wide), cells.shape, strict=True)
    )
    down = _opened(cells.take(rows, axis=0, mode="clip"), radius)[tall:-tall]
    across = _opened(cells.take(columns, axis=1, mode="clip"), radius)[:, wide:-wide]
    return np.maximum(down, across)


def _steps(cells: Pixels, known: Flags) -> Pixels:
    """The length of the gradient at each known cell, times two."""
    down, across = np.zeros(cells.shape, np.float32), np.zeros(cells.shape, np.float32)
    down[1:-1], across[:, 1:-1] = cells[2:] - cells[:-2], cells[:, 2:] - cells[:, :-2]
    return np.asarray(np.sqrt(down * down + across * across) * known, np.float32)


def _cubed(steps: Pixels) -> float:
    return float(np.vdot(steps * steps, steps))


def _edges_left(cells: Pixels, known: Flags) -> Iterator[tuple[int, float]]:
    """Growing radii, with the share of the edges that remains when all bright things within it are gone."""
    total, radius = _cubed(_steps(cells, known)) or 1.0, 1
    while radius < GROWTH * max(cells.shape) + 1:
        yield radius, _cubed(_steps(_opened(cells, radius), known)) / total
        radius = max(radius + 1, int(radius * GROWTH))


def _radii(cells: Pixels, known: Flags) -> tuple[float, float]:
    """Half the width in cells of the windows that are just too wide for most of the things, and for all."""
    radii, shares = [0], [1.0]
    for radius, left in _edges_left(cells, known):
        radii.append(radius)
        shares.append(min(left, shares[-1]))
        if left <= LEFT:
            break
    most, every = np.interp((OUTER, LEFT), shares[::-1], radii[::-1]) + 0.5
    return float(most), float(every)


def _without_large_objects(ground: Pixels, flat: Pixels, known: Flags) -> Pixels:
    """The ground, levelled wherever it stands on edges that are as sharp as the objects'."""
    steps, before = _steps(ground, known), _steps(flat, known)
    sharp = steps * np.vdot(before, before) > SHARP * _cubed(before)
    if not sharp.any():
        return ground
    low = ground < weighted_median(ground[sharp], steps[sharp])
    rest = eroded(low, 1)
    rim = low & ~rest
    if not (rest.any() and rim.any()) or 1 - eroded(~sharp, 1)[rim].mean() < ALL_ALONG:
        return ground
    return np.where(rest, ground, np.minimum(ground, quantile(ground[rest], 0.5)))
