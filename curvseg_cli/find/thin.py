"""The true level of ink that is too thin for any pixel to reach it through the blur."""

import math

import numpy as np

from curvseg_cli.jit.arrays import Floats, Pixels
from curvseg_cli.raster.blur import blur
from curvseg_cli.raster.sampling import sampled

PROFILES = 48  # across strokes are fitted
FEWEST_PROFILES = 8
ACROSS = np.arange(-7, 7.1, 1.0)  # px from a stroke's middle
BARE = 0.1  # of the ink is the most that a profile may end in
GAINS = 1.03 ** np.arange(-3, 15)  # times the darkest grey: the levels that are tried
BLURS = 0.5 * 1.12 ** np.arange(14)  # px
AS_GOOD = 1.2  # times the least misfit; of such levels the palest is taken, as ever darker ones differ little


def true_level(shares: Pixels) -> float:
    """As a multiple of the darkest grey, which has the share 1: the level that best draws the strokes.

    A stroke's profile is a bar, blurred. Its area tells width × level, and its shape tells them apart.
    """
    profiles = _profiles(shares)
    if len(profiles) < FEWEST_PROFILES:
        return 1.0
    areas = profiles.sum(axis=1, keepdims=True)
    offsets = ACROSS - profiles @ ACROSS[:, None] / areas
    halves, blurs = areas / 2 / GAINS[:, None, None, None], BLURS[:, None, None]
    drawn = GAINS[:, None, None, None] * (
        _step((offsets + halves) / blurs) - _step((offsets - halves) / blurs)
    )
    misfits = np.median(((drawn - profiles) ** 2).sum(axis=3), axis=2).min(axis=1)
    return float(GAINS[(misfits <= AS_GOOD * misfits.min()).argmax()])


def _step(z: Floats) -> Floats:
    """The normal distribution function less one half, to 0.0002."""
    z = z.astype(np.float32)
    return np.tanh(math.sqrt(2 / math.pi) * z * (1 + 0.044715 * z * z)) / 2


def _profiles(shares: Pixels) -> Floats:
    """Across the middles of straight strokes that have bare ground on both sides."""
    smooth = blur(shares, 1.0)
    middle = smooth[1:-1, 1:-1]
    xx, yy = (
        smooth[1:-1, 2:] + smooth[1:-1, :-2] - 2 * middle,
        smooth[2:, 1:-1] + smooth[:-2, 1:-1] - 2 * middle,
    )
    xy = (smooth[2:, 2:] + smooth[:-2, :-2] - smooth[2:, :-2] - smooth[:-2, 2:]) / 4
    bend = xx - yy + 2j * xy
    is_ridge = (shares[1:-1, 1:-1] > 0.8) & (np.abs(np.abs(bend) + xx + yy) < 0.1 * np.abs(bend))
    rows, columns = (z[:: len(z) // (4 * PROFILES) + 1] for z in np.nonzero(is_ridge))
    places = (columns + 1.5 + 1j * (rows + 1.5))[:, None] + ACROSS * np.exp(
        0.5j * np.angle(-bend[rows, columns])
    )[:, None]
    profiles = sampled(shares, places.real, places.imag)
    profiles = profiles[np.abs(profiles[:, [0, 1, -2, -1]]).max(axis=1) < BARE]
    return np.asarray(profiles[:: len(profiles) // PROFILES + 1])
