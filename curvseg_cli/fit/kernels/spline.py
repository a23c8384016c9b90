"""Smoothing chains by a penalty on their third derivative, which lines and gentle arcs do not pay.

The new points minimise ∫ |new - old|² + stiffness · |new‴|² ds. That is a banded system, factorised once
as L D Lᵀ. A ring is solved as an open chain that runs on for its `overlaps` points at either end, so
chain c has its points and twice its overlap as rows of `factors`, and BAND rows more.
"""

from curvseg_cli.jit.arrays import Floats, Indices
from curvseg_cli.jit.decorators import kernel

BAND = 4  # entries in a row of the matrix, from the diagonal on; in `factors` 1 / D and a column of L


@kernel("void(i8[::1], i8[::1], f8[::1], f8[::1], f8[:, ::1])")
def factorise(starts: Indices, overlaps: Indices, steps: Floats, stiffness: Floats, factors: Floats) -> None:
    """`steps` is ds from each point to the next. Point i's stiffness acts on the points i - 1 to i + 2.

    `factors` is zero on entry.
    """
    at = 0
    for chain in range(len(overlaps)):
        low, high, overlap = starts[chain], starts[chain + 1], overlaps[chain]
        size = high - low + 2 * overlap
        first = high - overlap if overlap else low
        second = first + 1 if first + 1 < high else low
        for i in range(size):
            third = second + 1 if second + 1 < high else low
            a, b, c = steps[first], steps[second], steps[third]
            weight = 36.0 * b * stiffness[second] * (i + BAND <= size)
            # The third divided difference of four points.
            p, q = -1.0 / (a * (a + b) * (a + b + c)), 1.0 / (a * b * (b + c))
            r, s = -1.0 / ((a + b) * b * c), 1.0 / ((a + b + c) * (b + c) * c)
            row, one, two, three = (
                factors[at + i],
                factors[at + i + 1],
                factors[at + i + 2],
                factors[at + i + 3],
            )
            inverse = 1.0 / (row[0] + a + weight * p * p)
            u, v, w = row[1] + weight * p * q, row[2] + weight * p * r, row[3] + weight * p * s
            one[0] += weight * q * q - u * u * inverse
            one[1] += weight * q * r - u * v * inverse
            one[2] += weight * q * s - u * w * inverse
            two[0] += weight * r * r - v * v * inverse
            two[1] += weight * r * s - v * w * inverse
            three[0] += weight * s * s - w * w * inverse
            row[0], row[1], row[2], row[3] = inverse, u * inverse, v * inverse, w * inverse
            first, second = second, third
        at += size + BAND


@kernel("void(i8[::1], i8[::1], f8[::1], f8[:, ::1], f8[::1], f8[::1], f8[:, ::1])")
def solve(
    starts: Indices, overlaps: Indices, steps: Floats, factors: Floats, x: Floats, y: Floats, sides: Floats
) -> None:
    """Smooth `x` and `y` in place. `sides` is scratch: two columns, and the rows of the longest chain."""
    at = 0
    for chain in range(len(overlaps)):
        low, high, overlap = starts[chain], starts[chain + 1], overlaps[chain]
        size, x0, y0 = high - low + 2 * overlap, x[low], y[low]
        point = high - overlap if overlap else low
        x1 = x2 = x3 = y1 = y2 = y3 = 0.0  # what earlier rows take from the next three
        for i in range(size):
            row = factors[at + i]
            u, v = steps[point] * (x[point] - x0) - x1, steps[point] * (y[point] - y0) - y1
            x1, x2, x3 = x2 + row[1] * u, x3 + row[2] * u, row[3] * u
            y1, y2, y3 = y2 + row[1] * v, y3 + row[2] * v, row[3] * v
            sides[i, 0], sides[i, 1] = row[0] * u, row[0] * v
            point = point + 1 if point + 1 < high else low
        x1 = x2 = x3 = y1 = y2 = y3 = 0.0  # the solution in the next three rows
        for i in range(size - 1, overlap - 1, -1):
            row = factors[at + i]
            x1, x2, x3 = sides[i, 0] - row[3] * x3 - row[2] * x2 - row[1] * x1, x1, x2
            y1, y2, y3 = sides[i, 1] - row[3] * y3 - row[2] * y2 - row[1] * y1, y1, y2
            if i < size - overlap:
                x[low + i - overlap], y[low + i - overlap] = x0 + x1, y0 + y1
        at += size + BAND
