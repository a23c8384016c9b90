"""A polygon with holes, or an object in pieces, as one ring, for formats that know neither.

Rings are joined by links that are walked there and back, and so have no area. A hole's link runs level from
its leftmost vertex to the next ring on the left, so it stays inside the object and crosses no other.
By hand: shapely has no such operation.
"""

import numpy as np
import shapely

from curvseg_cli.geometry.edges import Polygons, Ring, expand, open_rings
from curvseg_cli.jit.arrays import Floats, Indices

FIRST_REACH = 16.0  # px that a hole looks to its left, doubled until it meets a ring
LINK_STEP = 1.0  # px between the places on an edge where a link may land; a rasteriser draws all its length
DECIMALS = 4  # of a px, where a link lands on an edge

End = tuple[int, float, float, float]  # of a link: the edge, how far along it from 0 to 1, and x and y


class _Outline:
    """The edges of several rings, numbered like the vertices that they leave."""

    def __init__(self, rings: list[Ring]) -> None:
        self.starts = np.concatenate(rings)
        self.ends = np.concatenate([np.roll(ring, -1, axis=0) for ring in rings])
        self.owners = expand(np.array([len(ring) for ring in rings]))[0]

    def walk(self, links: list[End]) -> Ring:
        """Round all rings, which the links join as a tree. Each link's two ends follow each other."""
        count = len(self.starts)
        corners = np.column_stack([np.arange(count), np.full(count, -np.inf), self.starts])
        stops = np.concatenate(
            [corners, np.repeat(links, 2, axis=0)]
        )  # at each end one to leave, one to return
        order = np.lexsort((stops[:, 1], stops[:, 0]))
        rings = np.split(order, np.flatnonzero(np.diff(self.owners[stops[order, 0].astype(np.intp)])) + 1)
        following = np.empty_like(order)
        following[order] = np.concatenate([np.roll(ring, -1) for ring in rings])
        following[count::4] += 2
        following[count + 2 :: 4] -= 2
        onward, visited = following.tolist(), [0]
        while len(visited) < len(stops):
            visited.append(onward[visited[-1]])
        points = stops[visited, 2:]
        return np.asarray(points[(points != np.roll(points, -1, axis=0)).any(axis=1)])


def bridged(polygons: Polygons) -> list[Ring]:
    """One ring for each polygon, with the same area."""
    return [rings[0] if len(rings) == 1 else _with_holes(rings) for rings in open_rings(polygons)]


def linked(rings: list[Ring]) -> Ring:
    """One ring through several that lie apart, by the shortest links."""
    if len(rings) == 1:
        return rings[0]
    outline = _Outline(rings)
    vectors = outline.ends - outline.starts
    steps = np.ceil(np.hypot(*vectors.T) / LINK_STEP).astype(np.intp)
    edge, step = expand(steps)
    along, owners = step / steps[edge], outline.owners[edge]
    points = (outline.starts[edge] + along[:, None] * vectors[edge]).round(DECIMALS)
    leaders = list(range(len(rings)))  # leads from each ring to the one that stands for all it is joined to

    def leader(ring: int) -> int:
        while leaders[ring] != ring:
            leaders[ring] = leaders[leaders[ring]]
            ring = leaders[ring]
        return ring

    pairs, links = _close_pairs(points), []
    for pair in pairs[owners[pairs[:, 0]] != owners[pairs[:, 1]]].tolist():
        first, second = leader(owners[pair[0]]), leader(owners[pair[1]])
        if first != second:
            leaders[first] = second
            links += [(edge[end], along[end], *points[end]) for end in pair]
    return outline.walk(links)


def _close_pairs(points: Floats) -> Indices:
    """The closest first: points that coincide, and then the Delaunay edges."""
    places, firsts, inverse = np.unique(points @ (1, 1j), return_index=True, return_inverse=True)
    edges = shapely.delaunay_triangles(shapely.multipoints(points[firsts]), only_edges=True)
    ends = (shapely.get_coordinates(edges) @ (1, 1j)).reshape(-1, 2)
    ends = ends[np.argsort(np.abs(ends[:, 0] - ends[:, 1]), kind="stable")]
    coinciding = np.column_stack([np.arange(len(points)), firsts[inverse]])
    return np.concatenate([coinciding, firsts[np.searchsorted(places, ends)]])


def _with_holes(rings: list[Ring]) -> Ring:
    outline = _Outline([np.roll(ring, -int(ring[:, 0].argmin()), axis=0) for ring in rings])
    firsts = np.searchsorted(outline.owners, np.arange(len(rings)))
    origins = outline.starts[firsts]
    origins[0, 0] = -np.inf  # a link lands on a ring that starts further left, so all lead to the exterior
    segments = np.stack([outline.starts, outline.ends], axis=1)
    sloped = segments[:, 0, 1] != segments[:, 1, 1]
    tree = shapely.STRtree(np.where(sloped, np.asarray(shapely.linestrings(segments)), np.array(None)))
    links: list[End] = []
    waiting, reach = np.arange(1, len(rings)), FIRST_REACH
    while len(waiting) and np.isfinite(reach):
        x, y = origins[waiting].T
        ray, edge = tree.query(shapely.box(x - reach, y, x, y))
        (x0, y0), (x1, y1) = segments[edge].transpose(1, 2, 0)
        along = (y[ray] - y0) / (y1 - y0)
        landing = np.round(x0 + along * (x1 - x0), DECIMALS)
        met = (landing <= x[ray]) & (landing >= x[ray] - reach) & (origins[outline.owners[edge], 0] < x[ray])
        by_nearness = np.flatnonzero(met)[np.lexsort((edge[met], -landing[met]))]
        served, nearest = np.unique(ray[by_nearness], return_index=True)
        for hole, hit in zip(waiting[served], by_nearness[nearest], strict=True):
            links += [
                (edge[hit], along[hit], landing[hit], y[ray[hit]]),
                (firsts[hole], -1.0, *origins[hole]),
            ]
        waiting, reach = np.delete(waiting, served), 2 * reach
    return outline.walk(links)
