"""The colour of the ground, as the image's border tells it."""

from typing import NamedTuple

import numpy as np

from curvseg_cli.jit.arrays import Pixels
from curvseg_cli.raster.resample import lattice

SIDE_POINTS = 256  # of each side are looked at
FLAT_SHARE = 0.85  # of the border makes it one ground, whatever reaches it in the rest
LEAST_SHARE = 0.1  # of the border that a colour needs to be a ground at all
TOUCH = 0.03  # of the contrast by which trimmed ink leaves the border paler than the next pixels, on average
ONE_WAY = 0.7  # of those differences that point to the paper; where objects are cut, they point both ways


class Ground(NamedTuple):
    colour: Pixels  # (channels,)
    is_sure: bool  # else it is only the commonest colour of the border


def border_of(image: Pixels, depth: int = 0) -> Pixels:
    """(channels, n): some pixels along each side, `depth` px inside."""
    rows, columns = (lattice(side, SIDE_POINTS) for side in image.shape[1:])
    top, left = (min(depth, side - 1) for side in image.shape[1:])
    sides = (
        image[:, top, columns],
        image[:, -1 - top, columns],
        image[:, rows, left],
        image[:, rows, -1 - left],
    )
    return np.concatenate(sides, axis=1)


def ground_of(image: Pixels, contrast: float, tolerance: float) -> Ground | None:
    """Colours within `tolerance` of each other are one. None if no colour holds much of the border.

    Ink that was trimmed ends in the outermost pixels, so those lie towards the paper from the next ones.
    """
    border = border_of(image)
    if (border == border[:, :1]).all():
        return Ground(border[:, 0], True)
    steps = border - border_of(image, 1)
    way = steps.mean(axis=1)
    along = way @ steps
    if np.linalg.norm(way) > TOUCH * contrast and along.sum() > ONE_WAY * np.abs(along).sum():
        colour, share = _commonest(border, tolerance)
        palest = border[:, (way @ border).argmax()]
        if share < FLAT_SHARE or np.abs(palest - colour).max() > 2 * tolerance:
            colour = palest
        return Ground(centred(border, colour, tolerance), True)
    colour, share = _commonest(border, tolerance)
    return Ground(centred(border, colour, tolerance), share >= FLAT_SHARE) if share >= LEAST_SHARE else None


def _commonest(colours: Pixels, tolerance: float) -> tuple[Pixels, float]:
    """Of some tried, the colour that most others are near, and their share."""
    tried = colours[:, lattice(colours.shape[1], 16)]
    shares = (np.abs(colours[:, None] - tried[..., None]).max(axis=0) <= tolerance).mean(axis=1)
    return tried[:, shares.argmax()], float(shares.max())


def centred(colours: Pixels, colour: Pixels, tolerance: float) -> Pixels:
    """The middle of the colours near one: exactly their value, if most have the same."""
    for _ in range(2):
        near = np.sort(colours[:, np.abs(colours - colour[:, None]).max(axis=0) <= tolerance])
        quarter = near.shape[1] // 4
        colour = (
            near[:, quarter : near.shape[1] - quarter].mean(axis=1, dtype=np.float64) if near.size else colour
        )
    return colour.astype(np.float32)
