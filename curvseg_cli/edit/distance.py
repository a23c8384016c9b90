"""How far pixels lie from the edge of their object, and which object is nearest to those outside."""

import numpy as np

from curvseg_cli.edit.kernels.watershed import find_nearest
from curvseg_cli.jit.arrays import Flags, LabelImage, Pixels


def depths(objects: LabelImage) -> Pixels:
    """How many px each pixel of a numbered object lies from the nearest pixel outside it; 0 on background.

    The image's border is no edge, as the object goes on beyond it.
    """
    rim = np.zeros(objects.shape, np.bool_)
    across, down = objects[:, 1:] != objects[:, :-1], objects[1:] != objects[:-1]
    for side, differs in ((rim[:, 1:], across), (rim[:, :-1], across), (rim[1:], down), (rim[:-1], down)):
        side |= differs
    inside = objects > 0
    squares = _nearest(rim & inside, inside & ~rim)[1]
    distances = np.sqrt(squares, out=squares).clip(max=sum(objects.shape))  # an object may fill the image
    depth: Pixels = (distances + 1) * inside
    return depth


def grown(objects: LabelImage, within: Flags) -> LabelImage:
    """The numbered objects, each grown over those background pixels `within` that it is nearest to."""
    inside = objects > 0
    nearest = _nearest(inside, within & ~inside)[0]
    return objects[nearest[..., 0], nearest[..., 1]]


def _nearest(seeds: Flags, wanted: Flags) -> tuple[LabelImage, Pixels]:
    nearest, squares = np.empty((*seeds.shape, 2), np.int32), np.empty(seeds.shape, np.float32)
    find_nearest(seeds, wanted, nearest, squares)
    return nearest, squares
