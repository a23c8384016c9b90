"""A polygon with holes, or an object in pieces, as one ring, for formats that know neither.

Each hole is joined to the ring that lies to the left of its leftmost vertex, by a level cut that is
walked there and back. The cut has no area, stays inside the object and crosses no other cut.
By hand: shapely has no such operation.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from curvseg_cli.geometry.edges import Polygons, Ring, expand, open_rings

FIRST_REACH = 16.0  # px that a hole looks to its left, doubled until it meets a ring
LINK_STEP = 1.0  # px between the places on an edge where a link may land; a rasteriser draws all its length
DECIMALS = 4  # of a px, where a cut lands on an edge


class Cut(NamedTuple):
    """Sorts in the order in which its ring is walked."""

    edge: int  # of the ring that it lands on
    along: float  # that edge, from 0 to 1
    hole: int
    x: float


def bridged(polygons: Polygons) -> list[Ring]:
    """One ring for each polygon, with the same area."""
    return [rings[0] if len(rings) == 1 else _join(rings) for rings in open_rings(polygons)]


def linked(rings: list[Ring]) -> Ring:
    """One ring through several that lie apart, by the shortest links, walked there and back."""
    if len(rings) == 1:
        return rings[0]
    corners, ends = np.concatenate(rings), np.concatenate([np.roll(ring, -1, axis=0) for ring in rings])
    steps = np.ceil(np.hypot(*(ends - corners).T) / LINK_STEP).astype(np.intp)
    edge, step = expand(steps)
    vertices = (corners[edge] + (step / steps[edge])[:, None] * (ends - corners)[edge]).round(DECIMALS)
    is_needed = step == 0
    counts = np.add.reduceat(steps, np.cumsum([0, *map(len, rings[:-1])]))
    owners, ranks = expand(counts)
    # The walk as a linked list: each stop is at a vertex, and a link adds a second stop at both of its ends.
    stops = list(range(len(vertices)))
    following = (stops - ranks + (ranks + 1) % counts[owners]).tolist()
    leaders = list(range(len(rings)))  # leads from each ring to the one that stands for all it is joined to

    def leader(ring: int) -> int:
        while leaders[ring] != ring:
            leaders[ring] = leaders[leaders[ring]]
            ring = leaders[ring]
        return ring

    links = _short_links(vertices)
    for one, other in links[owners[links[:, 0]] != owners[links[:, 1]]].tolist():
        first, second = leader(owners[one]), leader(owners[other])
        if first != second:
            leaders[first] = second
            following += [following[other], following[one]]
            following[one], following[other] = len(stops), len(stops) + 1
            stops += [other, one]
            is_needed[[one, other]] = True
    order = [0]
    while len(order) < len(stops):
        order.append(following[order[-1]])
    walk = np.array(stops)[order]
    return np.asarray(vertices[walk[is_needed[walk]]])


def _short_links(vertices: Ring) -> NDArray[np.intp]:
    """Pairs of vertices, the closest first: those that coincide, and then the Delaunay edges."""
    places, firsts, inverse = np.unique(vertices @ (1, 1j), return_index=True, return_inverse=True)
    edges = shapely.delaunay_triangles(shapely.multipoints(vertices[firsts]), only_edges=True)
    ends = (shapely.get_coordinates(edges) @ (1, 1j)).reshape(-1, 2)
    ends = ends[np.argsort(np.abs(ends[:, 0] - ends[:, 1]), kind="stable")]
    coinciding = np.column_stack([np.arange(len(vertices)), firsts[inverse]])
    return np.concatenate([coinciding, firsts[np.searchsorted(places, ends)]])


def _join(rings: list[Ring]) -> Ring:
    from_left = [np.roll(ring, -int(ring[:, 0].argmin()), axis=0) for ring in rings]
    closed = [np.concatenate([ring, ring[:1]]) for ring in from_left]
    cuts = _find_cuts(closed)
    pieces: list[Ring] = []
    pending: list[int | Ring] = [0]  # a stack, since a row of holes can be longer than Python may recurse
    while pending:
        item = pending.pop()
        if not isinstance(item, int):
            pieces.append(item)
            continue
        stop = None
        for cut in sorted(cuts[item], reverse=True):
            landing = np.array([[cut.x, closed[cut.hole][0, 1]]])
            pending += [closed[item][cut.edge + 1 : stop], landing, cut.hole, landing]
            stop = cut.edge + 1
        pending.append(closed[item][:stop])
    walk = np.concatenate(pieces)
    return np.asarray(walk[:-1][(walk[:-1] != walk[1:]).any(axis=1)])


def _find_cuts(rings: list[Ring]) -> dict[int, list[Cut]]:
    """The cuts that land on each ring. Rings are closed and start at their leftmost vertex."""
    segments = np.concatenate([np.stack([ring[:-1], ring[1:]], axis=1) for ring in rings])
    owner, position = expand(np.array([len(ring) - 1 for ring in rings]))
    sloped = segments[:, 0, 1] != segments[:, 1, 1]
    segments, owner, position = segments[sloped], owner[sloped], position[sloped]
    tree = shapely.STRtree(np.asarray(shapely.linestrings(segments)))
    origins = np.array([ring[0] for ring in rings])
    origins[0, 0] = -np.inf  # a cut lands on a ring that starts further left, so all lead to the exterior
    cuts = defaultdict(list)
    waiting, reach = np.arange(1, len(rings)), FIRST_REACH
    while len(waiting) and np.isfinite(reach):
        x, y = origins[waiting].T
        ray, edge = tree.query(shapely.box(x - reach, y, x, y))
        (x0, y0), (x1, y1) = segments[edge].transpose(1, 2, 0)
        along = (y[ray] - y0) / (y1 - y0)
        landing = np.round(x0 + along * (x1 - x0), DECIMALS)
        met = (landing <= x[ray]) & (landing >= x[ray] - reach) & (origins[owner[edge], 0] < x[ray])
        by_nearness = np.flatnonzero(met)[np.lexsort((edge[met], -landing[met]))]
        served, nearest = np.unique(ray[by_nearness], return_index=True)
        for hit in by_nearness[nearest]:
            cut = Cut(int(position[edge[hit]]), along[hit], int(waiting[ray[hit]]), landing[hit])
            cuts[int(owner[edge[hit]])].append(cut)
        waiting, reach = np.delete(waiting, served), 2 * reach
    return cuts
