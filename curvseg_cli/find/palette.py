"""An image as flat colours: estimated once in `swatches`, and applied to any window of it."""

import itertools
from dataclasses import dataclass

import numpy as np

from curvseg_cli.find.coverage import Coverage
from curvseg_cli.find.kernels.blends import match_colours, measure_steps, unmix
from curvseg_cli.find.kernels.inks import lift_lines
from curvseg_cli.find.model import SHARPENING, colours_of
from curvseg_cli.jit.arrays import Flags, Indices, LabelImage, Pixels
from curvseg_cli.raster.blur import blur, convolve
from curvseg_cli.read.picture import Picture
from curvseg_cli.units import HALF

TOLL = 0.08  # of black to white: the misfit for which a pixel is given a colour that is not seen near it


@dataclass(frozen=True, kw_only=True)
class Palette:
    """Small, and can be pickled. Colours are as `colours_in` gives them, distances after the `mix`."""

    colours: Pixels  # (regions, 4); the first is the ground, and also what lies outside the image
    has_ground: bool = True  # else no pixel has that first colour
    mix: Pixels  # (channels, 4), to channels in which black and white are 1 apart
    tolerance: float  # within which a pixel has a colour
    smoothing: float = 0.0  # px; σ of the blur under which pixels are given their colours
    noise: float = 0.0
    min_area: float = 0.0
    min_wedged: float = 0.0
    is_flat: bool = True  # else the colours only stand for shades that run into each other

    def apply(self, window: Picture) -> Coverage:
        values, levels = mixed(colours_in(window), self.mix), self.colours @ self.mix.T
        if (missing := missing_in(window)) is not None:
            values[:, missing] = levels[0, :, None]
        first = int(not self.has_ground)
        regions, is_exact = self._regions(smoothed(values, self.smoothing), levels[first:])
        regions += first
        if missing is not None:
            regions[missing] = 0
        return Coverage(
            values=values if self.is_flat else smoothed(values, self.smoothing),
            levels=levels.astype(np.float64),
            regions=regions,
            smoothing=self.smoothing,
            noise=self.noise,
            two_valued=is_exact,
            calibrated=self.is_flat,
            min_area=self.min_area,
            min_wedged=0.0 if is_exact else self.min_wedged,
        )

    def _regions(self, image: Pixels, levels: Pixels) -> tuple[LabelImage, bool]:
        """The colour that each pixel has most of, but thin lines stay whole. And whether none is a blend."""
        regions, misses = matched(image, levels)
        if (is_exact := bool(misses.max() < (HALF / 255) ** 2)) or len(levels) == 1:
            return regions, is_exact
        pure = steps_of(image)[0] <= self.tolerance**2
        if self.is_flat:
            pure &= misses <= self.tolerance**2
        places = np.flatnonzero(~pure)
        table = np.hstack((levels, np.square(levels[:, None] - levels).sum(axis=2)))
        scratch, blends = np.empty((2, len(levels)), np.float32), np.empty((3, len(places)), np.float32)
        unmix(image, table, regions, pure, places, (TOLL + 2 * self.noise) ** 2, scratch, blends)
        (one, other, share), most = blends, np.zeros(len(places), np.float32)
        for colour in np.unique(blends[:2]).astype(np.int32):
            shares = (regions == colour).astype(np.float32)
            shares.flat[places] = own = (one == colour) * (1 - share) + (other == colour) * share
            sharp = convolve(shares, SHARPENING)
            claims = np.where(own > 0, sharp.take(places), 0)
            lift_lines(shares, sharp)
            _join_diagonals(sharp, places[own > 0])
            claims += (own > 0) * (claims < sharp.take(places)) * (sharp.take(places) > HALF)
            regions.flat[places[claims > most]], most = colour, np.maximum(claims, most)
        return regions, False


def _join_diagonals(shares: Pixels, places: Indices) -> None:
    """Where two pixels meet only at a corner that is over one half, the stronger one beside it joins."""
    (height, width), joined = shares.shape, []
    y, x = np.divmod(places[shares.take(places) <= HALF], width)
    for down, on in itertools.product((-1, 1), repeat=2):
        v, u = (y + down).clip(0, height - 1), (x + on).clip(0, width - 1)
        own, facing, one, other = shares[y, x], shares[v, u], shares[v, x], shares[y, u]
        joins = (np.minimum(one, other) > HALF) & (own >= facing) & (own + facing + one + other > 4 * HALF)
        joined.append((y * width + x)[joins])
    shares.flat[np.concatenate(joined)] = 1


def colours_in(picture: Picture) -> Pixels:
    """(3 or 4, height, width): red, green and blue from 0 to 1, and how clear each pixel is, if any is.

    Colours are multiplied by their opacity, so that a pixel is the mean of what covers it.
    """
    (black, white), stored = picture.full_range, picture.stored
    if stored is None or stored.alpha is None:
        samples = colours_of(picture)
    else:
        shown = np.atleast_3d(stored.values if stored.palette is None else stored.palette[stored.values])
        samples = np.array([*np.broadcast_to(shown, (*shown.shape[:2], 3)).transpose(2, 0, 1), stored.alpha])
    image = np.subtract(samples, black, dtype=np.float32, order="C")
    image /= max(white, float(samples.max())) - black
    if len(image) == 4:
        np.nan_to_num(image, copy=False)
        image[:3] *= image[3]
        np.subtract(1, image[3], out=image[3])
    return np.asarray(image, np.float32)


def missing_in(picture: Picture) -> Flags | None:
    """The pixels without data. Clear ones have a colour like any other."""
    return picture.stored.missing if picture.stored and picture.stored.alpha is not None else picture.missing


def mixed(image: Pixels, mix: Pixels) -> Pixels:
    channels: Pixels = mix[:, : len(image)] @ image.reshape(len(image), -1)
    return channels.reshape(-1, *image.shape[1:])


def smoothed(image: Pixels, sigma: float) -> Pixels:
    return np.array([blur(plane, sigma) for plane in image]) if sigma else image


def matched(image: Pixels, levels: Pixels) -> tuple[LabelImage, Pixels]:
    """Each pixel's nearest level, and the square of its distance."""
    nearest, misses = np.zeros(image.shape[1:], np.int32), np.full(image.shape[1:], np.inf, np.float32)
    match_colours(image, levels, nearest, misses)
    return nearest, misses


def steps_of(image: Pixels) -> Pixels:
    """The squares of each pixel's slope and step, as `measure_steps` has them."""
    squares = np.zeros((2, *image.shape[1:]), np.float32)
    measure_steps(np.pad(image, ((0, 0), (1, 1), (1, 1)), "edge"), squares[0], squares[1])
    return squares
