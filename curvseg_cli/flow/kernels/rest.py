"""Whether a ring has kept its shape."""

import math

from curvseg_cli.geometry.kernels.rings import squared_distance
from curvseg_cli.jit.arrays import Flags, Floats, Indices
from curvseg_cli.jit.decorators import helper, kernel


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
            a, b = starts[ring], starts[ring + 1]
            c, d = old_starts[origins[ring]], old_starts[origins[ring] + 1]
            moving[ring] = not (
                stays_near(x[a:b], y[a:b], old_x[c:d], old_y[c:d], tolerance)
                and stays_near(old_x[c:d], old_y[c:d], x[a:b], y[a:b], tolerance)
            )
