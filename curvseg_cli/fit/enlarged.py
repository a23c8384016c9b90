"""A mask that was enlarged by repeating its pixels, whose stairs are those of the small one."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.target import Target
from curvseg_cli.geometry.topology import snapped

FEWEST_STEPS = 24  # which a disc 12 blocks wide has; fewer may be a drawing on a grid
MOST_TIPS = 0.1  # for each step; with more that is one block wide, as in a QR code, the blocks are meant


def at_own_size(
    read: Callable[[Boundaries, int, int], Target], corners: Boundaries, width: int, height: int
) -> Target:
    """The target that `read` gives for borders along the pixels' sides, at the size that they came from."""
    if (block := _block(corners)) == 1:
        return read(corners, width, height)
    origin = -(-corners.xy[0] % block)
    size = (math.ceil(side) for side in (np.array((width, height)) - origin) / block)
    small = read(corners.at((corners.xy - origin) / block), *size)
    return replace(
        small,
        edge=small.edge.at(small.edge.xy * block + origin),
        fallback=snapped(small.fallback.at(small.fallback.xy * block + origin)),
        penalty=min(small.penalty, small.noise_penalty) * block**3,  # as its errors are enlarged too
        noise_penalty=small.noise_penalty * block**3,
        scatter=small.scatter * block**3,
        spread=small.spread * block,
        reach=small.reach * block,
        width=width,
        height=height,
    )


def _block(corners: Boundaries) -> int:
    """The px that each pixel became along either axis, or 1."""
    lengths = corners.sizes.edges
    if (lengths == 1).any():
        return 1
    block = int(np.gcd.reduce((corners.xy - corners.xy[0]).astype(np.int64), axis=None))
    turns, inner = corners.turns(), np.ones(corners.points, np.bool_)
    inner[corners.ends] = False
    alike = (turns * turns[corners.following])[(lengths == block) & inner & inner[corners.following]] > 0
    tips, steps = np.count_nonzero(alike), np.count_nonzero(~alike)
    return block if steps >= FEWEST_STEPS and tips <= MOST_TIPS * steps else 1
