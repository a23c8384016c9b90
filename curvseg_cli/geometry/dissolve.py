"""Taking out the borders that part nothing, and joining those that then run on."""

import numpy as np

from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.chains import starts_of
from curvseg_cli.geometry.edges import expand
from curvseg_cli.geometry.faces import Faces
from curvseg_cli.geometry.topology import cycles
from curvseg_cli.jit.arrays import Flags, Indices


def dissolved(borders: Boundaries, left: Indices, right: Indices) -> tuple[Boundaries, Indices]:
    """The borders between these new regions, with the higher on the left; and where each vertex came from."""
    (kept,) = (left != right).nonzero()
    chain, rank = expand(borders.counts[kept])
    firsts, lasts = borders.starts[kept][chain], borders.starts[kept + 1][chain] - 1
    sources = np.where((left < right)[kept][chain], lasts - rank, firsts + rank)
    sides = np.maximum(left, right)[kept], np.minimum(left, right)[kept]
    starts = starts_of(borders.counts[kept])
    turned = Boundaries(borders.x[sources], borders.y[sources], starts, borders.closed[kept], *sides)
    whole, vertices = _joined(turned, np.bincount(turned.junctions.ravel()) == 2)
    return whole, sources[vertices]


def parted(borders: Boundaries) -> Boundaries:
    """Pixel borders in which the background passes between pixels that meet only at a corner.

    They touch there, so they are valid only once those corners have given way.
    """
    if not _only_background(borders).any():
        return borders
    borders = dissolved(borders, borders.left, borders.right)[0]
    return _joined(borders, _only_background(borders))[0]


def _only_background(borders: Boundaries) -> Flags:
    """The junctions at which no two regions share a chain."""
    shared = np.tile(borders.uses[~borders.closed] == 2, 2)
    return np.asarray(np.bincount(borders.junctions.ravel(), shared) == 0)


def _joined(chains: Boundaries, passable: Flags) -> tuple[Boundaries, Indices]:
    """Each chain runs on through the passable junctions, round the region on its left."""
    if not passable.any():
        return chains, np.arange(chains.points)
    heads, tails = stops = np.zeros((2, len(chains)), np.bool_)
    stops[:, ~chains.closed] = ~passable[chains.junctions]
    onward = Faces(chains).onward[::2] // 2
    onward[tails] = np.flatnonzero(heads)  # any will do, to make cycles
    order = np.argsort(~heads, kind="stable")  # so that a cycle begins at a head, if it has one
    members, firsts = cycles(np.argsort(order)[onward[order]])
    members = order[members]
    begins = heads[members]
    begins[firsts[:-1]] = True
    counts = (chains.counts - ~(chains.closed | tails))[members]
    member, rank = expand(counts)
    vertices, leading = chains.starts[members][member] + rank, members[begins]
    starts = starts_of(counts)[np.append(begins, True)]
    sides = chains.left[leading], chains.right[leading]
    return Boundaries(chains.x[vertices], chains.y[vertices], starts, ~heads[leading], *sides), vertices
