"""The tangential velocity α, which drives r·φ(k) towards one value all round a ring.

This is the paper's equation (5), in its discrete form (9). Arrays are padded as in `curvature`.
"""

import math

import numpy as np

from curvseg_cli.jit.arrays import Floats
from curvseg_cli.jit.decorators import helper, inlined
from curvseg_cli.units import UNIT


@inlined
def phi_root(k: float, epsilon: float) -> float:
    """The square root in φ(k) = 1 - ε + ε √(1 - ε + ε k²), equation (6), for k in 1/px."""
    return math.sqrt(1.0 - epsilon + epsilon * UNIT * UNIT * k * k)


@helper
def weigh_edges(
    length: Floats, curvature: Floats, epsilon: float, weight: Floats, inverse_phi: Floats, slope: Floats
) -> None:
    """r·φ(k) and φ′(k) on each edge, and 1 / φ(k*) at each vertex."""
    count = len(length) - 2
    if epsilon == 0.0:
        for j in range(count + 1):
            weight[j], inverse_phi[j], slope[j] = length[j], 1.0, 0.0
        return
    for j in range(count + 1):
        root = phi_root(curvature[j], epsilon)
        weight[j] = length[j] * (1.0 - epsilon + epsilon * root)
        slope[j] = (epsilon * UNIT) * (epsilon * UNIT) * curvature[j] / root
    for j in range(count + 1):
        root = phi_root(0.5 * (curvature[j] + curvature[j + 1]), epsilon)
        inverse_phi[j] = 1.0 / (1.0 - epsilon + epsilon * root)


@helper
def weight_loss(
    length: Floats, inverse_dual: Floats, curvature: Floats, force: Floats, weight: Floats, loss: Floats
) -> None:
    """r·f of (9): how fast the normal motion alone lowers r·φ(k). `force` is F at edge midpoints.

    `loss` holds φ′(k) on entry.
    """
    for j in range(len(length) - 2):
        k = curvature[j + 1]
        before, speed, after = curvature[j] + force[j], k + force[j + 1], curvature[j + 2] + force[j + 2]
        bend = (after - speed) * inverse_dual[j + 1] - (speed - before) * inverse_dual[j]
        loss[j + 1] = weight[j + 1] * k * speed - loss[j + 1] * (bend + length[j + 1] * k * k * speed)


@helper
def solve_alpha(
    length: Floats, weight: Floats, loss: Floats, inverse_phi: Floats, omega: float, alpha: Floats
) -> tuple[float, float]:
    """α at each vertex by (10), with mean zero by (7). Returns the shortest edge and the largest |α|."""
    count = len(length) - 2
    total_weight, total_loss = 0.0, 0.0
    for j in range(count):
        total_weight += weight[j + 1]
        total_loss += loss[j + 1]
    share, relaxation = total_loss / total_weight + omega, omega * total_weight / count
    running, shortest, moment, mass = 0.0, length[1], 0.0, 0.0
    for j in range(count):  # Ψ of (10), the running sum of ψ
        running += loss[j + 1] - share * weight[j + 1] + relaxation
        alpha[j + 1] = running
        shortest = length[j + 1] if length[j + 1] < shortest else shortest
    for j in range(count):
        dual = (length[j + 1] + length[j + 2]) * inverse_phi[j + 1]
        moment += dual * alpha[j + 1]
        mass += dual
    # As bits, which sort as positive floats do. Their maximum vectorises: a twentieth off the step.
    fastest = 0
    for j in range(count):
        value = (alpha[j + 1] - moment / mass) * inverse_phi[j + 1]
        alpha[j + 1] = value
        fastest = max(fastest, int(np.float64(abs(value)).view(np.int64)))
    return shortest, float(np.int64(fastest).view(np.float64))
