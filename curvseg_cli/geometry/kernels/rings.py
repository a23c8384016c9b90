"""Measuring, resampling and comparing rings that lie end to end in flat arrays."""

import math

from curvseg_cli.jit.arrays import Flags, Floats, Indices
from curvseg_cli.jit.decorators import helper, kernel
from curvseg_cli.units import TINY


@kernel("void(f8[::1], f8[::1], i8[::1], f8[::1], f8[:, ::1])")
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
        sizes[0, ring], sizes[1, ring], sizes[2, ring], sizes[3, ring] = (
            0.5 * area,
            perimeter,
            shortest,
            longest,
        )


@kernel("void(f8[::1], f8[::1], i8[::1], f8[::1], b1[::1], f8[::1], f8[::1], i8[::1])")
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
        a, b, at, count = (
            starts[ring],
            starts[ring + 1],
            new_starts[ring],
            new_starts[ring + 1] - new_starts[ring],
        )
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


@helper
def squared_distance(x: float, y: float, ax: float, ay: float, bx: float, by: float) -> float:
    """From a point to the segment ab."""
    dx, dy, px, py = bx - ax, by - ay, x - ax, y - ay
    share = min(max((px * dx + py * dy) / (dx * dx + dy * dy + TINY), 0.0), 1.0)
    px, py = px - share * dx, py - share * dy
    return px * px + py * py


@helper
def stays_near(x: Floats, y: Floats, other_x: Floats, other_y: Floats, tolerance: float) -> bool:
    """Is each vertex within the tolerance of the other ring, or of what sliding along it explains?

    A vertex that slides round a bend leaves the old edges by up to half its height over the
    line through its neighbours. The search for a near edge spreads out from the last one found.
    """
    count, others, edge = len(x), len(other_x), 0
    for i in range(count):
        before, after = (i - 1 if i else count - 1), (i + 1 if i + 1 < count else 0)
        reach, found = tolerance, False
        for attempt in range(others + 1):
            edge += attempt if attempt % 2 else -attempt
            edge = edge - others if edge >= others else edge + others if edge < 0 else edge
            ahead = edge + 1 if edge + 1 < others else 0
            apart = squared_distance(x[i], y[i], other_x[edge], other_y[edge], other_x[ahead], other_y[ahead])
            if attempt == 0 and apart > reach * reach:
                reach += 0.5 * math.sqrt(
                    squared_distance(x[i], y[i], x[before], y[before], x[after], y[after])
                )
            if apart <= reach * reach:
                found, edge = True, ahead
                break
        if not found:
            return False
    return True


@kernel("void(f8[::1], f8[::1], i8[::1], f8[::1], f8[::1], i8[::1], i8[::1], f8, b1[::1])")
def stop_resting(
    x: Floats,
    y: Floats,
    starts: Indices,
    old_x: Floats,
    old_y: Floats,
    old_starts: Indices,
    origins: Indices,
    tolerance: float,
    moving: Flags,
) -> None:
    """Clear `moving` for each ring whose shape is that of the old ring it came from, measured both ways."""
    for ring in range(len(moving)):
        if moving[ring]:
            a, b, c, d = (
                starts[ring],
                starts[ring + 1],
                old_starts[origins[ring]],
                old_starts[origins[ring] + 1],
            )
            moving[ring] = not (
                stays_near(x[a:b], y[a:b], old_x[c:d], old_y[c:d], tolerance)
                and stays_near(old_x[c:d], old_y[c:d], x[a:b], y[a:b], tolerance)
            )
