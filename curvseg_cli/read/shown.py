"""From the samples of a page to its Picture: less what is ignored, narrowed, in one channel, upright."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from curvseg_cli.errors import InputError, NotInTiles
from curvseg_cli.jit.arrays import Flags
from curvseg_cli.parameters import DEFAULT_MAX_PIXELS
from curvseg_cli.read.decoders.channels import Channel, is_grey, take_channel
from curvseg_cli.read.decoders.no_data import without_ignored, without_untagged
from curvseg_cli.read.decoders.precision import narrowed
from curvseg_cli.read.decoders.raster import Header, Raster, Samples, check_band, colour_bands
from curvseg_cli.read.picture import Picture, PixelSize, Stored

# EXIF orientations, by what makes the stored image upright: first the transposition, then the mirrorings.
TRANSPOSED = (5, 6, 7, 8)
MIRRORED_IN_X = (2, 3, 6, 7)
MIRRORED_IN_Y = (3, 4, 7, 8)
LARGEST_SCORE = 1e6  # stands for an infinite logit


@dataclass(frozen=True, kw_only=True)
class Reading:
    """The options that say how an image is read."""

    channel: str | int = "auto"  # a colour, or a band or channel by its number or name
    max_pixels: int = DEFAULT_MAX_PIXELS
    ignore: Sequence[float | str] = ()
    guess_no_data: bool = True
    scores: bool = False  # several bands are a model's classes, and none is chosen or mixed unasked
    classes_first: bool = False  # and so is the first of an array's three axes
    in_tiles: bool = False  # all windows must be read alike, so nothing is chosen by their pixels


def picture_of(raster: Raster, header: Header, reading: Reading, others: Iterable[Samples] | None) -> Picture:
    """`others` gives all bands or channels, where the raster has only some."""
    stored = raster.samples if raster.bands is None else raster.bands
    bands = [stored[..., band] for band in range(stored.shape[2])]
    if raster.numbers is not None:
        bands[:1] = [raster.numbers]
    bands += [np.broadcast_to(np.uint8(255), stored.shape[:2])] * raster.is_opaque
    scores = None
    if reading.scores and reading.channel == "auto" and _has_scores(raster, others):
        raster, scores = _scored(raster, bands if others is None else list(others))
    picture = _picture(raster, header, reading)
    if scores is not None:
        picture = replace(picture, scores=np.array([upright(band, header.orientation) for band in scores]))
    return replace(picture, bands=others or [upright(band, header.orientation) for band in bands])


def _has_scores(raster: Raster, others: object) -> bool:
    """A file may hold one band as equal colours, or with alpha. An array cannot say that it has alpha."""
    seems_alpha = raster.is_bare and raster.samples.shape[2] in (2, 4)
    return others is not None or seems_alpha or not is_grey(colour_bands(raster.samples))


def _scored(raster: Raster, bands: list[Samples]) -> tuple[Raster, list[Samples]]:
    """The largest score of any class but the first, and all the scores as finite numbers."""
    if len(bands) == 4 and not raster.is_bare and (bands[3] == raster.full_range[1]).all():
        bands = bands[:3]  # an opaque image
    if len(bands) < 2:
        raise InputError("colours from a palette are no probabilities or logits: give --kind classes")
    with np.errstate(over="ignore"):
        scores = np.array(bands, np.float32)
    unknown = np.isnan(scores).any(axis=0)
    np.nan_to_num(scores, copy=False, posinf=LARGEST_SCORE, neginf=-LARGEST_SCORE)
    best = Raster(scores[1:].max(axis=0)[..., None], raster.full_range, raster.missing)
    return best.without(np.asarray(unknown)), list(scores)


def _picture(raster: Raster, header: Header, reading: Reading) -> Picture:
    wanted, ignore = reading.channel, reading.ignore
    raster = without_ignored(raster, [colour for colour in ignore if isinstance(colour, str)])
    if isinstance(wanted, int) and not raster.band:
        check_band(wanted, raster.samples.shape[2], 1)
        raster = replace(raster, samples=raster.samples[..., wanted - 1 : wanted], indices=None, palette=None)
        raster = raster if wanted == 1 else replace(raster, numbers=None)
    raster = without_ignored(raster, [value for value in ignore if not isinstance(value, str)])
    exact = without_untagged(raster, leave_out=reading.guess_no_data)
    if reading.in_tiles and exact is not raster:
        raise NotInTiles("guessing which value means no data", "--ignore names it")
    raster = narrowed(exact)
    channel = _of_tile(raster, exact, wanted) if reading.in_tiles else take_channel(raster, wanted)
    warnings = raster.warnings + channel.warnings
    has_gaps = raster.missing is not None and not raster.missing.all()
    if has_gaps and not ignore and np.ptp(channel.values) == 0:
        warnings += ("all pixels with data have one value: --channel alpha outlines them",)

    orientation, dpi, size = header.orientation, header.dpi, header.pixel_size
    if orientation in TRANSPOSED:
        dpi = dpi and (dpi[1], dpi[0])
        size = size and PixelSize(size.y, size.x, size.unit)
    return Picture(
        grey=_for_kernels(upright(channel.values, orientation)),
        full_range=raster.full_range,
        missing=None if channel.missing is None else _for_kernels(upright(channel.missing, orientation)),
        channel=channel.name,
        colour=None if channel.colour is None else upright(channel.colour, orientation),
        stored=_stored(exact, raster.missing, channel, wanted, header),
        dpi=dpi,
        pixel_size=size,
        map_grid=header.map_grid if orientation == 1 else None,
        orientation=orientation,
        warnings=warnings,
        grey_warnings=warnings[len(exact.warnings) :],
    )


def _of_tile(raster: Raster, exact: Raster, wanted: str | int) -> Channel:
    channel = take_channel(raster, "grey" if wanted == "auto" else wanted)
    if channel.alpha is not None:
        raise NotInTiles("transparency", "--channel takes alpha or a band's number")
    if raster.full_range != exact.full_range:
        raise NotInTiles("values of more than 32-bit precision")
    has_colours = wanted == "auto" and raster.samples.shape[2] > 2
    return channel._replace(colour=colour_bands(raster.samples)) if has_colours else channel


def _stored(
    exact: Raster, missing: Flags | None, channel: Channel, wanted: str | int, header: Header
) -> Stored:
    colour, palette = colour_bands(exact.samples), None
    if wanted == "alpha" or (wanted != "auto" and colour.shape[2] > 1):
        values = channel.values
    elif exact.numbers is not None:
        values = exact.numbers
    elif exact.indices is not None:
        values = exact.indices
        palette = None if np.array_equal(colour, values[..., None]) else exact.palette  # else plain grey
    elif channel.colour is not None or (channel.name == "alpha" and not is_grey(colour)):
        values = colour
    else:
        values = colour[..., 0]
    top = exact.top if exact.top and exact.top < 255 else None
    stored = Stored(values, palette, channel.alpha, missing, top, header.is_tinted)
    return stored.each(lambda pixels: upright(pixels, header.orientation))


def upright(values: Samples, orientation: int) -> Samples:
    values = values.swapaxes(0, 1) if orientation in TRANSPOSED else values
    values = values[:, ::-1] if orientation in MIRRORED_IN_X else values
    return values[::-1] if orientation in MIRRORED_IN_Y else values


def _for_kernels(values: Samples) -> Samples:
    return np.require(values, requirements=("C", "W", "A"))  # the one layout that they take
