"""The labelled planar map that lies between finding objects and fitting their outlines."""

from dataclasses import dataclass, replace

import numpy as np

from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.dissolve import dissolved
from curvseg_cli.geometry.faces import Faces
from curvseg_cli.jit.arrays import Flags, Floats, Geometries, Indices


@dataclass(frozen=True, kw_only=True)
class Partition:
    """Valid borders, with what each region looks like in the image and what it is in the result.

    Edits change the second alone. So the fit still knows that a filled hole is dark, and that a dropped
    neighbour is bright. Region 0 is the background and the outside, and object 0 is none.
    """

    borders: Boundaries
    width: int  # of the image
    height: int
    levels: Indices  # for each region, its row of the coverage's levels
    objects: Indices  # for each region, the object that it is part of
    labels: Indices | None = None  # for each object
    instances: bool = False  # whether the objects with one label are pieces of one
    stairs: bool = False  # the borders follow the pixels' sides, with vertices at corners and junctions alone
    corners: Flags | None = None  # the vertices whose place is known, whatever the image shows

    @classmethod
    def of(cls, borders: Boundaries, width: int, height: int, regions: int = 2) -> "Partition":
        """So many regions, the background among them, each with its own level and as its own object."""
        each = np.arange(regions)
        return cls(borders=borders, width=width, height=height, levels=each, objects=each)

    @property
    def has_objects(self) -> bool:
        return bool((self.objects[self.borders.left] != self.objects[self.borders.right]).any())

    def outlines(self) -> Boundaries:
        """The borders between objects."""
        is_unedited = np.array_equal(self.objects, np.arange(len(self.objects)))
        return self.borders if is_unedited else self._between(self.objects)

    def polygons(self) -> Geometries:
        """That of each object from 1, for a map that is `in_pieces`."""
        pieces = Faces(self.outlines()).pieces()
        return pieces.polygons[np.argsort(pieces.regions)]

    def areas(self) -> Floats:
        """px² of each object."""
        chains, ahead, count = self.borders, self.borders.following, self.objects.max() + 1
        swept = chains.total(chains.x * chains.y[ahead] - chains.x[ahead] * chains.y) / 2
        left, right = (np.bincount(self.objects[side], swept, count) for side in (chains.left, chains.right))
        return np.asarray(left - right, np.float64)

    def in_pieces(self) -> "Partition":
        """The same map with a region for each face, and an object for each connected piece of an object."""
        faces = Faces(self.borders)
        left, right = faces.numbers()
        regions = np.append(0, faces.regions[faces.areas > 0])
        objects = self.objects[regions]
        within = objects[left] == objects[right]
        leaders = components(len(regions), left[within], right[within])
        firsts, pieces = np.unique(leaders * (objects > 0), return_inverse=True)
        return replace(
            self,
            borders=self.borders.between(left, right),
            levels=self.levels[regions],
            objects=pieces,
            labels=None if self.labels is None else self.labels[objects[firsts]],
        )

    def merged(self) -> "Partition":
        """The same map without the borders that neither the image nor the result has."""
        stride = self.levels.max() + 1
        keys = self.objects * stride + self.levels
        kinds, regions = np.unique(np.where(keys == keys[0], -1, keys), return_inverse=True)
        objects, levels = np.divmod(np.append(keys[0], kinds[1:]), stride)
        return replace(self, borders=self._between(regions), levels=levels, objects=objects)

    def _between(self, regions: Indices) -> Boundaries:
        borders = dissolved(self.borders, regions[self.borders.left], regions[self.borders.right])[0]
        return borders.straightened() if self.stairs else borders


def components(count: int, first: Indices, second: Indices) -> Indices:
    """For each of so many nodes, the lowest that the links between `first` and `second` join it to."""
    leaders = np.arange(count)
    while (leaders[first] != leaders[second]).any():
        lower, higher = np.sort((leaders[first], leaders[second]), axis=0)
        np.minimum.at(leaders, higher, lower)
        while (leaders[leaders] != leaders).any():
            leaders = leaders[leaders]
    return leaders
