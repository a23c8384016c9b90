"""Showing an image to the network: always turned the same way, and at the size that its objects ask for."""

import math
from typing import NamedTuple

import numpy as np

from curvseg_cli.find.network import Answer, answer
from curvseg_cli.find.planes import Scaling
from curvseg_cli.jit.arrays import Pixels
from curvseg_cli.raster.resample import reduced
from curvseg_cli.units import HALF

OVERVIEW = 144  # px on a side of a square with as many pixels as the first view
KEPT_VARIANCE = 0.5  # of the image's, noise aside; a view with less shows only the pattern that objects make
CONTENT = 0.4  # octaves; a view whose objects ask for no more than this is the last
LONGEST_ZOOM = 2.0  # octaves from one view to the next, which is also the step from one that shows nothing
LEAST_EVIDENCE = 3.0  # px of a view that the objects must amount to
PIECE, OVERLAP = 768, 64  # px; a larger view is shown in such pieces, which bounds the memory
SAMPLE = 128  # rows and columns that tell an image's variance


class Survey(NamedTuple):
    """What the network made of an image."""

    view: Pixels  # (channels, height, width): the image reduced
    chances: Pixels  # (height, width): of each of its pixels being object
    block: float  # px of the image that a pixel of the view is wide
    grain: float  # px; the block at which the objects would be 12 px wide, or strokes 2.5
    scaling: Scaling

    @property
    def confidence(self) -> float:
        """The Dice that the likelier pixels can expect, if the chances are right. 1 where all is sure."""
        found = self.chances > HALF
        shared, total = self.chances.sum(where=found), self.chances.sum() + np.count_nonzero(found)
        return float((2 * shared + LEAST_EVIDENCE) / (total + LEAST_EVIDENCE))


def survey(image: Pixels, noise: float, towards: Pixels | None = None) -> Survey:
    """The first view that is fine enough. `towards` is the way from the ground's colour to the objects'."""
    block = overview_block(image)
    sample = image[:, :: image.shape[1] // SAMPLE + 1, :: image.shape[2] // SAMPLE + 1]
    least_variance = KEPT_VARIANCE * (sample.var(axis=(1, 2)) - 2 * noise**2).sum()
    while (view := view_of(image, block)).var(axis=(1, 2)).sum() < least_variance and block > 1:
        block = max(block / 2, 1.0)
    while True:
        seen = look(view, block, towards)
        if block == 1 or seen.grain >= block / 2**CONTENT:
            return seen
        block = max(seen.grain, block / 2**LONGEST_ZOOM)
        block = 1.0 if block < 2 ** (CONTENT / 2) else block
        view = view_of(image, block)


def overview_block(image: Pixels) -> float:
    return max(math.sqrt(image[0].size) / OVERVIEW, 1.0)


def view_of(image: Pixels, block: float) -> Pixels:
    height, width = (max(round(side / block), 1) for side in image.shape[1:])
    return image if block == 1 else np.array([reduced(plane, height, width) for plane in image])


def look(view: Pixels, block: float, towards: Pixels | None = None, scaling: Scaling | None = None) -> Survey:
    """The network's answer to one view, which is scaled by itself unless another's `scaling` is given."""
    scaling = scaling or Scaling.of(view)
    planes = scaling.planes(view, 0 if towards is None else int(np.sign(scaling.axes[0] @ towards)))
    rows, columns, is_across = _upright(planes[2])
    turned = planes[:, ::rows, ::columns]
    logits, zooms, _ = in_pieces(turned.swapaxes(1, 2) if is_across else turned)
    chances = np.asarray(np.tanh(logits / 2) / 2 + HALF, np.float32)
    weights = np.maximum(chances[::2, ::2] - HALF / 2, 0)
    zoom = (weights * zooms).sum() / weights.sum() if 4 * weights.sum() > LEAST_EVIDENCE else LONGEST_ZOOM
    chances = np.ascontiguousarray((chances.T if is_across else chances)[::rows, ::columns])
    return Survey(view, chances, block, block / 2 ** float(zoom), scaling)


def _upright(detail: Pixels) -> tuple[int, int, bool]:
    """The steps along both axes, and whether to swap them, that put most detail low down and then right."""
    sizes = np.abs(detail)
    down, across = (
        sizes.mean(axis=1 - axis) @ np.linspace(-1, 1, side) / side for axis, side in enumerate(sizes.shape)
    )
    is_across = len(detail) > detail.shape[1] if len(detail) != detail.shape[1] else abs(across) > abs(down)
    return 1 if down >= 0 else -1, 1 if across >= 0 else -1, bool(is_across)


def in_pieces(planes: Pixels, context: Pixels | None = None) -> Answer:
    """Unless one is given, all pieces get the context of the one with the most detail."""
    _, height, width = planes.shape
    if height * width <= PIECE**2:
        return answer(planes, context)
    corners = [(top, left) for top in range(0, height, PIECE) for left in range(0, width, PIECE)]
    top, left = max(corners, key=lambda at: np.abs(planes[2, at[0] :, at[1] :][:PIECE, :PIECE]).sum())
    if context is None:
        context = answer(planes[:, top : top + PIECE, left : left + PIECE]).context
    logits, zooms = np.empty((2, height, width), np.float32)
    for top, left in corners:
        first, start = max(top - OVERLAP, 0), max(left - OVERLAP, 0)
        part = answer(planes[:, first : top + PIECE + OVERLAP, start : left + PIECE + OVERLAP], context)
        y, x, place = top - first, left - start, np.s_[top : top + PIECE, left : left + PIECE]
        logits[place] = part.logits[y : y + PIECE, x : x + PIECE]
        zooms[place][::2, ::2] = part.zooms[y // 2 :, x // 2 :][: PIECE // 2, : PIECE // 2]
    return Answer(logits, zooms[::2, ::2], context)
