"""Three samples for each piece of a dense chain, which stand for all its points in any later fit.

They are the Gauss points of the piece's least-squares parabola. So their weighted squared distances from a
smooth curve add up to the piece's ∫ distance² ds, less a remainder that no such curve could remove.
"""

import math

from curvseg_cli.jit.arrays import Floats, Indices
from curvseg_cli.jit.decorators import helper, kernel
from curvseg_cli.units import TINY

# A sample stands for LENGTH px of outline, and lies beside the point of its segment whose parameter is PLACE.
X, Y, LENGTH, WEIGHT, PLACE, SAMPLE_COLUMNS = 0, 1, 2, 3, 4, 5
PER_PIECE = 3
GAUSS_POINT = math.sqrt(0.6)  # of the outer two, from the middle of [-1, 1]
OUTER_SHARE, INNER_SHARE = 5 / 18, 8 / 18  # of the piece's length
SMALL_PIECE = 0.13  # of a stretch; in its fit, the middle sample of a shorter piece stands for all three


@helper
def wrapped(index: int, count: int) -> int:
    """An index that is at most one lap off, brought into a ring of so many."""
    return index - count * (index >= count) + count * (index < 0)


@helper
def norm(x: float, y: float) -> float:
    return math.sqrt(x * x + y * y + TINY)


@helper
def gather(samples: Floats, first: int, pieces: int, chosen: Floats) -> tuple[int, float, float]:
    """Copy the samples that a stretch of a ring's pieces needs. Returns their count, length and weight."""
    count, length, weight = 0, 0.0, 0.0
    for index in range(PER_PIECE * first + 1, PER_PIECE * (first + pieces), PER_PIECE):
        middle = samples[wrapped(index, len(samples))]
        length, weight = length + middle[LENGTH], weight + middle[WEIGHT]
    for index in range(PER_PIECE * first + 1, PER_PIECE * (first + pieces), PER_PIECE):
        middle = wrapped(index, len(samples))
        reach, scale = (0, 1.0 / INNER_SHARE) if samples[middle, LENGTH] < SMALL_PIECE * length else (1, 1.0)
        for i in range(middle - reach, middle + reach + 1):
            chosen[count, X], chosen[count, Y] = samples[i, X], samples[i, Y]
            chosen[count, LENGTH], chosen[count, WEIGHT] = (
                scale * samples[i, LENGTH],
                scale * samples[i, WEIGHT],
            )
            count += 1
    return count, length / INNER_SHARE, weight / INNER_SHARE


@kernel("void(f8[:, ::1], i8[::1], i8[::1], i8[::1], f8[::1], f8[:, ::1])", common=True)
def sample_pieces(
    dense: Floats, following: Indices, firsts: Indices, lasts: Indices, weights: Floats, samples: Floats
) -> None:
    """Piece k runs from the dense point firsts[k] to lasts[k], and has the samples from PER_PIECE · k on."""
    for piece in range(len(firsts)):
        point, length = firsts[piece], TINY
        while point != lasts[piece]:
            ahead = following[point]
            length += norm(dense[ahead, X] - dense[point, X], dense[ahead, Y] - dense[point, Y])
            point = ahead
        for axis in range(2):
            # The Legendre coefficients over [-1, 1], integrated by parts: each edge is a constant slope.
            point, behind = firsts[piece], -1.0
            mean, tilt, bulge = 0.5 * (dense[point, axis] + dense[lasts[piece], axis]), 0.0, 0.0
            while point != lasts[piece]:
                ahead = following[point]
                step = norm(dense[ahead, X] - dense[point, X], dense[ahead, Y] - dense[point, Y])
                reached, rise = behind + 2.0 * step / length, dense[ahead, axis] - dense[point, axis]
                middle, squares = 0.5 * (behind + reached), behind * behind + reached * reached
                mean -= 0.5 * rise * middle
                tilt -= 0.75 * rise * ((squares + behind * reached) / 3.0 - 1.0)
                bulge -= 1.25 * rise * middle * (0.5 * squares - 1.0)
                point, behind = ahead, reached
            for rank in range(PER_PIECE):
                place = (rank - 1) * GAUSS_POINT
                sample = samples[PER_PIECE * piece + rank]
                sample[axis] = mean + tilt * place + bulge * (1.5 * place * place - 0.5)
                sample[LENGTH] = length * (INNER_SHARE if rank == 1 else OUTER_SHARE)
                sample[WEIGHT] = sample[LENGTH] * weights[piece]
