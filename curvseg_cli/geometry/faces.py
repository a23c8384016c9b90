"""The pieces into which boundaries cut the plane, and their polygons.

Each chain has two sides. Side 2c is the left of chain c and runs along it, and side 2c + 1 is the right
and runs against it, so every side has its region on its left. Sides follow each other in cycles. A cycle
of positive area goes round a face. Any other goes round the outside of a cluster of chains.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.chains import least_of, next_in_group, starts_of
from curvseg_cli.geometry.edges import expand
from curvseg_cli.geometry.topology import GRID, cycles, nested
from curvseg_cli.jit.arrays import Floats, Geometries, Indices


class Pieces(NamedTuple):
    """One polygon for each face that is not background, largest first, and the sides that it is made of."""

    polygons: NDArray[np.object_]
    regions: Indices  # of each polygon
    faces: Indices  # the cycle round each polygon
    sides: Indices  # ring after ring, in the order of the polygons and of each one's rings
    ring_starts: Indices  # into `sides`
    polygon_starts: Indices  # into the rings


class Faces:
    """The cycles of some boundaries. They mean something only if no edges touch."""

    def __init__(self, boundaries: Boundaries) -> None:
        self.boundaries = boundaries
        self.onward = np.arange(2 * len(boundaries))  # the side that follows each
        if boundaries.ends.size:
            self._link()
            self._sides, self._starts = cycles(self.onward)
            self.cycle = _groups(self._sides, self._starts)  # of each side
            self.areas = self._areas(self._sides, self._starts)  # px², of each cycle, holes and all
        else:  # each side is a cycle; saying so saves a small image a tenth of its time
            self._sides, self.cycle, self._starts = self.onward, self.onward, np.arange(len(self.onward) + 1)
            self.areas = np.multiply.outer(boundaries.grid.rings.sizes.areas / GRID**2, (1, -1)).ravel()

    @cached_property
    def regions(self) -> Indices:
        """The region of each cycle."""
        of_sides = np.column_stack((self.boundaries.left, self.boundaries.right)).ravel()
        regions: Indices = of_sides[self._sides[self._starts[:-1]]]
        return regions

    @cached_property
    def _open_sides(self) -> Indices:
        """The side that leaves each of the boundaries' `ends`."""
        lefts = 2 * np.flatnonzero(~self.boundaries.closed)
        return np.array((lefts, lefts + 1))

    def _link(self) -> None:
        """A side that arrives at a junction goes on by the sharpest turn to the left."""
        chains, junctions = self.boundaries, self.boundaries.junctions.ravel()
        inner = chains.ends + np.array([[1], [-1]])
        dx, dy = (np.rint((z[inner] - z[chains.ends]) * GRID).ravel() + 0.0 for z in (chains.x, chains.y))
        # Complex numbers sort by both parts. Nearly in order, they take a tenth of the time of `lexsort`.
        order = chains.by_junction
        order = order[np.argsort((junctions + 1j * np.arctan2(dy, dx))[order], kind="stable")]
        leaving = self._open_sides.ravel()[order]
        self.onward[leaving[next_in_group(junctions[order])] ^ 1] = leaving

    def _areas(self, sides: Indices, starts: Indices) -> Floats:
        """Each cycle's: what its chains enclose with their chords, and the polygon of those chords."""
        chains, chain, backwards = self.boundaries, sides // 2, sides % 2 == 1
        areas = np.where(backwards, -1, 1) * chains.sizes.areas[chain]
        if chains.ends.size:
            first, last = chains.starts[chain], chains.starts[chain + 1] - 1
            origin = first[starts[:-1]].repeat(np.diff(starts))
            ax, ay = chains.x[first] - chains.x[origin], chains.y[first] - chains.y[origin]
            bx, by = chains.x[last] - chains.x[origin], chains.y[last] - chains.y[origin]
            areas += np.where(backwards, -0.5, 0.5) * (ax * by - ay * bx)
        totals: Floats = np.add.reduceat(areas, starts[:-1])
        return np.rint(totals * 2 * GRID**2) / (2 * GRID**2)  # on the grid, every area is such a multiple

    @cached_property
    def face(self) -> Indices:
        """For each cycle, the one round the face that it borders: itself, or that which it lies in, or -1."""
        chains, outer = self.boundaries, self.areas <= 0
        faces = np.where(outer, -1, np.arange(len(outer)))
        if outer.sum() < 2:
            return faces
        if not chains.ends.size:
            parents = chains.grid.parents.repeat(2)
            return np.where(outer & (parents >= 0), 2 * parents + outer[2 * parents], faces)
        leftmost = chains.least(chains.x)[self._sides // 2]
        leftmost, clusters = (
            leftmost[least_of(chains.x[leftmost], self._starts)][outer],
            np.flatnonzero(outer),
        )
        order = np.argsort(chains.x[leftmost])
        hits, downwards = chains.grid.hits(leftmost[order])
        seen = np.where(hits < 0, -1, self.cycle[2 * hits + downwards])
        parents = nested(clusters[order], seen, ~outer[seen], self.areas)[0]
        return np.where(outer, parents, faces)

    def numbers(self) -> Indices:
        """The face on each chain's left in row 0, and on its right in row 1: from 1, and 0 outside."""
        numbers = np.append(np.cumsum(self.areas > 0), 0)
        return numbers[self.face[self.cycle]].reshape(-1, 2).T.copy()

    @cached_property
    def net_areas(self) -> Floats:
        """px²; for each cycle round a face, that face's area without its holes."""
        inner = self.face >= 0
        return np.bincount(self.face[inner], self.areas[inner], len(self.areas)).astype(np.float64)

    def extents(self, values: Floats) -> Floats:
        """For each cycle, how far apart the least and the greatest of one value a vertex lie."""
        chains, firsts = self._sides // 2, self.boundaries.starts[:-1]
        least, greatest = (
            extreme.reduceat(extreme.reduceat(values, firsts)[chains], self._starts[:-1])
            for extreme in (np.minimum, np.maximum)
        )
        extents: Floats = greatest - least
        return extents

    def pieces(self) -> Pieces:
        sides, starts = self._rings()
        ring_cycles = self.cycle[sides[starts[:-1]]]
        rings = np.flatnonzero(self.regions[ring_cycles] > 0)
        areas = self._areas(sides, starts) if self.boundaries.ends.size else self.areas
        faces, holes = self.face[ring_cycles[rings]], areas[rings] < 0
        order = np.lexsort((holes, faces, -self.net_areas[faces]))
        rings, faces, holes = rings[order], faces[order], holes[order]
        counts = np.diff(starts)[rings]
        ring, rank = expand(counts)
        sides = sides[starts[rings][ring] + rank]
        polygon_starts = np.append(np.flatnonzero(~holes), len(rings))
        polygons = self._polygons(sides, starts_of(counts), polygon_starts)
        faces = faces[~holes]
        return Pieces(polygons, self.regions[faces], faces, sides, starts_of(counts), polygon_starts)

    def _rings(self) -> tuple[Indices, Indices]:
        """The cycles, cut into simple rings where one passes a junction twice: there a hole touches."""
        if not self.boundaries.ends.size:
            return self._sides, self._starts
        leaving, junctions = self._open_sides.ravel(), self.boundaries.junctions.ravel()
        place, before = np.empty_like(self._sides), np.empty_like(self._sides)
        place[self._sides] = before[self.onward] = np.arange(len(place))
        visits = self.cycle[leaving] * len(leaving) + junctions
        order = np.lexsort((place[leaving], visits))
        leaving, onward = leaving[order], self.onward.copy()
        onward[before[leaving[next_in_group(visits[order])]]] = leaving
        return cycles(onward)

    def _polygons(self, sides: Indices, ring_starts: Indices, polygon_starts: Indices) -> Geometries:
        """From flat arrays, in a third of the time of `shapely.linearrings` and `shapely.polygons`."""
        if not len(sides):
            return np.empty(0, object)
        chains, (chain, backwards) = self.boundaries, np.divmod(sides, 2)
        counts = (chains.counts - ~chains.closed)[chain]  # without the junction that each side ends on
        counts[ring_starts[1:] - 1] += 1  # for a ring's first vertex again
        firsts, steps = starts_of(counts), 1 - 2 * backwards
        begins = np.where(
            backwards, chains.starts[chain + 1] - 1 + chains.closed[chain], chains.starts[chain]
        )
        vertices = (begins - steps * firsts[:-1]).repeat(counts) + steps.repeat(counts) * np.arange(
            firsts[-1]
        )
        vertices[firsts[:-1]] = np.where(chains.closed[chain], chains.starts[chain], begins)
        bounds = firsts[ring_starts]
        vertices[bounds[1:] - 1] = vertices[bounds[:-1]]
        polygon = shapely.GeometryType.POLYGON
        return np.asarray(shapely.from_ragged_array(polygon, chains.xy[vertices], (bounds, polygon_starts)))


def _groups(members: Indices, starts: Indices) -> Indices:
    """The group of each member, from the members listed group by group."""
    groups = np.empty_like(members)
    groups[members] = np.arange(len(starts) - 1).repeat(np.diff(starts))
    return groups
