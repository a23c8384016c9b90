"""Whether the objects are the bright or the dark part. A vote is above 0 for bright."""

import numpy as np

from curvseg_cli.field.kernels.edges import rise_from_border
from curvseg_cli.field.view import Pyramid, View
from curvseg_cli.jit.arrays import Flags

STRAIGHT = 20.0  # px of a view; an edge with a larger radius bends too little to have a full vote
OUTERMOST = 0.5  # the vote of the outermost edges if all agree: more than the teeth of a gear have against it
NOISE_PEAKS = 4.0  # σ of the slope, which noise seldom reaches on one way across a view
SIZES = (1, 2, 4)  # times the blocks of the first view; grain, which bends both ways, fades in the later ones


def vote_by_edges(pyramid: Pyramid, view: View) -> float:
    """Objects are convex more often than their background, and the way in from the border climbs them."""
    views = [one for factor in SIZES if (one := pyramid.view(factor * view.block))] or [view]
    convexity = sum(map(_convexity, views)) / len(views)
    clear = next((one for one in views if one.typical_slope / 2 > NOISE_PEAKS * one.noise_slope), views[-1])
    steep = max(clear.typical_slope / 2, NOISE_PEAKS * clear.noise_slope)
    rise = rise_from_border(clear.smooth, clear.slopes, steep)
    return convexity + OUTERMOST * rise**3  # objects may be cut by the border, so only agreement counts


def _convexity(view: View) -> float:
    """From -1 to 1: how the edges bend round their bright side. The steepest have no more say than most."""
    edges = view.edges
    weights = edges.says * np.minimum(edges.slopes - edges.least, view.typical_slope)
    return float(np.tanh(STRAIGHT * edges.curvatures) @ weights / (weights.sum() or 1))


def vote_by_share(bright: Flags, missing: Flags | None) -> float:
    """From -1 to 1: objects are the rarer part of the border and, less surely, of the image."""
    known = np.ones_like(bright) if missing is None else ~missing
    return 0.6 * _rarity(_border(bright), _border(known)) + 0.4 * _rarity(bright, known)


def _border(mask: Flags) -> Flags:
    return np.concatenate((mask[0], mask[-1], mask[:, 0], mask[:, -1]))


def _rarity(mask: Flags, known: Flags) -> float:
    total = int(np.count_nonzero(known))
    return (total - 2 * int(np.count_nonzero(mask & known))) / max(total, 1)
