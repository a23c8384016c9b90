"""Pixels whose value means that there are no data, though the file does not say so."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from curvseg_cli.read.decoders.raster import Raster, Samples, colour_bands

# What programs use as a marker: three nines or more, the ends of the signed types, and 1e20 or beyond.
MARKER = re.compile(r"-9{3,}(\.9+)?|9{4,}(\.9+)?|-3276[78]|-214748364[78]|-?[\d.]+e\+[2-9]\d")
MIN_GAP = 0.25  # between a marker and the nearest other value, as a share of the other values' range


def without_ignored(raster: Raster, ignore: Sequence[float | str]) -> Raster:
    """A number is a palette's index, the stored number, or a value in every band. A colour is #RRGGBB."""
    for wanted in ignore:
        raster = raster.without(_holds(raster, wanted))
    return raster


def _holds(raster: Raster, wanted: float | str) -> NDArray[np.bool_]:
    colour = colour_bands(raster.samples)
    if not isinstance(wanted, str) and raster.indices is not None:
        return np.asarray(raster.indices == wanted)
    if not isinstance(wanted, str) and raster.numbers is not None and wanted <= (raster.top or 0):
        return np.asarray(raster.numbers == wanted)
    if not isinstance(wanted, str) and colour.shape[2] == 3 and colour.dtype == np.uint8 and wanted > 255:
        wanted = f"#{int(wanted):06x}"  # the label of a colour
    if isinstance(wanted, str):
        black, white = raster.full_range
        values = [black + (white - black) * part / 255 for part in bytes.fromhex(wanted[1:])]
        values = values if colour.dtype.kind == "f" else [round(value) for value in values]
    else:
        values = [wanted] * colour.shape[2]
    holds = np.ones(colour.shape[:2], bool)
    with np.errstate(over="ignore"):
        for band, value in enumerate(values):
            holds &= colour[..., band % colour.shape[2]] == value
    return holds


def without_untagged(raster: Raster, leave_out: bool) -> Raster:
    """Finds a marker such as -9999 that lies far from all other values, and warns of it."""
    colour = colour_bands(raster.samples)
    if colour.dtype.kind not in "if" or colour.itemsize == 1:
        return raster
    values = colour if raster.missing is None else colour[~raster.missing]
    ends = (np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)) if values.size else ()
    for end in ends:
        text = f"{end:.7g}" if colour.dtype.kind == "f" else str(end)
        may_be_label = colour.dtype.kind == "i" and end > 0
        if may_be_label or not MARKER.fullmatch(text) or not _stands_apart(end, values):
            continue
        if not leave_out:
            return raster.warned(
                f"the value {text} looks like a mark for no data: --ignore={text} leaves it out"
            )
        warning = f"the value {text} was taken to mean no data: --ignore={text} confirms that"
        return raster.without((colour == end).any(axis=2)).warned(warning)
    return raster


def _stands_apart(end: np.number, values: Samples) -> bool:
    others = values[(values != end) & np.isfinite(values)]
    if not others.size:
        return False
    low, high = float(others.min()), float(others.max())
    gap = max(low - float(end), float(end) - high)
    return gap > MIN_GAP * (high - low) > 0
