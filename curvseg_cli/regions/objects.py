"""Whole objects, and which of them stay: --drop-border, --fill-holes, and those that --start meant."""

from typing import NamedTuple

import numpy as np
import shapely

from curvseg_cli.geometry.edges import expand
from curvseg_cli.geometry.polygons import from_polygons, settled, to_polygons
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.jit.arrays import Flags, Geometries, Indices, LabelImage
from curvseg_cli.parameters import Parameters
from curvseg_cli.raster.scanline import fill, find_runs

MEANT = 0.15  # of an outline or of an object that they must share; less is a stray touch on a neighbour


class Objects(NamedTuple):
    """Valid polygons. Those that we found do not overlap, and share their vertices where they touch."""

    polygons: Geometries
    labels: Indices | None = None  # one for each polygon
    instances: bool = False  # whether the polygons with one label are pieces of one object

    def take(self, chosen: Flags | Indices) -> "Objects":
        labels = None if self.labels is None else self.labels[chosen]
        return Objects(self.polygons[chosen], labels, self.instances)

    def touching_alike(self) -> Indices:
        """The indices of the polygons that share more than points with another, of their label if any."""
        pairs = shapely.STRtree(self.polygons).query(self.polygons)
        pairs = pairs[:, pairs[0] < pairs[1]]
        if self.labels is not None:
            pairs = pairs[:, np.equal(*self.labels[pairs])]
        return np.unique(pairs[:, shapely.length(shapely.intersection(*self.polygons[pairs])) > 0])

    def on_border(self, width: int, height: int) -> Flags:
        """Which polygons belong to an object that reaches the image's border."""
        left, top, right, bottom = shapely.bounds(self.polygons).T
        reaching: Flags = (left <= 0) | (top <= 0) | (right >= width) | (bottom >= height)
        if self.instances and self.labels is not None:
            return np.isin(self.labels, self.labels[reaching])
        return reaching

    def filled(self, spared: Flags | None = None) -> "Objects":
        """Each polygon but the `spared` with all that lies in its holes."""
        holed = shapely.get_num_interior_rings(self.polygons) > 0
        chosen = np.flatnonzero(holed if spared is None else holed & ~spared)
        if not len(chosen):
            return self
        polygons = self.polygons.copy()
        polygons[chosen] = shapely.polygons(shapely.get_exterior_ring(polygons[chosen]))
        outer, inner = shapely.STRtree(polygons).query(polygons[chosen], predicate="contains")
        swallowed = inner[inner != chosen[outer]]
        return self._replace(polygons=polygons).take(np.setdiff1d(np.arange(len(polygons)), swallowed))


def numbered(polygons: Geometries, shape: tuple[int, ...]) -> LabelImage:
    """An image with 1 + each polygon's index at the pixels whose centres it holds, and 0 elsewhere."""
    return fill(polygons, shape[1], shape[0], np.arange(1, len(polygons) + 1, dtype=np.int32))


def held_pixels(outlines: Geometries, width: int) -> tuple[Indices, Indices]:
    """The pixels whose centres some outlines hold, and the outline of each. Outlines may overlap."""
    runs = find_runs(outlines, width)
    run, step = expand(runs.stops - runs.starts)
    return runs.starts[run] + step, runs.owners[run]


def meant_pairs(outlines: Geometries, objects: LabelImage) -> tuple[Indices, Indices]:
    """The indices of each outline and numbered object that it was meant for, and did not only graze.

    They are compared by their pixels, as one object may be a whole tissue. A dot has the pixel that it is in.
    """
    pixels, holders = held_pixels(outlines, objects.shape[1])
    dots = np.flatnonzero(np.bincount(holders, minlength=len(outlines)) == 0)
    columns, rows = shapely.get_coordinates(shapely.point_on_surface(outlines[dots])).astype(np.int64).T
    under = np.concatenate((objects.ravel()[pixels], objects[rows, columns]))
    holders, sizes = np.concatenate((holders, dots)), np.bincount(objects.ravel())
    pairs, shared = np.unique(holders * len(sizes) + under, return_counts=True)
    outline, found = np.divmod(pairs, len(sizes))
    meant = (found > 0) & (shared >= MEANT * np.minimum(np.bincount(holders)[outline], sizes[found]))
    return outline[meant], found[meant] - 1


def kept(objects: Objects, parameters: Parameters, size: tuple[int, int], warnings: list[str]) -> Objects:
    """Dropping comes first, so that a frame round the image does not take all that it holds with it."""
    if parameters.drop_border and len(objects.polygons):
        objects = objects.take(~objects.on_border(*size))
        if not len(objects.polygons):
            warnings.append("every object touches the border, so --drop-border left none")
    return objects.filled() if parameters.fill_holes else objects


def kept_rings(rings: Rings, parameters: Parameters, size: tuple[int, int], warnings: list[str]) -> Rings:
    """The same for rings that still move, and may leave the image."""
    objects = Objects(np.array(to_polygons(settled(rings)), object))
    return from_polygons(kept(objects, parameters, size, warnings).polygons)
