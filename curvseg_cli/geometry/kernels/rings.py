"""Measuring, resampling and comparing rings that lie end to end in flat arrays."""

import math

from curvseg_cli.jit.arrays import Flags, Floats, Indices
from curvseg_cli.jit.decorators import helper, kernel
from curvseg_cli.units import TINY


@kernel("void(f8[::1], f8[::1], i8[::1], f8[::1], f8[:, ::1])", common=True)
def measure_rings(x: Floats, y: Floats, starts: Indices, edges: Floats, sizes: Floats) -> None:
    """The length of the edge from each vertex; each ring's area, perimeter, shortest and longest edge."""
    for ring in range(len(starts) - 1):
        a, b = starts[ring], starts[ring + 1]
        xs, ys, lengths = x[a:b], y[a:b], edges[a:b]
        last, x0, y0, area = b - a - 1, xs[0], ys[0], 0.0
        for i in range(last):
            dx, dy = xs[i + 1] - xs[i], ys[i + 1] - ys[i]
            area += (xs[i] - x0) * dy - (ys[i] - y0) * dx
            lengths[i] = math.sqrt(dx * dx + dy * dy)
        lengths[last] = math.sqrt((xs[last] - x0) * (xs[last] - x0) + (ys[last] - y0) * (ys[last] - y0))
        perimeter, shortest, longest = 0.0, lengths[0], lengths[0]
        for i in range(last + 1):
            perimeter += lengths[i]
            shortest = lengths[i] if lengths[i] < shortest else shortest
            longest = lengths[i] if lengths[i] > longest else longest
        sizes[0, ring], sizes[1, ring] = 0.5 * area, perimeter
        sizes[2, ring], sizes[3, ring] = shortest, longest


@kernel("void(f8[::1], f8[::1], i8[::1], f8[::1], b1[::1], f8[::1], f8[::1], i8[::1])", common=True)
def resample_rings(
    x: Floats,
    y: Floats,
    starts: Indices,
    weights: Floats,
    chosen: Flags,
    new_x: Floats,
    new_y: Floats,
    new_starts: Indices,
) -> None:
    """Put new vertices on the chosen rings at equal steps of the edges' weights, and copy the others."""
    for ring in range(len(chosen)):
        a, b = starts[ring], starts[ring + 1]
        at, count = new_starts[ring], new_starts[ring + 1] - new_starts[ring]
        if not chosen[ring]:
            for i in range(count):
                new_x[at + i], new_y[at + i] = x[a + i], y[a + i]
            continue
        total = 0.0
        for i in range(a, b):
            total += weights[i]
        edge, passed = a, 0.0
        for i in range(count):
            wanted = total * i / count
            while edge < b - 1 and passed + weights[edge] <= wanted:
                passed += weights[edge]
                edge += 1
            share = min((wanted - passed) / (weights[edge] + TINY), 1.0)
            ahead = edge + 1 if edge + 1 < b else a
            new_x[at + i] = x[edge] + share * (x[ahead] - x[edge])
            new_y[at + i] = y[edge] + share * (y[ahead] - y[edge])


@kernel("void(f8[::1], i8[::1], i8[::1])", common=True)
def find_least(values: Floats, starts: Indices, least: Indices) -> None:
    """The first vertex of each ring that has its least value."""
    for ring in range(len(least)):
        own, lowest, place = values[starts[ring] : starts[ring + 1]], math.inf, 0
        for i in range(len(own)):
            if own[i] < lowest:
                lowest, place = own[i], i
        least[ring] = starts[ring] + place


@helper
def squared_distance(x: float, y: float, ax: float, ay: float, bx: float, by: float) -> float:
    """From a point to the segment ab."""
    dx, dy, px, py = bx - ax, by - ay, x - ax, y - ay
    share = min(max((px * dx + py * dy) / (dx * dx + dy * dy + TINY), 0.0), 1.0)
    px, py = px - share * dx, py - share * dy
    return px * px + py * py
