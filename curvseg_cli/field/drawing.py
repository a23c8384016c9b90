"""Masks and drawings: exact grey values, and others only where an edge cuts a pixel."""

import math

import numpy as np

from curvseg_cli.field.grey import Grey
from curvseg_cli.field.grid import SAMPLE, dilated
from curvseg_cli.field.kernels.drawing import count_marks
from curvseg_cli.field.polarity import vote_by_share
from curvseg_cli.jit.arrays import Flags, Pixels
from curvseg_cli.raster.bands import bands
from curvseg_cli.raster.morphology import eroded

EDGE_PIXELS = 3  # grey pixels for each step across an edge, and px from a fill to the last that it cuts
BUSY = 0.3  # share of neighbours that lie across the half level; coin tosses make 0.5
SPECKLED = 0.001  # share of lone pixels from which they are noise, as they are if half the outline is theirs
TINY = 100  # px; so few cannot show that they are noise, and nor can a twentieth as many lone ones
LEAST_PEAK = 0.75  # of its ink: what a line 1 px wide reaches at any slant
FAINTEST = 0.15  # of the contrast; a fill this far from the background is an object


def has_two_values(grey: Grey) -> bool:
    parts = (grey.values[band] for band in bands(*grey.values.shape))
    return not grey.between and not any(_between(part, grey).any() for part in parts)


def drawing_model(grey: Grey, sign: int | None) -> tuple[str, int | None] | None:
    """The model, "drawing" for one ink or "fills" for several, and the sign if known; or None."""
    values, low, high = grey.values, grey.low, grey.high
    if values.size <= TINY or min(values.shape) < 3:
        return "drawing", sign
    if grey.between > 1 - BUSY:  # turns most images away at no cost
        return None
    dim, pale = low + FAINTEST * (high - low), high - FAINTEST * (high - low)
    greys, patches, steps = _marks(values, (low, dim, (low + high) / 2, pale, high))
    if not patches:
        return ("drawing", sign) if greys <= EDGE_PIXELS * steps else None

    sign = sign or (1 if vote_by_share(values > low, grey.missing) > 0 else -1)
    bounds = (low, dim, dim, high, high) if sign > 0 else (low, low, pale, pale, high)
    greys, patches, outer_steps = _marks(values, bounds)
    is_paper = steps > 2 * outer_steps  # the grey is the ground of what is drawn on it
    is_paper |= vote_by_share(values != (low if sign > 0 else high), grey.missing) < 0
    _, has_fills, _ = _marks(
        np.ascontiguousarray(values[::4, ::4]), bounds
    )  # an enlarged edge has small ones
    is_drawn = greys - patches <= EDGE_PIXELS * (steps + outer_steps) and outer_steps
    return ("fills", sign) if is_drawn and has_fills and not is_paper else None


def _marks(values: Pixels, bounds: tuple[float, float, float, float, float]) -> tuple[int, int, int]:
    """Greys, patches and steps as `count_marks` has them. Steps that are noise count for nothing."""
    framed = np.pad(values, 1, "edge") if min(values.shape) < SAMPLE else values  # the count skips the border
    greys, patches, steps, specks = count_marks(framed, 0, len(framed), bounds)
    is_noise = (
        specks > max(TINY / 20, min(SPECKLED * values.size, steps / 8)) or steps > BUSY * 2 * values.size
    )
    return (greys + 1, patches, 0) if is_noise else (greys, patches, steps)


def drawn_levels(grey: Grey, sign: int) -> tuple[float, float]:
    """Paper and ink: the extremes, or black and white where lines are too thin to fill a pixel."""
    ground, peak = (grey.low, grey.high)[::sign]
    paper, ink = grey.full_range[::sign]
    is_short = LEAST_PEAK * abs(ink - ground) <= abs(peak - ground) < abs(ink - ground)
    if not (is_short and math.isclose(ground, paper, rel_tol=1e-6)):
        return ground, peak
    full = grey.values == peak
    is_filled = (full[1:] & full[:-1]).any() or (full[:, 1:] & full[:, :-1]).any()
    return ground, peak if is_filled or has_two_values(grey) else ink


def even_out(coverage: Pixels) -> None:
    """Lift each fill to 1, and the pixels that its edge cuts with it. Where two meet, the fainter counts."""
    source = coverage.copy()
    for band in bands(*source.shape):
        first = max(band.start - EDGE_PIXELS - 1, 0)
        part = source[first : band.stop + EDGE_PIXELS + 1]
        filled = (eroded(part, 1) == dilated(part, 1)) & (part > FAINTEST)
        tone = np.maximum(eroded(np.where(filled, part, np.float32(1)), EDGE_PIXELS), part)
        coverage[band] = (part / tone)[band.start - first : band.stop - first]


def _between(values: Pixels, grey: Grey) -> Flags:
    return (values > grey.low) & (values < grey.high)
