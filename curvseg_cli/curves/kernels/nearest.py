"""Which points lie too far from a stretch of a chain, and from which of its edges they lie least far."""

import math

from curvseg_cli.geometry.kernels.rings import squared_distance
from curvseg_cli.jit.arrays import Floats, Indices
from curvseg_cli.jit.decorators import kernel


@kernel("void(f8[::1], f8[::1], i8[::1], i8[::1], f8[::1], f8[::1], i8[::1], f8, i8[::1])", common=True)
def nearest_beyond(
    x: Floats,
    y: Floats,
    firsts: Indices,
    counts: Indices,
    chain_x: Floats,
    chain_y: Floats,
    following: Indices,
    limit: float,
    nearest: Indices,
) -> None:
    """For point i, the nearest of counts[i] edges from firsts[i] on; or -1 if one is closer than the limit.

    Each search begins where the last one ended, so points in order along their stretch take a step or two.
    """
    edge = rank = 0
    for i in range(len(x)):
        if not i or firsts[i] != firsts[i - 1] or counts[i] != counts[i - 1]:
            edge, rank = firsts[i], 0
        least, nearest[i] = math.inf, edge
        for _ in range(counts[i]):
            ahead = following[edge]
            distance = squared_distance(
                x[i], y[i], chain_x[edge], chain_y[edge], chain_x[ahead], chain_y[ahead]
            )
            if distance < limit * limit:
                nearest[i] = -1
                break
            if distance < least:
                least, nearest[i] = distance, edge
            edge, rank = (ahead, rank + 1) if rank + 1 < counts[i] else (firsts[i], 0)
