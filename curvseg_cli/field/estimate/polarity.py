"""Which of two classes is the object."""

import numpy as np

from curvseg_cli.jit.arrays import Flags

BORDER_WEIGHT = 1.5  # against 1 for the area: a border all of one class outvotes any area
MOST_VOTES = BORDER_WEIGHT + 1
CLOSE_CALL = 0.3  # votes; the border split 60 to 40 between classes of equal area


def vote_bright(bright: Flags, missing: Flags | None) -> float:
    """Above 0 if the bright class is the object: objects are the rarer class, and keep off the border."""
    known = None if missing is None else ~missing
    rim_known = None if known is None else _rim(known)
    return BORDER_WEIGHT * _rarity(_rim(bright), rim_known) + _rarity(bright, known)


def _rim(mask: Flags) -> Flags:
    return np.concatenate((mask[0], mask[-1], mask[:, 0], mask[:, -1]))


def _rarity(mask: Flags, known: Flags | None) -> float:
    """1 if no known pixel is set, -1 if all are, and 0 if none is known."""
    total = mask.size if known is None else int(np.count_nonzero(known))
    count = int(np.count_nonzero(mask if known is None else mask & known))
    return (total - 2 * count) / max(total, 1)
