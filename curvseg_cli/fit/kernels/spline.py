"""Smoothing chains by a penalty on their third derivative, which lines and gentle arcs do not pay."""

from curvseg_cli.jit.arrays import Floats, Indices
from curvseg_cli.jit.decorators import kernel

BAND = 4  # entries in a row of the matrix, from the diagonal on
X, Y = BAND, BAND + 1  # the right-hand sides follow them
COLUMNS = BAND + 2


@kernel("void(f8[::1], f8[::1], i8[::1], i8[::1], f8[::1], f8[::1], f8[:, ::1])")
def smooth_rings(
    x: Floats, y: Floats, starts: Indices, overlaps: Indices, steps: Floats, stiffness: Floats, rows: Floats
) -> None:
    """Minimise ∫ |new - old|² + stiffness · |new‴|² ds in place. `steps` is ds from each point to the next.

    Point i's stiffness acts on the points i - 1 to i + 2. A ring is solved as an open chain that runs on
    for its `overlaps` points at either end. `rows` is scratch for the longest of those and BAND rows more.
    """
    for ring in range(len(starts) - 1):
        low, count = starts[ring], starts[ring + 1] - starts[ring]
        skipped, x0, y0 = overlaps[ring], x[low], y[low]
        size = count + 2 * skipped
        first = point = low + count - skipped if skipped else low
        for i in range(size + BAND):
            row = rows[i]
            row[0], row[1], row[2], row[3] = steps[point], 0.0, 0.0, 0.0
            row[X], row[Y] = steps[point] * (x[point] - x0), steps[point] * (y[point] - y0)
            point = point + 1 if point + 1 < low + count else low

        second = first + 1 if first + 1 < low + count else low
        for i in range(size):
            third = second + 1 if second + 1 < low + count else low
            a, b, c = steps[first], steps[second], steps[third]
            weight = 36.0 * b * stiffness[second] * (i + BAND <= size)
            p, q = -1.0 / (a * (a + b) * (a + b + c)), 1.0 / (a * b * (b + c))
            r, s = -1.0 / ((a + b) * b * c), 1.0 / ((a + b + c) * (b + c) * c)
            row, one, two, three = rows[i], rows[i + 1], rows[i + 2], rows[i + 3]
            inverse = 1.0 / (row[0] + weight * p * p)
            u, v, w = row[1] + weight * p * q, row[2] + weight * p * r, row[3] + weight * p * s
            one[0] += weight * q * q - u * u * inverse
            one[1] += weight * q * r - u * v * inverse
            one[2] += weight * q * s - u * w * inverse
            two[0] += weight * r * r - v * v * inverse
            two[1] += weight * r * s - v * w * inverse
            three[0] += weight * s * s - w * w * inverse
            row[1], row[2], row[3] = u * inverse, v * inverse, w * inverse
            for side in (X, Y):
                row[side] *= inverse
                one[side] -= u * row[side]
                two[side] -= v * row[side]
                three[side] -= w * row[side]
            first, second = second, third

        for i in range(size - 1, skipped - 1, -1):
            row = rows[i]
            for side in (X, Y):
                row[side] -= (
                    row[1] * rows[i + 1, side] + row[2] * rows[i + 2, side] + row[3] * rows[i + 3, side]
                )
        for i in range(count):
            x[low + i], y[low + i] = x0 + rows[skipped + i, X], y0 + rows[skipped + i, Y]
