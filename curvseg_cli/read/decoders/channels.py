"""Choose the one channel that is segmented."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from curvseg_cli.errors import InputError
from curvseg_cli.raster.bands import bands as row_bands
from curvseg_cli.read.decoders.precision import typical
from curvseg_cli.read.decoders.raster import Raster, Samples, colour_bands

COLOURS = ("red", "green", "blue")
LUMINANCE = np.array([0.299, 0.587, 0.114], np.float32)  # ITU-R BT.601, as in JPEG

# Contrast is a standard deviation, and these are shares of the strongest colour's.
MIN_GREY_CONTRAST = 0.4  # pure red keeps 0.3 of its contrast in grey, red ink on white paper 0.7
MAX_CROSSTALK = 0.1  # a colour with less holds noise or crosstalk alone
MAX_RESIDUAL = 0.25  # more than this, unrelated to the chosen colour, is a second signal
BLOCK = 4  # px; contrast is measured on the means of such squares, in which noise counts a quarter
MIN_BLOCKS = 16  # along the shorter side; smaller images get smaller squares

ONE_COLOUR_SPREAD = 0.01  # of the brightest value: rounding, not content
CUT_OUT_SHARE = 0.25  # of the pixels; with as many transparent, it is not a margin (a round field has 0.21)
ALPHA_WARNING = (
    "the outline follows the transparency, not what is drawn inside it: --channel grey follows that"
)
MARGIN_WARNING = "transparent parts were left out: --channel alpha outlines the opaque part instead"


class Channel(NamedTuple):
    name: str | int
    values: Samples  # (height, width), in the type of the samples
    missing: NDArray[np.bool_] | None = None
    warnings: tuple[str, ...] = ()
    colour: Samples | None = None  # (height, width, 3), where the choice was left open and colours differ
    alpha: Samples | None = None  # where the image has transparency that varies


def take_channel(raster: Raster, wanted: str | int) -> Channel:
    """The wanted channel of a raster of uint8, uint16 or float32. For a number it holds that band alone."""
    bands = raster.samples.shape[2]
    colour = colour_bands(raster.samples)
    alpha = raster.samples[..., -1] if bands in (2, 4) else None
    if raster.is_opaque and wanted == "alpha":
        alpha = np.full_like(colour[..., 0], raster.full_range[1])
    if isinstance(wanted, int):
        return Channel(wanted, colour[..., 0], raster.missing)
    if alpha is None and wanted == "alpha" and raster.missing is not None:
        return Channel("alpha", ~raster.missing * np.array(raster.full_range[1], raster.samples.dtype))
    has_colours = bands >= 3 or raster.palette is not None
    present = ("grey", *COLOURS * has_colours, *("alpha",) * (alpha is not None))
    if wanted not in ("auto", *present):
        raise InputError(f"the image has no {wanted} channel: --channel can be auto or {', '.join(present)}")
    if alpha is not None and wanted == "alpha":
        return Channel("alpha", alpha, raster.missing)
    if alpha is None or _is_even(np.ascontiguousarray(alpha)):
        return _of_colour(colour, wanted)._replace(missing=raster.missing)
    channel = _with_transparency(colour, alpha, wanted, raster.full_range[1])
    masks = [mask for mask in (raster.missing, channel.missing) if mask is not None]
    return channel._replace(missing=masks[0] | masks[-1] if masks else None, alpha=alpha)


def _is_even(values: Samples) -> bool:
    return bool(values.min() == values.max())


def _with_transparency(colour: Samples, alpha: Samples, wanted: str, white: float) -> Channel:
    """The colour of a transparent pixel means nothing: alpha is the shape, or a backdrop shows there."""
    opaque = float(alpha.max())
    clear = alpha < opaque / 2
    clear_share = np.count_nonzero(clear) / clear.size
    solid = alpha >= (1 - ONE_COLOUR_SPREAD) * opaque if clear_share and opaque > 0 else np.ones_like(clear)
    stands_free = clear_share >= CUT_OUT_SHARE or clear[np.ix_((0, -1), (0, -1))].all()
    plain = _is_one_colour(colour, solid) or (stands_free and _is_drawn(colour, solid))
    cut_out = plain or clear_share >= CUT_OUT_SHARE
    if wanted == "auto" and plain:
        return Channel("alpha", alpha)
    if clear_share and opaque > 0:
        backdrop = typical(colour, solid)
        if cut_out:
            white = max(float(colour.max()), 1.0) if colour.dtype.kind == "f" else white
            backdrop = np.full_like(backdrop, white if backdrop.mean() < white / 2 else 0)
        colour = _over_backdrop(colour, alpha, opaque, backdrop)
    if wanted == "auto" and cut_out:
        return Channel("alpha", alpha, None, (ALPHA_WARNING,), None if is_grey(colour) else colour)
    channel = _of_colour(colour, wanted)
    if cut_out or not clear_share or opaque <= 0:
        return channel
    warnings = (MARGIN_WARNING,) if wanted == "auto" else ()
    return channel._replace(missing=clear, warnings=channel.warnings + warnings)


def _is_one_colour(colour: Samples, chosen: NDArray[np.bool_]) -> bool:
    bands = (colour[..., band][chosen] for band in range(colour.shape[2]))
    ends = np.array([(values.min(), values.max()) for values in bands], float)
    return bool(np.ptp(ends, axis=1).max() <= ONE_COLOUR_SPREAD * np.abs(ends).max())


def _is_drawn(colour: Samples, chosen: NDArray[np.bool_]) -> bool:
    """Whether most of the chosen pixels have exactly the colour of the next, unlike a photograph's."""
    rows = np.s_[:: 1 + len(colour) // 64]
    pairs = chosen[rows, 1:] & chosen[rows, :-1]
    return bool(
        2 * np.count_nonzero((colour[rows, 1:] == colour[rows, :-1]).all(axis=2) & pairs) > pairs.sum()
    )


def _over_backdrop(colour: Samples, alpha: Samples, opaque: float, backdrop: Samples) -> Samples:
    shown = np.empty(colour.shape, colour.dtype)
    for rows in row_bands(*alpha.shape):
        opacity = alpha[rows, :, None].clip(0) / np.float32(opaque)
        shown[rows] = _rounded(opacity * colour[rows] + (1 - opacity) * backdrop, colour)
    return shown


def _of_colour(colour: Samples, wanted: str) -> Channel:
    if wanted in COLOURS:
        return Channel(wanted, colour[..., COLOURS.index(wanted) % colour.shape[2]])
    if is_grey(colour):
        return Channel("grey", colour[..., 0])
    if wanted != "auto":
        return Channel("grey", _luminance(colour))
    channel = _single_colour(colour) or Channel("grey", _luminance(colour))
    return channel._replace(colour=colour)


def is_grey(colour: Samples) -> bool:
    """A few rows come first, since they settle it for nearly every coloured image."""
    if colour.strides[2] == 0:  # one band, seen three times
        return True
    parts = (np.s_[:: 1 + len(colour) // 4], *row_bands(*colour.shape[:2]))
    return all(
        np.array_equal(colour[rows, :, 0], colour[rows, :, band])
        for rows in parts
        for band in range(1, colour.shape[2])
    )


def _single_colour(colour: Samples) -> Channel | None:
    """The strongest colour, if it alone varies or grey would lose most of the contrast."""
    covariance = _covariance(colour)
    variances = covariance.diagonal()
    _, second, best = np.argsort(variances)
    weak_grey = LUMINANCE @ covariance @ LUMINANCE < MIN_GREY_CONTRAST**2 * variances[best]
    if not (weak_grey or variances[second] < MAX_CROSSTALK**2 * variances[best]):
        return None
    residuals = variances - covariance[best] ** 2 / variances[best]
    warnings = [
        f"the {COLOURS[best]} channel was taken, but {COLOURS[other]} shows something else: --channel chooses"
        for other in np.flatnonzero(residuals > MAX_RESIDUAL**2 * variances[best])
    ]
    return Channel(COLOURS[best], colour[..., best], warnings=tuple(warnings[:1]))


def _covariance(colour: Samples) -> NDArray[np.float64]:
    """Between the three colours, over squares that cover the image, up to a common factor."""
    block = min(max(min(colour.shape[:2]) // MIN_BLOCKS, 1), BLOCK)
    height, width = (size - size % block for size in colour.shape[:2])
    exact = np.uint16 if colour.dtype == np.uint8 else np.float64  # holds the sum of a square
    row_sums = colour[:height, :width].reshape(-1, block, width, 3).sum(axis=1, dtype=exact)
    by_colour = np.ascontiguousarray(row_sums.reshape(-1, block, 3).T)
    return np.asarray(np.cov(by_colour.sum(axis=1, dtype=exact), bias=True))


def _luminance(colour: Samples) -> Samples:
    grey = np.empty(colour.shape[:2], colour.dtype)
    for rows in row_bands(*colour.shape[:2]):
        total = colour[rows, :, 0] * LUMINANCE[0]
        total += colour[rows, :, 1] * LUMINANCE[1]
        total += colour[rows, :, 2] * LUMINANCE[2]
        grey[rows] = _rounded(total, colour)
    return grey


def _rounded(values: Samples, like: Samples) -> Samples:
    return values if like.dtype.kind == "f" else np.rint(values, out=values)
