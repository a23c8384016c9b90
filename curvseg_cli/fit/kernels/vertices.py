"""Placing a polygon's vertices on the lines of its edges, and measuring it against a dense ring."""

import math

from curvseg_cli.fit.kernels.lines import LINE_COLUMNS, TETHER, X, Y, fit_line, store, stored
from curvseg_cli.geometry.kernels.rings import squared_distance
from curvseg_cli.jit.arrays import Flags, Floats, Indices
from curvseg_cli.jit.decorators import kernel
from curvseg_cli.units import TINY

SWEEPS = 4  # of Gauss–Seidel; neighbours are coupled by a half at most, and more gained nothing
RIGID = 1e12  # px; a tether that holds a vertex on the image's border
# A vertex's point and tethers are copied beside its line: fetching them in every sweep missed the cache.
HOME_X, HOME_Y, HOLD_X, HOLD_Y, PLACING_COLUMNS = range(LINE_COLUMNS, LINE_COLUMNS + 5)
SAMPLE_ROWS = 6  # that `spread_points` fills


@kernel(
    "void(f8[:, ::1], i8[::1], b1[:, ::1], i8[::1], i8[::1],"
    " i8[::1], i8[::1], i8[::1], f8[:, ::1], f8[::1], f8[::1])",
    common=True,
)
def place_vertices(
    moments: Floats,
    point_starts: Indices,
    held: Flags,
    breaks: Indices,
    starts: Indices,
    behind: Indices,
    ahead: Indices,
    siblings: Indices,
    lines: Floats,
    x: Floats,
    y: Floats,
) -> None:
    """Put a vertex near each break, at the least ∫ distance² ds from the lines. `lines` is scratch.

    The two rows of `held` say which points of the dense rings keep their x, and their y. A junction
    answers to the lines of all its `siblings`.
    """
    for ring in range(len(starts) - 1):
        begin, end = starts[ring], starts[ring + 1]
        own = moments[point_starts[ring] + ring : point_starts[ring + 1] + ring + 1]
        for k in range(begin, end):
            store(lines, k, fit_line(own, breaks[k], breaks[k + 1 if k + 1 < end else begin]))
            point = point_starts[ring] + breaks[k]
            lines[k, HOME_X], lines[k, HOME_Y] = own[breaks[k], X], own[breaks[k], Y]
            lines[k, HOLD_X], lines[k, HOLD_Y] = (
                TETHER + RIGID * held[0, point],
                TETHER + RIGID * held[1, point],
            )
    for sweep in range(SWEEPS):
        for k in range(len(x)):
            if siblings[k] > k:  # a junction is placed once, at the last of its vertices
                continue
            home_x, home_y, xx, yy = lines[k, HOME_X], lines[k, HOME_Y], lines[k, HOLD_X], lines[k, HOLD_Y]
            xy, pull_x, pull_y, vertex = 0.0, 0.0, 0.0, k
            while True:
                for edge, far in ((behind[vertex], behind[vertex]), (vertex, ahead[vertex])):
                    nx, ny, offset, inverse_length, _ = stored(lines, edge)
                    weight = (far != vertex) / (3.0 * inverse_length)
                    far_off = nx * x[far] + ny * y[far] - offset if sweep else 0.0
                    pull = weight * (offset - 0.5 * far_off - nx * home_x - ny * home_y)
                    xx, xy, yy = xx + weight * nx * nx, xy + weight * nx * ny, yy + weight * ny * ny
                    pull_x, pull_y = pull_x + pull * nx, pull_y + pull * ny
                vertex = siblings[vertex]
                if vertex == k:
                    break
            determinant = xx * yy - xy * xy
            x[k] = home_x + (yy * pull_x - xy * pull_y) / determinant
            y[k] = home_y + (xx * pull_y - xy * pull_x) / determinant
            while siblings[vertex] != k:
                vertex = siblings[vertex]
                x[vertex], y[vertex] = x[k], y[k]


@kernel(
    "void(f8[::1], f8[::1], i8[::1], i8[::1], f8[::1], f8[::1], i8[::1], i8[::1], f8[:, ::1], i8[::1])",
    common=True,
)
def measure_gaps(
    dense_x: Floats,
    dense_y: Floats,
    onward: Indices,
    points: Indices,
    x: Floats,
    y: Floats,
    behind: Indices,
    ahead: Indices,
    gaps: Floats,
    farthest: Indices,
) -> None:
    """How far each edge's dense points are from the polygon (row 0), and each vertex from them (row 1).

    Vertex k stands for the dense point points[k]. `farthest` gets the dense point between an edge's
    ends at which to split it, or -1 if there is none. Row 1 is infinite on entry.
    """
    for k in range(len(x)):
        a, b, c = behind[k], ahead[k], ahead[ahead[k]]
        point, worst, widest, farthest[k] = points[k], 0.0, -1.0, -1
        while point != points[b]:
            px, py, qx, qy = dense_x[point], dense_y[point], dense_x[onward[point]], dense_y[onward[point]]
            own = squared_distance(px, py, x[k], y[k], x[b], y[b])
            if own > widest and point != points[k]:
                widest, farthest[k] = own, point
            if own > worst:
                own = min(own, squared_distance(px, py, x[a], y[a], x[k], y[k]))
                worst = max(worst, min(own, squared_distance(px, py, x[b], y[b], x[c], y[c])))
            gaps[1, k] = min(gaps[1, k], squared_distance(x[k], y[k], px, py, qx, qy))
            gaps[1, b] = min(gaps[1, b], squared_distance(x[b], y[b], px, py, qx, qy))
            point = onward[point]
        gaps[0, k] = math.sqrt(worst)
    for k in range(len(x)):
        gaps[1, k] = math.sqrt(gaps[1, k])


@kernel("void(f8[::1], f8[::1], i8[::1], i8[::1], i8[::1], f8[:, ::1], i8[::1])", common=True)
def spread_points(
    x: Floats, y: Floats, ahead: Indices, points: Indices, onward: Indices, samples: Floats, edges: Indices
) -> None:
    """Spread the dense points evenly along the polygon, whose vertex k stands for the point points[k].

    The rows of `samples` get x, y, the outward normal, the share of its edge that lies behind
    the point, and the distance to the next point. `edges` gets that edge.
    """
    for k in range(len(x)):
        count, point = 1, onward[points[k]]
        while point != points[ahead[k]]:
            count, point = count + 1, onward[point]
        dx, dy, point = x[ahead[k]] - x[k], y[ahead[k]] - y[k], points[k]
        length = math.sqrt(dx * dx + dy * dy + TINY)
        for i in range(count):
            share = i / count
            samples[0, point], samples[1, point] = x[k] + share * dx, y[k] + share * dy
            samples[2, point], samples[3, point] = dy / length, -dx / length
            samples[4, point], samples[5, point], edges[point] = share, length / count, k
            point = onward[point]
    for k in range(len(x)):  # at a vertex, the normal halves the angle
        point, length = points[ahead[k]], math.hypot(x[ahead[k]] - x[k], y[ahead[k]] - y[k]) + TINY
        nx = samples[2, point] + (y[ahead[k]] - y[k]) / length
        ny = samples[3, point] - (x[ahead[k]] - x[k]) / length
        length = math.sqrt(nx * nx + ny * ny + TINY)
        samples[2, point], samples[3, point] = nx / length, ny / length
