"""A grid of edges, and the two questions it answers: which edges cross, and which ring lies in which.

Edge i runs from vertex i to vertex following[i], unless that is i.
On whole-number coordinates every test is exact.
"""

import math

import numpy as np
from numpy.typing import NDArray

from curvseg_cli.jit.arrays import Flags, Floats, Indices
from curvseg_cli.jit.decorators import inlined, kernel

# The grid's left and top, its cells per unit of length, and its columns and rows.
Frame = tuple[float, float, float, int, int]
FRAME = "Tuple((f8, f8, f8, i8, i8))"
# A cell holds the number of its latest entry, and an entry its edge and the entry before. 0 is none.
Links = NDArray[np.int32]
EDGE, EARLIER = 0, 1
Vertex = np.uint32  # unsigned, so that no code is emitted for negative indices
SLACK = 1e-6  # cells; an edge is also listed in a cell that it misses by a rounding error


@inlined
def enter(cells: Links, entries: Links, end: int, cell: int, edge: int) -> int:
    """Put an edge first in a cell's list."""
    entry, place = np.uint64(end), np.uint64(cell)
    entries[entry, EDGE], entries[entry, EARLIER], cells[place] = edge, cells[place], end
    return end + 1


@kernel(f"i8(f8[::1], f8[::1], i8[::1], {FRAME}, i4[::1], i4[:, ::1])", exact=True, common=True)
def index_edges(x: Floats, y: Floats, following: Indices, frame: Frame, cells: Links, entries: Links) -> int:
    """List the edges that pass through each cell, and return where the entries end. `cells` is zero on entry.

    Linked lists take one pass over the edges and none over the cells, in a third of a counting sort's time.
    """
    left, top, scale, columns, _ = frame
    end = 1
    for edge in range(len(x)):
        ahead = np.uint64(following[edge])
        if following[edge] == edge:
            continue
        ax, ay = (x[edge] - left) * scale, (y[edge] - top) * scale
        bx, by = (x[ahead] - left) * scale, (y[ahead] - top) * scale
        row, column = int(min(ay, by)), int(min(ax, bx) - SLACK)
        down, across = int(max(ay, by)) - row, int(max(ax, bx) + SLACK) - column
        if down + across == 0:
            end = enter(cells, entries, end, row * columns + column, edge)
            continue
        if ay > by:
            ax, ay, bx, by = bx, by, ax, ay
        last_row, come = int(by), ax
        for row in range(int(ay), last_row + 1):
            leave = bx if row == last_row else ax + (bx - ax) * (row + 1 - ay) / (by - ay)
            for column in range(int(min(come, leave) - SLACK), int(max(come, leave) + SLACK) + 1):
                end = enter(cells, entries, end, row * columns + column, edge)
            come = leave
    return end


@inlined
def meet(x: Floats, y: Floats, a: Vertex, b: Vertex, c: Vertex, d: Vertex, touching: bool) -> bool:
    """Do ab and cd cross? Neighbours do not. Without `touching`, a vertex on an edge is on its left."""
    left_or_right = (max(x[a], x[b]) < min(x[c], x[d])) | (max(x[c], x[d]) < min(x[a], x[b]))
    above_or_below = (max(y[a], y[b]) < min(y[c], y[d])) | (max(y[c], y[d]) < min(y[a], y[b]))
    if left_or_right | above_or_below | (b == c) | (d == a):  # one branch, which is nearly always taken
        return False
    side_c = (x[b] - x[a]) * (y[c] - y[a]) - (y[b] - y[a]) * (x[c] - x[a])
    side_d = (x[b] - x[a]) * (y[d] - y[a]) - (y[b] - y[a]) * (x[d] - x[a])
    side_a = (x[d] - x[c]) * (y[a] - y[c]) - (y[d] - y[c]) * (x[a] - x[c])
    side_b = (x[d] - x[c]) * (y[b] - y[c]) - (y[d] - y[c]) * (x[b] - x[c])
    if touching:
        return bool(side_c * side_d <= 0.0 and side_a * side_b <= 0.0)
    return bool((side_c < 0.0) != (side_d < 0.0) and (side_a < 0.0) != (side_b < 0.0))


@kernel("i8(f8[::1], f8[::1], i8[::1], i4[:, ::1], b1, i8[::1])", exact=True, common=True)
def find_crossings(
    x: Floats, y: Floats, following: Indices, entries: Links, touching: bool, pairs: Indices
) -> int:
    """Count the pairs of edges that meet and are not neighbours, once for each cell they share.

    As many as there is room for are written as first * len(x) + second.
    """
    found = 0
    for entry in range(1, len(entries)):
        c, other = np.uint32(entries[entry, EDGE]), np.uint32(entries[entry, EARLIER])
        d = np.uint32(following[c])
        while other:
            a, other = np.uint32(entries[other, EDGE]), np.uint32(entries[other, EARLIER])
            if meet(x, y, a, np.uint32(following[a]), c, d, touching):
                if found < len(pairs):
                    pairs[found] = int(a) * len(x) + int(c)
                found += 1
    return found


@kernel(
    f"void(f8[::1], f8[::1], i8[::1], i8[::1], {FRAME}, i4[::1], i4[:, ::1], i8[::1], i8[::1], b1[::1])",
    exact=True,
)
def cast_rays(
    x: Floats,
    y: Floats,
    following: Indices,
    owners: Indices,
    frame: Frame,
    cells: Links,
    entries: Links,
    vertices: Indices,
    hits: Indices,
    downwards: Flags,
) -> None:
    """The first other chain that a ray meets from each vertex to the left, or -1, and if it runs down there.

    The ray passes just below the vertex, so of edges that it meets on one spot the slope decides.
    """
    left, top, scale, columns, _ = frame
    for ray, vertex in enumerate(vertices):
        level, nearest, nearest_slope, hits[ray], downwards[ray] = y[vertex], -math.inf, 0.0, -1, False
        row, column = int((level - top) * scale), int((x[vertex] - left) * scale)
        while column >= 0 and (nearest - left) * scale < column + 1:
            entry = cells[row * columns + column]
            while entry:
                edge, entry = int(entries[entry, EDGE]), entries[entry, EARLIER]
                a, b = (edge, following[edge]) if y[edge] <= level else (following[edge], edge)
                if y[a] <= level < y[b] and owners[edge] != owners[vertex]:
                    slope = (x[b] - x[a]) / (y[b] - y[a])
                    crossing = x[a] + slope * (level - y[a])
                    nearer = crossing > nearest or (crossing == nearest and slope > nearest_slope)
                    if nearer and (crossing < x[vertex] or (crossing == x[vertex] and slope < 0.0)):
                        nearest, nearest_slope = crossing, slope
                        hits[ray], downwards[ray] = owners[edge], a == edge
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
