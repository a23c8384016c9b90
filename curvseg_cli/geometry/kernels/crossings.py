"""A grid of edges, and the two questions it answers: which edges cross, and which ring lies in which.

Edge i runs from vertex i to vertex following[i], unless that is i.
On whole-number coordinates every test is exact.
"""

import math

from curvseg_cli.jit.arrays import Flags, Floats, Indices
from curvseg_cli.jit.decorators import helper, kernel

# The grid's left and top, its cells per unit of length, and its columns and rows.
Frame = tuple[float, float, float, int, int]
FRAME = "Tuple((f8, f8, f8, i8, i8))"
SLACK = 1e-6  # cells; an edge is also listed in a cell that it misses by a rounding error


@kernel(f"void(f8[::1], f8[::1], i8[::1], {FRAME}, i8[::1], i8[::1])", exact=True)
def index_edges(
    x: Floats, y: Floats, following: Indices, frame: Frame, cells: Indices, entries: Indices
) -> None:
    """List the edges that pass through cell c in entries[cells[c]:cells[c + 1]]. `cells` is zero on entry."""
    left, top, scale, columns, _ = frame
    for filling in range(2):
        for edge in range(len(x)):
            if following[edge] == edge:
                continue
            ax, ay = (x[edge] - left) * scale, (y[edge] - top) * scale
            bx, by = (x[following[edge]] - left) * scale, (y[following[edge]] - top) * scale
            if ay > by:
                ax, ay, bx, by = bx, by, ax, ay
            last_row, enter = int(by), ax
            for row in range(int(ay), last_row + 1):
                leave = bx if row == last_row else ax + (bx - ax) * (row + 1 - ay) / (by - ay)
                for column in range(int(min(enter, leave) - SLACK), int(max(enter, leave) + SLACK) + 1):
                    cell = row * columns + column
                    cells[cell] += 1 - 2 * filling
                    if filling:
                        entries[cells[cell]] = edge
                enter = leave
        if not filling:
            total = 0
            for cell in range(len(cells)):
                total += cells[cell]
                cells[cell] = total


@helper
def meet(x: Floats, y: Floats, a: int, b: int, c: int, d: int, touching: bool) -> bool:
    """Do the edges ab and cd cross? Without `touching`, a vertex on an edge counts as on its left."""
    if max(x[a], x[b]) < min(x[c], x[d]) or max(x[c], x[d]) < min(x[a], x[b]):
        return False
    if max(y[a], y[b]) < min(y[c], y[d]) or max(y[c], y[d]) < min(y[a], y[b]):
        return False
    side_c = (x[b] - x[a]) * (y[c] - y[a]) - (y[b] - y[a]) * (x[c] - x[a])
    side_d = (x[b] - x[a]) * (y[d] - y[a]) - (y[b] - y[a]) * (x[d] - x[a])
    side_a = (x[d] - x[c]) * (y[a] - y[c]) - (y[d] - y[c]) * (x[a] - x[c])
    side_b = (x[d] - x[c]) * (y[b] - y[c]) - (y[d] - y[c]) * (x[b] - x[c])
    if touching:
        return bool(side_c * side_d <= 0.0 and side_a * side_b <= 0.0)
    return bool((side_c < 0.0) != (side_d < 0.0) and (side_a < 0.0) != (side_b < 0.0))


@kernel("i8(f8[::1], f8[::1], i8[::1], i8[::1], i8[::1], b1, i8[::1])", exact=True)
def find_crossings(
    x: Floats, y: Floats, following: Indices, cells: Indices, entries: Indices, touching: bool, pairs: Indices
) -> int:
    """Count the pairs of edges that meet and are not neighbours, once for each cell they share.

    As many as there is room for are written as first * len(x) + second.
    """
    found = 0
    for cell in range(len(cells) - 1):
        members = entries[cells[cell] : cells[cell + 1]]
        for i in range(len(members)):
            a = members[i]
            b = following[a]
            for j in range(i):
                c = members[j]
                if c != b and following[c] != a and meet(x, y, a, b, c, following[c], touching):
                    if found < len(pairs):
                        pairs[found] = a * len(x) + c
                    found += 1
    return found


@kernel(f"void(f8[::1], f8[::1], i8[::1], i8[::1], {FRAME}, i8[::1], i8[::1], i8[::1], i8[::1])", exact=True)
def cast_rays(
    x: Floats,
    y: Floats,
    following: Indices,
    owners: Indices,
    frame: Frame,
    cells: Indices,
    entries: Indices,
    vertices: Indices,
    hits: Indices,
) -> None:
    """The first edge of another chain that a ray meets from each vertex to the left, or -1.

    The ray passes just below the vertex, so of edges that it meets on one spot the slope decides.
    """
    left, top, scale, columns, _ = frame
    for ray, vertex in enumerate(vertices):
        level, nearest, nearest_slope, hits[ray] = y[vertex], -math.inf, 0.0, -1
        row, column = int((level - top) * scale), int((x[vertex] - left) * scale)
        while column >= 0 and (nearest - left) * scale < column + 1:
            for edge in entries[cells[row * columns + column] : cells[row * columns + column + 1]]:
                a, b = (edge, following[edge]) if y[edge] <= level else (following[edge], edge)
                if y[a] <= level < y[b] and owners[edge] != owners[vertex]:
                    slope = (x[b] - x[a]) / (y[b] - y[a])
                    crossing = x[a] + slope * (level - y[a])
                    nearer = crossing > nearest or (crossing == nearest and slope > nearest_slope)
                    if nearer and (crossing < x[vertex] or (crossing == x[vertex] and slope < 0.0)):
                        nearest, nearest_slope, hits[ray] = crossing, slope, edge
            column -= 1


@kernel("void(i8[::1], i8[::1], b1[::1], f8[::1], i8[:, ::1])")
def nest_rings(rings: Indices, seen: Indices, within: Flags, areas: Floats, nesting: Indices) -> None:
    """Write each ring's parent and the winding number just outside it, over -1 and 0 for none.

    The `rings` are sorted by their leftmost x. From there each has `seen` its parent, from `within`,
    or a sibling, and either has been dealt with already.
    """
    for ray, ring in enumerate(rings):
        other = seen[ray]
        if other >= 0:
            nesting[0, ring] = other if within[ray] else nesting[0, other]
            nesting[1, ring] = nesting[1, other] + within[ray] * (1 if areas[other] > 0.0 else -1)


@kernel("i8(i8[::1], i8[::1], i8[::1])")
def gather_cycles(following: Indices, order: Indices, starts: Indices) -> int:
    """List the vertices cycle by cycle, and return the number of cycles. `following` is used up."""
    cycles, at = 0, 0
    starts[0] = 0
    for first in range(len(following)):
        vertex = first
        while following[vertex] >= 0:
            order[at] = vertex
            at += 1
            vertex = following[vertex]
            following[order[at - 1]] = -1
        if at > starts[cycles]:
            cycles += 1
            starts[cycles] = at
    return cycles
