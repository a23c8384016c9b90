"""Whether the objects are the bright or the dark part. A vote is above 0 for bright."""

import numpy as np

from curvseg_cli.field.kernels.edges import measure_bends
from curvseg_cli.field.view import Pyramid, View
from curvseg_cli.jit.arrays import Flags

STRAIGHT = 20.0  # px of a view; an edge with a larger radius bends too little to have a full vote
OUTERMOST = 0.5  # the vote of the outermost edges if all agree: more than the teeth of a gear have against it
SIZES = (1, 2, 4)  # times the blocks of the first view; grain, which bends both ways, fades in the later ones
LEAST_SAY = 0.03  # of an outermost edge: less than any oblique one has, more than a scanner's edge


def vote_by_edges(pyramid: Pyramid, view: View) -> float:
    """Objects are convex more often than their background, and the way in from the border climbs them."""
    views = filter(None, (pyramid.view(factor * view.block) for factor in SIZES))
    convexity = np.mean([_convexity(one) for one in views])
    return float(convexity + OUTERMOST * _rise_from_border(view) ** 3)  # objects may be cut by the border


def _convexity(view: View) -> float:
    """From -1 to 1: how the edges bend round their bright side. The steepest have no more say than most."""
    curvatures = np.empty(len(view.edges))
    measure_bends(view.smooth, view.edges, curvatures)
    weights = view.says.take(view.edges) * np.minimum(view.excess / view.typical_slope, 1)
    return float(np.tanh(STRAIGHT * curvatures) @ weights / weights.sum())


def _rise_from_border(view: View) -> float:
    """The mean sign of the first edge that each row and each column meets, from both of its ends."""
    steep = (view.slopes > view.typical_slope / 2) & (view.says > LEAST_SAY)
    if not steep.any():
        return 0.0
    signs = []
    for lines, values in ((steep, view.smooth), (steep.T, view.smooth.T)):
        met = np.flatnonzero(lines.any(axis=1))
        first, last = lines.argmax(axis=1)[met], lines.shape[1] - 1 - lines[:, ::-1].argmax(axis=1)[met]
        signs += [
            values[met, first + 1] - values[met, first - 1],
            values[met, last - 1] - values[met, last + 1],
        ]
    return float(np.sign(np.concatenate(signs)).mean())


def vote_by_share(bright: Flags, missing: Flags | None) -> float:
    """From -1 to 1: objects are the rarer part of the border and, less surely, of the image."""
    known = np.ones_like(bright) if missing is None else ~missing
    return 0.6 * _rarity(_border(bright), _border(known)) + 0.4 * _rarity(bright, known)


def _border(mask: Flags) -> Flags:
    return np.concatenate((mask[0], mask[-1], mask[:, 0], mask[:, -1]))


def _rarity(mask: Flags, known: Flags) -> float:
    total = int(np.count_nonzero(known))
    return (total - 2 * int(np.count_nonzero(mask & known))) / max(total, 1)
