"""Where a border runs on through a junction, and the tangent that its two chains then share."""

import numpy as np

from curvseg_cli.curves.kernels.knots import CORNER_PRICE, SHALLOW
from curvseg_cli.curves.kernels.stretches import JOINT_PLAY
from curvseg_cli.geometry.chains import next_in_group
from curvseg_cli.geometry.splines import Splines, spots_of
from curvseg_cli.jit.arrays import Flags, Floats
from curvseg_cli.units import TINY

LINK = 2.0  # px; junctions with so short a chain between them are one crossing, which the pixels split
OTHER_ENDS = 3  # that are tried at a junction; the pixels let no more than four chains meet


def through_tangents(splines: Splines, free: Flags, penalty: float) -> Floats:
    """For each of the chains' `ends`: x and y of the tangent that it should have, or else 0.

    Two ends continue each other if each is the other's straightest way on, and a corner would cost more
    than bending them. Only the cubics of the `free` chains bend.
    """
    chains, opened = splines.chains, ~splines.chains.closed
    firsts, lasts = splines.starts[:-1][opened], splines.starts[1:][opened] - 1
    spots = spots_of(np.concatenate((splines.controls[firsts], splines.controls[lasts, ::-1])))
    outward = np.exp(1j * np.angle(spots[:, 1] - spots[:, 0]))
    lengths = np.abs(spots[:, 3] - spots[:, 0])
    plays = JOINT_PLAY / (lengths**3 + TINY)
    plays[splines.straight[np.append(firsts, lasts)] | ~np.tile(free[opened], 2)] = TINY

    links = (firsts == lasts) & (lengths[: len(firsts)] < LINK)
    merged = np.arange(len(spots))
    merged[chains.junctions[:, links].max(axis=0)] = chains.junctions[:, links].min(axis=0)
    ends, ahead = np.arange(len(spots)), np.empty(len(spots), np.int64)
    groups = np.where(np.tile(links, 2), len(spots) + ends, merged[chains.junctions.ravel()])
    order = np.argsort(groups, kind="stable")
    ahead[order] = order[next_in_group(groups[order])]
    partners = others = ends
    for _ in range(OTHER_ENDS):
        others = ahead[others]
        straighter = np.abs(outward + outward[others]) < np.abs(outward + outward[partners])
        partners = np.where(straighter, others, partners)
    kinks = np.angle(-outward[partners] / outward)
    shared = (partners[partners] == ends) & (np.cos(kinks) > SHALLOW)
    shared &= kinks**2 < CORNER_PRICE * penalty * (plays + plays[partners])
    tangents = shared * outward * np.exp(1j * kinks * plays / (plays + plays[partners]))
    return np.stack((tangents.real, tangents.imag), axis=1).reshape(2, -1, 2)
