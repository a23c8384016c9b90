"""Lengths, tangents and curvature of one ring: the paper's equation (8).

Arrays here are padded: a ring of n edges fills places 1 to n, and places 0 and n + 1 repeat the
last and the first. Edge j ends at vertex j, which therefore lies between edges j and j + 1.
"""

import math

from curvseg_cli.jit.arrays import Floats
from curvseg_cli.jit.decorators import helper, inlined
from curvseg_cli.units import TINY

TAN_EIGHTH = math.tan(math.pi / 8)
# arctan(z) / z as a polynomial in z², highest power first: the Chebyshev interpolant for
# |z| ≤ tan(π/8), within 3e-14. Unlike a call to atan2 it vectorises.
ARCTAN = (
    0.030635257022964588,
    -0.058726398676207776,
    0.07563180966783695,
    -0.09078315339574554,
    0.1111037873825406,
    -0.14285690137208523,
    0.19999999598272006,
    -0.3333333333073974,
    0.9999999999999718,
)


@inlined
def angle(sine: float, cosine: float) -> float:
    """atan2(sine, cosine)."""
    across, along = abs(sine), abs(cosine)
    small, large = (across, along) if across < along else (along, across)
    shifted = small > TAN_EIGHTH * large
    z = (small - large if shifted else small) / ((small + large if shifted else large) + TINY)
    s = z * z
    c0, c1, c2, c3, c4, c5, c6, c7, c8 = ARCTAN
    series = (((((((c0 * s + c1) * s + c2) * s + c3) * s + c4) * s + c5) * s + c6) * s + c7) * s + c8
    result = z * series + (math.pi / 4 if shifted else 0.0)
    result = result if across < along else math.pi / 2 - result
    return math.copysign(result if cosine > 0.0 else math.pi - result, sine)


@inlined
def wrap(padded: Floats) -> None:
    """Fill the two places of padding."""
    padded[0], padded[len(padded) - 1] = padded[len(padded) - 2], padded[1]


@helper
def measure_edges(x: Floats, y: Floats, length: Floats, inverse: Floats, tx: Floats, ty: Floats) -> None:
    """Each edge's r (8 i), 1 / r, and unit tangent, in place of ν (8 iii). `x` and `y` are not padded."""
    count = len(x)
    tx[1], ty[1] = x[0] - x[count - 1], y[0] - y[count - 1]
    for i in range(count - 1):
        tx[i + 2], ty[i + 2] = x[i + 1] - x[i], y[i + 1] - y[i]
    wrap(tx)
    wrap(ty)
    for j in range(count + 2):
        dx, dy = tx[j], ty[j]
        r = math.sqrt(dx * dx + dy * dy + TINY)
        length[j], inverse[j] = r, 1.0 / r
        tx[j], ty[j] = dx * (1.0 / r), dy * (1.0 / r)


@helper
def measure_curvature(inverse: Floats, tx: Floats, ty: Floats, curvature: Floats) -> None:
    """k on each edge (8 ii): the angle between its two neighbours over twice its length."""
    for j in range(len(inverse) - 2):
        sine = tx[j] * ty[j + 2] - ty[j] * tx[j + 2]
        cosine = tx[j] * tx[j + 2] + ty[j] * ty[j + 2]
        curvature[j + 1] = 0.5 * angle(sine, cosine) * inverse[j + 1]
    wrap(curvature)
